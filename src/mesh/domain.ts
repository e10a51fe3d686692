import * as z from "zod";
import { SiltflowError } from "../core/errors.js";
import { type Measures, siSchema } from "../core/measures.js";
import { requireMemory } from "../core/memory.js";
import { kinds } from "../core/quantities.js";
import { missingKey, parseOptions, section } from "../core/schema.js";
import { formatNumber } from "../core/text.js";
import { Grid } from "./grid.js";

/** Less than any model needs. A grid that fails even this is refused before its edges are made. */
const LEAST_BYTES_PER_CELL = 100;

export function domainSchema(measures: Measures) {
  const lengths = measures.list(kinds.length);
  const positiveLengths = measures.list(kinds.length, "positive");
  const positiveLength = measures.quantity(kinds.length, "positive");
  const numbers = measures.list(kinds.number, "positive");
  return section({
    size: positiveLengths.optional().describe("A box: its extent along each axis."),
    radius: lengths
      .optional()
      .describe(
        "A radial domain: its inner and outer radius. Rings widen geometrically unless the inner is 0.",
      ),
    height: positiveLength
      .optional()
      .describe("With `radius`, `disc` or `polygon`, adds a z axis from 0 to this."),
    cells: numbers.optional().describe("With `size` or `radius`, the number of cells along each axis."),
    growth: numbers
      .optional()
      .describe("With `size` or `radius`, the ratio of each cell's width to the one before, for each axis."),
    widths: z
      .array(positiveLengths)
      .readonly()
      .optional()
      .describe("Unequal spacing: the cells' widths, a list for each axis."),
    origin: lengths.optional().describe("With `size` or `widths`, the lowest corner. It is 0 unless given."),
    edges: z
      .array(lengths)
      .readonly()
      .optional()
      .describe("Unequal spacing: the faces' coordinates, a list for each axis."),
    radial: z.boolean().optional().describe("The axes are r and z instead of x and y."),
    depth: z.boolean().optional().describe("The last axis counts downward."),
    thickness: positiveLength
      .optional()
      .describe("The extent that the grid leaves out: 1 m unless given. A 1D box is also 1 m wide."),
    file: z
      .string()
      .optional()
      .describe(
        "In a case file: a deck or GRDECL file that gives the grid and the rock, or a Gmsh or VTU mesh.",
      ),
    layers: z
      .union([z.string(), z.int()])
      .optional()
      .describe(
        "With a deck, a layer or a range such as `1-35`, counted from 1 at the top. With `height`, a mesh's number of layers.",
      ),
    allCells: z.boolean().optional().describe("With a deck, use the inactive cells too."),
  });
}

export type DomainOptions = z.input<ReturnType<typeof domainSchema>>;
export type Domain = z.output<ReturnType<typeof domainSchema>>;

/** The ways to give a domain, and the other keys that each takes. */
export const GRID_FORMS = {
  file: ["layers", "allCells"],
  size: ["cells", "growth", "origin", "radial", "depth", "thickness"],
  radius: ["cells", "growth", "height", "radial", "depth", "thickness"],
  widths: ["origin", "radial", "depth", "thickness"],
  edges: ["radial", "depth", "thickness"],
};

function bad(key: string, reason: string, hint?: string): SiltflowError {
  return new SiltflowError("bad-value", reason, { key: `domain.${key}`, hint });
}

/** Which of those ways a domain is given. Refuses keys that belong to another way. */
export function formAmong<Form extends string>(forms: Record<Form, string[]>, domain: object): Form {
  const given = Object.entries(domain).flatMap(([key, value]) => (value === undefined ? [] : key));
  const names = Object.keys(forms) as Form[];
  const form = names.find((key) => given.includes(key));
  const others = names.filter((name) => name !== "size" && name !== "mesh");
  if (!form) throw missingKey("domain.size", `Or give one of ${others.join(", ")}.`);
  const stray = given.find((key) => key !== form && !forms[form].includes(key));
  if (stray) throw bad(stray, `This cannot be given together with ${form}.`);
  return form;
}

export const formOf = (domain: Domain): keyof typeof GRID_FORMS => formAmong(GRID_FORMS, domain);

function onePerAxis(key: string, values: number[] | undefined, dimension: number): number[] | undefined {
  if (values === undefined || values.length === dimension) return values;
  throw bad(
    key,
    `This needs ${dimension} ${dimension === 1 ? "value" : "values"}, one for each axis, and has ${values.length}.`,
  );
}

