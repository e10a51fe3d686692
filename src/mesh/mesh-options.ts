import * as z from "zod";
import { SiltflowError } from "../core/errors.js";
import type { Measures } from "../core/measures.js";
import { kinds } from "../core/quantities.js";
import { isList, leaf, section } from "../core/schema.js";
import { quote } from "../core/text.js";
import { domainSchema } from "./domain.js";
import { Grid } from "./grid.js";
import { isMeshData, type MeshData } from "./mesh.js";

/** Picks cells or facets: a formula or function that is true at their centres, or a list. */
export type Selector = string | ((...coordinates: number[]) => boolean | number) | Indices;
type Indices = ArrayLike<number> | readonly ArrayLike<number>[];

function readIndices(value: unknown): Int32Array {
  if (value instanceof Int32Array) return value;
  const flat = isList(value)
    ? Array.from(value).flatMap((each) => (isList(each) ? Array.from(each) : [each]))
    : [value];
  const odd = flat.findIndex((each) => !Number.isInteger(each) || each !== ((each as number) | 0));
  if (odd < 0 && isList(value)) return Int32Array.from(flat as number[]);
  throw new SiltflowError(
    "bad-value",
    `This must be a list of whole numbers, not ${quote(flat[Math.max(odd, 0)])}.`,
  );
}

function meshKeys(measures: Measures) {
  const length = measures.quantity(kinds.length, "positive");
  const point = measures.list(kinds.length);
  const points = z.array(point).readonly();
  const name = z.union([z.string(), z.number()]).transform(String);
  const indices = leaf<Indices, Int32Array>(
    { type: "array", title: "list of lists of whole number" },
    readIndices,
  );
  const selector = leaf<Selector, Exclude<Selector, Indices> | Int32Array>(
    { type: ["string", "array"], title: "formula, or a list" },
    (value) =>
      typeof value === "string" || typeof value === "function" ? (value as string) : readIndices(value),
  );
  const sides = z.array(name.nullable()).readonly().meta({ title: "list of text" }).optional();
  const cellSize = length.optional();
  const shape = (named: string, sized: string) =>
    section({
      name: name.optional().describe(named),
      polygon: points.optional().describe("Its corners."),
      centre: point.optional().describe("Instead of those, the centre of a circle."),
      radius: length.optional().describe("The circle's radius."),
      cellSize: cellSize.describe(sized),
    });
  const formula = z.union([z.string(), z.number()]).transform(String).optional();
  return {
    unit: z.string().optional().describe("With a mesh `file`, the unit of its coordinates: m unless given."),
    simplices: z.boolean().optional().describe("Cut a grid's cells into triangles or tetrahedra."),
    map: section({
      x: formula.describe("Bends a grid's plan: a node's new x in metres, as a formula of its x and y."),
      y: formula.describe("Its new y."),
    }).optional(),
    disc: point
      .optional()
      .describe("A disc to mesh, around the origin: its radius, or an inner and an outer one."),
    polygon: points.optional().describe("An outline to mesh: its corners, in order."),
    sides: sides.describe(
      "With `polygon`, a boundary's name for the edge from each corner to the next, or null.",
    ),
    holes: z
      .array(shape("Its boundary's name: `hole1` and so on unless given.", "The size of the cells along it."))
      .readonly()
      .optional(),
    zones: z.array(shape("The region's name.", "The size of the cells in it.")).readonly().optional(),
    lines: z
      .array(
        section({
          name: name.optional().describe("An interior boundary's name, such as a wall's or a drain's."),
          points: points.describe("The points along it. A single one only places a node."),
          cellSize: cellSize.describe("The size of the cells along it."),
        }),
      )
      .readonly()
      .optional(),
    cellSize: cellSize.describe(
      "With `polygon` or `disc`, the usual length of an edge. It gives about 4000 triangles unless given.",
    ),
    leastAngle: measures
      .quantity(kinds.angle, "positive")
      .optional()
      .describe("Of those triangles: 28 deg unless given, and at most 33."),
    nodes: z
      .union([z.instanceof(Float64Array), points])
      .meta({ title: "list of lists of length" })
      .optional()
      .describe("A mesh of your own: its points."),
    triangles: indices.optional().describe("With `nodes`, each cell's corners, counted from 0."),
    tetrahedra: indices.optional().describe("The same in 3D."),
    mesh: leaf<MeshData, MeshData>({ title: "mesh" }, (value) => {
      if (isMeshData(value)) return value;
      throw new SiltflowError("bad-value", `This must be a mesh, not ${quote(value)}.`, {
        hint: "A mesh file goes under domain.file.",
      });
    })
      .optional()
      .describe("In a program, a mesh to refine or name further."),
    boundaries: z
      .record(z.string(), selector)
      .optional()
      .describe(
        "More boundaries of a mesh: the outer facets at whose centres this is true, or facets by their nodes.",
      ),
    regions: z
      .record(z.string(), selector)
      .optional()
      .describe("More regions of a mesh: the cells at whose centres this is true, or by number from 0."),
    curved: z
      .record(
        z.string(),
        section({
          centre: point.describe(
            "Refinement keeps this boundary on a circle or sphere. In 3D, two coordinates mean a cylinder along z.",
          ),
          radius: length.describe("Its radius."),
        }),
      )
      .optional(),
    refine: z.int().min(0).optional().describe("How many times to halve every edge of a mesh."),
  };
}

/** A domain that may be a grid or a mesh. Either one itself will do. */
export function meshDomainSchema(measures: Measures) {
  const keys = section({ ...domainSchema(measures).shape, ...meshKeys(measures) });
  // A grid's getters must not be taken for keys.
  const asKeys = (value: unknown): unknown =>
    isMeshData(value) ? { mesh: value } : value instanceof Grid ? { ...value } : value;
  const schema = z.preprocess(asKeys, keys);
  return schema as unknown as z.ZodType<z.output<typeof keys>, z.input<typeof keys> | Grid | MeshData>;
}

export type MeshOptions = z.input<ReturnType<typeof meshDomainSchema>>;
export type MeshDomain = z.output<ReturnType<typeof meshDomainSchema>>;
