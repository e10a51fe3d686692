// Which condition of the flow holds on which outer edge.
import { SiltflowError } from "../../core/errors.js";
import type { ByAxis, ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { conditionOf } from "../../elements/viscous/conditions.js";
import type { ViscousSide } from "../../elements/viscous/options.js";
import { Coefficient, components } from "../../mesh/coefficient.js";
import { named } from "../../mesh/names.js";
import { type Edge, type Layout, Stretch } from "./layout.js";
import type { Settings } from "./options.js";

const KINDS = {
  velocity: kinds.velocity,
  flux: kinds.velocity,
  inflow: kinds.volumeRate,
  pressure: kinds.pressure,
  traction: kinds.pressure,
};
type Type = keyof typeof KINDS;
const TYPES = Object.keys(KINDS) as Type[];

type Side = NonNullable<Settings["boundary"][string]>;
type FlowKeys = Pick<Side, Type | "slip">;

/** It lies on the stream alone or on the bed alone. */
export interface Condition {
  type: Type | "wall";
  inBed: boolean;
  /** There is no shear stress, in place of no velocity along it. */
  slips: boolean;
  stretch: Stretch;
  /** One field, or one for each axis. */
  data: (Coefficient | undefined)[];
}

/** Whether the velocity across it is found, and not given. */
export const isOpen = ({ type }: Condition): boolean => ["pressure", "traction", "inflow"].includes(type);
export const setsPressure = ({ type }: Condition): boolean => type === "pressure" || type === "traction";

function conditionOn(layout: Layout, edges: Edge[], given: FlowKeys, key: string): Condition[] {
  const { type } = conditionOf(key.slice("boundary.".length), given as ViscousSide);
  if (edges.length === 0) return [];
  const stretch = new Stretch(layout, edges);
  const sample = (field: ResolvedField | undefined, place: string): Coefficient | undefined =>
    field === undefined
      ? undefined
      : new Coefficient(stretch.sites, field, { key: place, kind: KINDS[type as Type] });
  const place = `${key}.${type}`;
  const data =
    type === "velocity" || type === "traction"
      ? components(stretch.sites, given[type] as ByAxis<ResolvedField>, place).map((field, axis) =>
          sample(field, `${place}.${"xy"[axis]}`),
        )
      : [sample(type === "wall" ? undefined : given[type], place)];
  if (
    type === "inflow" &&
    (given.inflow instanceof Float64Array || (typeof given.inflow !== "function" && data[0]?.isPointwise))
  )
    throw new SiltflowError(
      "bad-value",
      "This is one rate for the whole side, which may depend on t alone.",
      { key: place },
    );
  return [{ type, inBed: edges[0].inBed, slips: given.slip === true || type === "traction", stretch, data }];
}

/** The keys that hold on the bed's part of a side, and where they are. */
function bedKeysOf(given: Side, key: string, touches: { stream: boolean; bed: boolean }): [FlowKeys, string] {
  const refuse = (name: string, reason: string, hint?: string): never => {
    throw new SiltflowError("bad-value", reason, { key: `${key}.${name}`, hint });
  };
  if (given.bed && !touches.bed) refuse("bed", "This side does not touch the bed.");
  const stray = (
    given.bed ? ([...TYPES, "slip"] as const) : (["velocity", "traction", "slip"] as const)
  ).find((each) => given[each] !== undefined);
  if (stray && !touches.stream)
    refuse(
      stray,
      "This is for the stream, which this side does not touch.",
      "A side of the bed takes one of pressure, flux and inflow.",
    );
  if (given.bed) return [given.bed, `${key}.bed`];
  if (!touches.stream) return [given, key];
  if (touches.bed && given.flux)
    refuse(
      "flux",
      "This side touches both the stream and the bed, and the same flux through both is seldom meant.",
      "Add bed: {} to close the bed's part, or bed: { flux: ... } to give it its own.",
    );
  return [{ pressure: given.pressure }, key];
}

/** The outer edges under a name in `boundary`. */
export function edgesOfSide(layout: Layout, name: string): Edge[] {
  const key = `boundary.${name}`;
  const facets = named(layout.mesh, "boundaries", name, key);
  const edges = layout.outerEdgesOf(facets);
  if (edges.length > 0) return edges;
  throw new SiltflowError(
    "unsupported",
    "This boundary is inside the mesh, and only outer ones take conditions.",
    {
      key,
      hint: "The interface needs none: it is wherever the stream meets the bed. For a wall or a drain, cut a hole.",
    },
  );
}

/** A condition for every outer edge. Where names overlap, the first that says anything of the flow counts. */
export function conditionsOf(layout: Layout, { boundary }: Settings, warnings: string[]): Condition[] {
  const unclaimed = new Set(layout.outer.values());
  const both = (edges: Edge[], given: FlowKeys, key: string, inBed: [FlowKeys, string]): Condition[] => [
    ...conditionOn(
      layout,
      edges.filter((edge) => !edge.inBed),
      given,
      key,
    ),
    ...conditionOn(
      layout,
      edges.filter((edge) => edge.inBed),
      ...inBed,
    ),
  ];
  const given = Object.entries(boundary).flatMap(([name, side]) => {
    if (!side) return [];
    const [key, all] = [`boundary.${name}`, edgesOfSide(layout, name)];
    const saysNothing = [...TYPES, "slip", "bed"].every((each) => side[each as Type] === undefined);
    if (saysNothing && (side.concentration !== undefined || side.fixed)) return [];
    const edges = all.filter((edge) => unclaimed.delete(edge));
    if (edges.length === 0)
      warnings.push(`Sides listed before ${name} cover all of it, so its condition has no effect.`);
    const touches = { stream: all.some(({ inBed }) => !inBed), bed: all.some(({ inBed }) => inBed) };
    return both(edges, side, key, bedKeysOf(side, key, touches));
  });
  return [...given, ...both([...unclaimed], {}, "boundary", [{}, "boundary"])];
}
