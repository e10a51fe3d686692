// Where a well meets the rock, and how easily it flows there. The index is that of Peaceman, "Interpretation of
// well-block pressures in numerical reservoir simulation with nonsquare grid blocks and anisotropic permeability" (1983).
import * as z from "zod";
import type { F64s } from "../../bindings/workspace.js";
import { SiltflowError, within } from "../core/errors.js";
import { intervalOf } from "../core/interpolate.js";
import type { Measures } from "../core/measures.js";
import { kinds } from "../core/quantities.js";
import { missingKey, section } from "../core/schema.js";
import { formatNumber, quote } from "../core/text.js";
import { describeCell, type Grid, parseLayers } from "../mesh/grid.js";
import type { Rock } from "./rock.js";

/** In m. */
const USUAL_RADIUS = 0.1;

function boreKeys(measures: Measures) {
  return {
    direction: z.enum(["x", "y", "z"]).optional().describe("The axis that it runs along: z unless given."),
    diameter: measures
      .quantity(kinds.length, "positive")
      .optional()
      .describe("0.2 m unless given, or less in a cell too small for that."),
    skin: z.number().optional().describe("Positive for a damaged well. 0 unless given."),
  };
}

/** The keys that place a well, in every model that has wells. */
export function wellKeys(measures: Measures) {
  const cell = z.array(z.int().positive()).readonly();
  const completion = section({
    cell: cell.describe("Its position along each axis, counted from 1."),
    ...boreKeys(measures),
    kh: measures
      .quantity(kinds.volume)
      .optional()
      .describe("Permeability times length, in place of the cell's."),
    index: measures
      .quantity(kinds.volume)
      .optional()
      .describe("In place of Peaceman's: the rate is this times the drawdown, over the viscosity."),
  });
  return {
    name: z
      .union([z.string(), z.int()])
      .transform(String)
      .optional()
      .describe("W1, W2 and so on unless given."),
    at: measures
      .list(kinds.length)
      .optional()
      .describe("Its coordinates. Leave out the one along `direction` to open it in all of `layers`."),
    cell: cell.optional().describe("Instead of `at`: its position in cells, counted from 1."),
    layers: z
      .union([z.string(), z.int()])
      .optional()
      .describe("A layer or a range such as `1-7`, counted from 1 along `direction`. All unless given."),
    ...boreKeys(measures),
    completions: z
      .array(completion)
      .readonly()
      .optional()
      .describe("Instead of `at` or `cell`, for any path: the cells that it is open in."),
  };
}

export type WellPlace = z.output<z.ZodObject<ReturnType<typeof wellKeys>>>;
type Completion = NonNullable<WellPlace["completions"]>[number];

/** A well's opening in one cell. The rate in m³/s is index × mobility × drawdown. */
export interface Perforation {
  cell: number;
  /** In m³. */
  index: number;
}

const bad = (key: string | undefined, reason: string, hint?: string): SiltflowError =>
  new SiltflowError("bad-value", reason, { key, hint });

/** The wells' names, with defaults, having checked that they differ. */
export function wellNames(wells: readonly { name?: string }[]): string[] {
  const names = wells.map(({ name }, well) => name ?? `W${well + 1}`);
  const repeat = names.findIndex((name, well) => names.indexOf(name) < well);
  if (repeat >= 0) throw bad(`wells.${repeat}.name`, `There is already a well ${quote(names[repeat])}.`);
  return names;
}

/** The grid's axis that a well runs along, or -1 if the grid leaves that axis out. */
const axisAlong = (grid: Grid, direction: Completion["direction"] = "z"): number =>
  grid.axisNames.indexOf(direction);

/** A position from 1 along each of `axes`, for a point on them. */
function positionsOf(grid: Grid, axes: number[], point: number[]): number[] {
  return axes.map((axis, at) => {
    const edges = grid.edges[axis];
    const [low, high] = [edges[0], edges[edges.length - 1]];
    const slack = 1e-12 * (high - low + Math.abs(low));
    if (point[at] >= low - slack && point[at] <= high + slack) return intervalOf(edges, point[at]) + 1;
    const [name, ...figures] = [grid.axisNames[axis], ...[point[at], low, high].map((x) => formatNumber(x))];
    throw bad(
      "at",
      `${name} = ${figures[0]} m is outside the domain, which runs from ${figures[1]} to ${figures[2]} m.`,
    );
  });
}

/** A straight well, cell by cell. */
function straightPath(grid: Grid, { at, cell, layers, direction }: WellPlace): Completion[] {
  const given = at ?? cell;
  if (!given) throw missingKey("at", "Or give cell, or completions.");
  const along = axisAlong(grid, direction);
  const everyAxis = [...grid.edges.keys()];
  const axes = given.length === grid.dimension ? everyAxis : everyAxis.filter((axis) => axis !== along);
  if (given.length !== axes.length)
    throw bad(
      at ? "at" : "cell",
      `This needs a value for each of ${axes.map((axis) => grid.axisNames[axis]).join(", ")}.`,
    );
  const positions = at ? positionsOf(grid, axes, at) : [...given];
  if (axes.length === grid.dimension) {
    if (layers !== undefined) throw bad("layers", "The well is already placed along every axis.");
    return [{ cell: positions }];
  }
  const { first, end } = parseLayers(layers, grid.shape[along], "layers");
  return Array.from({ length: end - first }, (_, layer) => ({
    cell: positions.toSpliced(along, 0, first + layer + 1),
  }));
}

