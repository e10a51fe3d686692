// The numerical flux by itself, for those who study it.
import * as z from "zod";
import { Workspace } from "../../../../bindings/workspace.js";
import { siMeasures } from "../../../core/measures.js";
import { kinds } from "../../../core/quantities.js";
import { parseOptions, section } from "../../../core/schema.js";
import { formatCount } from "../../../core/text.js";
import { gravityVector } from "../../../volumes/flow/fluid.js";
import { waterfloodSchema } from "../options.js";
import { badEntry } from "../tables.js";
import { FractionalFlow } from "./fractional-flow.js";
import { FLUXES } from "./options.js";
import { refuseGridKeys } from "./refusals.js";
import { Crossings, Triangles } from "./triangles.js";

function fluxSchema() {
  const { oil, water, curves, gravity } = waterfloodSchema(siMeasures).shape;
  const vector = z.array(z.number()).length(2).readonly();
  const state = section({
    saturation: z.number().min(0).max(1),
    permeability: siMeasures.quantity(kinds.permeability, "positive"),
    type: z.int().min(1).default(1),
  });
  const edge = section({ normal: vector, velocity: vector, behind: state, ahead: state });
  return section({
    oil,
    water,
    curves,
    gravity,
    flux: z.enum(FLUXES).optional(),
    edges: z.array(edge).readonly(),
  });
}

export type FloodFluxOptions = z.input<ReturnType<typeof fluxSchema>>;

/**
 * The flux of water that `waterflood` passes across edges of a mesh, along each one's normal and times that normal's
 * length. `type` counts `curves` from 1, and the other keys are those of `waterflood`.
 *
 * @example
 * const state = (saturation) => ({ saturation, permeability: 1e-12 });
 * floodFlux({
 *   oil: { viscosity: 5e-3, density: 800 },
 *   water: { viscosity: 1e-3, density: 1000 },
 *   curves: { corey: {} },
 *   gravity: 9.81,
 *   edges: [{ normal: [0, -1], velocity: [0, 0], behind: state(1), ahead: state(0) }],
 * }); // in m/s
 */
export function floodFlux(options: FloodFluxOptions): Float64Array {
  const settings = parseOptions(fluxSchema(), options);
  refuseGridKeys(settings);
  const { edges } = settings;
  const space = new Workspace();
  const gravity = gravityVector({ axisNames: ["x", "y"], depth: false }, settings.gravity);
  const liquids = new FractionalFlow(space, settings, gravity, settings.flux);

  // Each edge is side 0 of two cells of its own.
  const halves = edges.flatMap((edge, index) =>
    (["behind", "ahead"] as const).map((name) => {
      if (edge[name].type > liquids.ranges.length)
        throw badEntry(
          `edges.${index}.${name}.type`,
          `The curves have ${formatCount(liquids.ranges.length, "table")}.`,
        );
      if (!edge.normal.some(Boolean)) throw badEntry(`edges.${index}.normal`, "This has no direction.");
      const normal = edge.normal.map((part) => (name === "behind" ? part : -part));
      const sinking = liquids.buoyancy.map((part) => part * edge[name].permeability);
      return { ...edge[name], normal, sinking, velocity: edge.velocity };
    }),
  );
  const column = (valueOf: (half: (typeof halves)[number]) => number): number[] => halves.map(valueOf);
  const cells = new Triangles(
    space,
    liquids,
    column(({ type }) => type - 1),
  );
  cells.middle.write(column(({ saturation }) => saturation));
  cells.normalX.write(column(({ normal }) => normal[0]));
  cells.normalY.write(column(({ normal }) => normal[1]));
  cells.flow.write(column(({ normal, velocity }) => normal[0] * velocity[0] + normal[1] * velocity[1]));
  cells.pull.write(column(({ normal, sinking }) => normal[0] * sinking[0] + normal[1] * sinking[1]));
  const [sinking, velocity] = (["sinking", "velocity"] as const).map((key) =>
    [0, 1].map((axis) => space.f64From(column((half) => half[key][axis]))),
  );
  const crossings = new Crossings(cells, [...halves.keys()], space.list(sinking));
  crossings.follow(velocity.map((part) => space.list([part, part, part])));
  crossings.pass();
  const outflow = cells.outflow.view();
  return Float64Array.from(edges, (_, edge) => outflow[2 * edge]);
}
