// From the elements of a file to the triangles or tetrahedra of its highest dimension, with their names.
import { SiltflowError } from "../../core/errors.js";
import { formatCount } from "../../core/text.js";
import { type Shape, SHAPES, split, splitQuadrilateral } from "../../mesh/split.js";
import { IN_ORDER, TupleIndex } from "../../mesh/tuples.js";
import type { Block, Elements } from "./elements.js";

export interface Simplices {
  dimension: number;
  /** x, y and z of the nodes that cells use. */
  points: Float64Array;
  cells: Int32Array;
  /** For each of the file's cells its label, and for each simplex which of them it is part of. */
  labels: number[];
  original: Int32Array;
  /** How many of the file's cells have each shape. */
  shapes: Partial<Record<Shape, number>>;
  regions: Map<string, number[]>;
  /** The nodes of their facets. */
  boundaries: Map<string, number[]>;
  warnings: string[];
}

/** Each node's number among those that cells use, or -1. */
function numberNodes(
  elements: Elements,
  cells: Block[],
  warnings: string[],
): { numbers: Int32Array; points: Float64Array } {
  const numbers = new Int32Array(elements.points.length / 3).fill(-1);
  for (const { corners } of cells) for (const node of corners) numbers[node] = 0;
  const points: number[] = [];
  const byPlace = new Map<string, number>();
  let repeats = 0;
  numbers.forEach((mark, node) => {
    if (mark < 0) return;
    const point = elements.points.slice(3 * node, 3 * node + 3);
    const twin = byPlace.get(point.join());
    if (twin !== undefined) repeats++;
    numbers[node] = twin !== undefined && elements.repeatsNodes ? twin : points.push(...point) / 3 - 1;
    byPlace.set(point.join(), numbers[node]);
  });
  const repeated = `${formatCount(repeats, "node")} in the same place as another`;
  if (repeats > 0)
    warnings.push(
      elements.repeatsNodes
        ? `Merged ${repeated}.`
        : `There ${repeats > 1 ? "are" : "is"} ${repeated}. Nothing flows between cells that meet only there.`,
    );
  return { numbers, points: Float64Array.from(points) };
}

export function simplicesOf(elements: Elements): Simplices {
  const ofDimension = (wanted: number): Block[] =>
    elements.blocks.filter(({ shape }) => SHAPES[shape].dimension === wanted);
  const dimension = [3, 2].find((each) => ofDimension(each).length > 0);
  if (!dimension) {
    throw new SiltflowError("bad-file", "This holds no 2D or 3D cells.", {
      hint: "If there are any physical groups Gmsh saves only those, so give the surface or volume one too.",
    });
  }
  const warnings = [...elements.warnings];
  const { numbers, points } = numberNodes(elements, ofDimension(dimension), warnings);
  const eachElement = (
    own: number,
    lists: Map<string, number[]>,
    visit: (block: Block, at: number, nodes: number[], named: number[][]) => void,
  ): void => {
    for (const block of ofDimension(own)) {
      const names = new Set(
        block.groups.map((group) => elements.names.get(`${own} ${group}`) ?? String(group)),
      );
      const named = [...names].map((name) => lists.get(name) ?? (lists.set(name, []).get(name) as number[]));
      const { corners } = SHAPES[block.shape];
      block.labels.forEach((_, at) =>
        visit(
          block,
          at,
          block.corners.slice(at * corners, (at + 1) * corners).map((node) => numbers[node]),
          named,
        ),
      );
    }
  };

  const found = {
    labels: [] as number[],
    shapes: {} as Simplices["shapes"],
    regions: new Map(),
    boundaries: new Map(),
  };
  const [cells, original]: number[][] = [[], []];
  // Version 2 of Gmsh's format repeats an element for each of its groups.
  const room = ofDimension(dimension).reduce(
    (total, { shape, labels }) => total + labels.length * (SHAPES[shape].corners - dimension + 1),
    0,
  );
  const known = new TupleIndex(dimension + 1, points.length / 3, room);
  eachElement(dimension, found.regions, ({ shape, labels }, at, nodes, named) => {
    const parts: number[] = [];
    if (shape === "quadrilateral")
      splitQuadrilateral(nodes, (node) => [...points.subarray(3 * node, 3 * node + 3)], parts);
    else split(shape, nodes, parts);
    if (parts.length === 0)
      throw new SiltflowError("bad-value", `Element ${labels[at]} is degenerate: its corners repeat.`);
    const before = known.count;
    for (let start = 0; start < parts.length; start += dimension + 1) {
      const cell = known.add(parts, start, IN_ORDER);
      for (const region of named) region.push(cell);
      if (cell < original.length) continue;
      cells.push(...parts.slice(start, start + dimension + 1));
      original.push(found.labels.length);
    }
    if (known.count === before) return;
    found.labels.push(labels[at]);
    found.shapes[shape] = (found.shapes[shape] ?? 0) + 1;
  });
  eachElement(dimension - 1, found.boundaries, ({ shape }, _, nodes, named) => {
    for (const facets of named) split(shape, nodes, facets);
  });

  const cut = Object.entries(found.shapes).filter(
    ([shape]) => SHAPES[shape as Shape].corners > dimension + 1,
  );
  if (cut.length > 0)
    warnings.push(
      `Split ${cut.map(([shape, count]) => formatCount(count, shape)).join(" and ")} into ${dimension === 2 ? "triangles" : "tetrahedra"}.`,
    );
  if (elements.curvedCount > 0)
    warnings.push("Cells of second or higher order are read by their corners, so their sides are straight.");
  return {
    dimension,
    points,
    cells: Int32Array.from(cells),
    original: Int32Array.from(original),
    warnings,
    ...found,
  };
}