/** Places wells in the rock of a grid. */
export class WellPlacer {
  constructor(
    private readonly grid: Grid,
    private readonly rock: Rock,
    /** By axis, in m². */
    private readonly permeability: readonly F64s[],
  ) {}

  /**
   * The perforations that fluid can pass, in the order given. Those in inactive or impermeable cells are left out, but
   * a well with no other is an error. `key` is the well's place in the options.
   */
  perforate(well: WellPlace, key: string): Perforation[] {
    return within(key, () => {
      const forms = (["at", "cell", "completions"] as const).filter((form) => well[form] !== undefined);
      if (forms.length > 1) throw bad(forms[1], `This cannot be given together with ${forms[0]}.`);
      const { direction, diameter, skin } = well;
      const path = well.completions ?? straightPath(this.grid, well);
      const all = path.map((own, at) => {
        const completion = {
          ...own,
          direction: own.direction ?? direction,
          diameter: own.diameter ?? diameter,
          skin: own.skin ?? skin,
        };
        return well.completions
          ? within(`completions.${at}`, () => this.#open(completion))
          : this.#open(completion);
      });
      const open = all.filter(({ index }) => index > 0);
      if (open.length > 0) return open;
      if (all.length === 0) throw bad(forms[0], "The well is open in no cell.");
      const state = this.rock.active.view()[all[0].cell] ? "impermeable" : "inactive";
      throw bad(
        forms[0],
        `Nothing can flow at this well: it is open only in inactive or impermeable cells, such as the ${state} ${describeCell(this.grid, all[0].cell)}.`,
      );
    });
  }

  #open(completion: Completion): Perforation {
    const { shape } = this.grid;
    const positions = completion.cell;
    if (positions.length !== shape.length || positions.some((position, axis) => position > shape[axis]))
      throw bad("cell", `There is no cell (${positions.join(", ")}) in a grid of ${shape.join(" × ")}.`);
    const cell = positions.reduceRight((flat, position, axis) => flat * shape[axis] + position - 1, 0);
    for (const key of ["index", "kh"] as const)
      if ((completion[key] ?? 0) < 0) throw bad(key, "This cannot be negative.");
    if (this.rock.active.view()[cell] === 0) return { cell, index: 0 };
    return { cell, index: completion.index ?? this.#peacemanIndex(cell, completion) };
  }

  #peacemanIndex(
    cell: number,
    { cell: positions, direction = "z", diameter, skin = 0, kh }: Completion,
  ): number {
    const { grid } = this;
    const sizeOf = (name: string): { width: number; k: number } => {
      const axis = (grid.axisNames as string[]).indexOf(name);
      const unresolved = name === "z" ? grid.thickness : 1;
      const width =
        axis < 0 ? unresolved : grid.edges[axis][positions[axis]] - grid.edges[axis][positions[axis] - 1];
      return {
        width: name === "z" ? this.rock.netShare(0, cell) * width : width,
        k: this.permeability[Math.max(axis, 0)].view()[cell],
      };
    };
    const [a, b] = ["x", "y", "z"].filter((name) => name !== direction).map(sizeOf);
    if (grid.radial && (direction !== "z" || positions[0] > 1))
      throw bad(undefined, "In a radial domain a well runs along z, in the innermost ring.");
    const conductance = kh ?? Math.sqrt(a.k) * Math.sqrt(b.k) * sizeOf(direction).width;
    if (!(conductance > 0 && a.k > 0 && b.k > 0)) return 0;

    // The radius at which steady radial flow has the cell's pressure.
    const anisotropy = Math.sqrt(b.k / a.k);
    const equivalent = grid.radial
      ? grid.centres(0)[0]
      : (0.28 * Math.sqrt(anisotropy * a.width ** 2 + b.width ** 2 / anisotropy)) /
        (Math.sqrt(anisotropy) + 1 / Math.sqrt(anisotropy));
    const usual = (grid.radial && grid.edges[0][0]) || Math.min(USUAL_RADIUS, equivalent / 2);
    const resistance = Math.log(equivalent / (diameter === undefined ? usual : diameter / 2)) + skin;
    if (resistance > 0) return (2 * Math.PI * conductance) / resistance;
    throw bad(
      skin < 0 ? "skin" : "diameter",
      `With its skin the well is wider than ${formatNumber(2 * equivalent, 3)} m, the most that Peaceman's index allows in ${describeCell(grid, cell)}.`,
      "Use larger cells there, or give the index.",
    );
  }
}