function cellCounts({ cells }: Domain, dimension: number): number[] {
  const counts = onePerAxis("cells", cells, dimension);
  if (!counts) throw missingKey("domain.cells");
  if (!counts.every(Number.isInteger))
    throw bad("cells", `These must be whole numbers, not ${counts.join(", ")}.`);
  requireMemory(
    counts.reduce((product, count) => product * count, 1),
    LEAST_BYTES_PER_CELL,
    "domain.cells",
  );
  return counts;
}

function gradedEdges(start: number, length: number, cells: number, growth: number): Float64Array {
  const rate = Math.log(growth);
  const share = (i: number): number =>
    rate === 0 ? i / cells : Math.expm1(rate * i) / Math.expm1(rate * cells);
  return Float64Array.from({ length: cells + 1 }, (_, i) => start + length * share(i));
}

/** The faces of cells of these widths, laid end to end. */
export function edgesFromWidths(start: number, widths: ArrayLike<number>): Float64Array {
  const edges = new Float64Array(widths.length + 1).fill(start);
  for (let i = 0; i < widths.length; i++) edges[i + 1] = edges[i] + widths[i];
  return edges;
}

function ringEdges(domain: Domain, radius: number[]): Float64Array[] {
  const [inner, outer] = radius.length === 1 ? [0, radius[0]] : radius;
  if (radius.length > 2 || !(inner >= 0 && outer > inner))
    throw bad("radius", "This must be an inner radius and a larger outer one.");
  const spans = [[inner, outer - inner], ...(domain.height === undefined ? [] : [[0, domain.height]])];
  const cells = cellCounts(domain, spans.length);
  const growth = onePerAxis("growth", domain.growth, spans.length) ?? [
    inner > 0 ? (outer / inner) ** (1 / cells[0]) : 1,
    1,
  ];
  return spans.map(([start, length], axis) => gradedEdges(start, length, cells[axis], growth[axis]));
}

function edgesOf(domain: Domain): Float64Array[] {
  const { size = [], radius, widths, edges } = domain;
  if (edges) return edges.map((list) => Float64Array.from(list));
  if (radius) return ringEdges(domain, radius);
  const origin = onePerAxis("origin", domain.origin, (widths ?? size).length);
  if (widths) return widths.map((list, axis) => edgesFromWidths(origin?.[axis] ?? 0, list));
  const cells = cellCounts(domain, size.length);
  const growth = onePerAxis("growth", domain.growth, size.length);
  return size.map((length, axis) =>
    gradedEdges(origin?.[axis] ?? 0, length, cells[axis], growth?.[axis] ?? 1),
  );
}

/** The grid of a domain that has passed its schema. */
export function gridOf(domain: Domain): Grid {
  const form = formOf(domain);
  if (form === "file") {
    throw bad(
      "file",
      "A model reads no files.",
      "Read it with readRock and pass the domain and rock that it returns.",
    );
  }
  const edges = edgesOf(domain);
  const radial = form === "radius" || domain.radial === true;
  const most = radial ? 2 : 3;
  if (edges.length < 1 || edges.length > most)
    throw bad(form, `This must have 1 to ${most} axes, not ${edges.length}.`);
  const key = domain.growth ? "growth" : form;
  for (const [axis, list] of edges.entries()) {
    if (list.length < 2)
      throw bad(
        key,
        `Axis ${axis + 1} has no cells.`,
        "Give a list for each axis, such as [[0 m, 1 m, 3 m]].",
      );
    const stall = list.findIndex((edge, i) => i > 0 && !(edge > list[i - 1] && edge < Infinity));
    if (stall > 0)
      throw bad(key, `The faces along axis ${axis + 1} must ascend, and cell ${stall} has no width.`);
  }
  if (radial && edges[0][0] < 0)
    throw bad(form, `A radius cannot be negative, as ${formatNumber(edges[0][0])} m is.`);
  const { thickness = 1 } = domain;
  if (edges.length === most && thickness !== 1) throw bad("thickness", "The grid already has a z axis.");
  const made = new Grid(edges, radial, domain.depth, thickness);
  requireMemory(made.cellCount, LEAST_BYTES_PER_CELL, "domain");
  return made;
}

/**
 * Makes a tensor grid. Lengths are in metres, or text with a unit.
 *
 * @example
 * grid({ size: [100, 50], cells: [200, 100] });
 * grid({ widths: [[1, 2, 4], [5, 5]] });
 * grid({ radius: [0.1, 500], cells: [60], thickness: 12 });
 */
export function grid(options: DomainOptions): Grid {
  return gridOf(parseOptions(siSchema(domainSchema), options, "domain"));
}
