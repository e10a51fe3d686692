// Reads the polynomials at points.
import { SiltflowError } from "../../core/errors.js";
import { sumOver, triangleBasis } from "../../elements/modes.js";
import { cellHolding } from "../../elements/points.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { EstuaryDiagnostics, EstuaryFields, EstuaryReading, EstuaryResult } from "./result.js";
import type { FieldName } from "./scheme.js";

export function readingIn(
  mesh: Mesh,
  { scheme, degree }: Pick<EstuaryDiagnostics, "scheme" | "degree">,
  modesOf: (name: FieldName) => Float64Array,
  point: readonly number[],
  cell: number,
): EstuaryReading {
  const shapes = triangleBasis(degree).at(mesh.weightsAt(cell, point));
  const valueOf = (name: FieldName): number => {
    const modes = modesOf(name);
    return sumOver(shapes, (shape, mode) => shape * modes[cell * shapes.length + mode]);
  };
  const [bed, bedChange, concentration] = [valueOf("bed"), valueOf("bedChange"), valueOf("concentration")];
  const [depth, level, velocity] = [
    valueOf("depth"),
    valueOf("level"),
    [valueOf("velocityX"), valueOf("velocityY")],
  ];
  if (scheme !== "conservative") return { depth, level, bed, bedChange, velocity, concentration };
  // A cell at the shore has a level surface, which the bed's own shape may rise above.
  if (level <= bed || depth <= 0)
    return { depth: 0, level: bed, bed, bedChange, velocity: [0, 0], concentration: 0 };
  return { depth: level - bed, level, bed, bedChange, velocity, concentration: Math.max(0, concentration) };
}

/** The gradient of each cell's linear part, by axis. */
export function gradientOf(mesh: Mesh, modes: Float64Array): Float64Array[] {
  const stride = modes.length / mesh.cellCount;
  const [first, second] = ([1, 2] as const).map((along) => triangleBasis(1).at([1, 0, 0], along));
  const gradient = [0, 1].map(() => new Float64Array(mesh.cellCount));
  const { nodes, cells } = mesh;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const [a, b, c] = [2 * cells[3 * cell], 2 * cells[3 * cell + 1], 2 * cells[3 * cell + 2]];
    const [bx, by, cx, cy] = [
      nodes[b] - nodes[a],
      nodes[b + 1] - nodes[a + 1],
      nodes[c] - nodes[a],
      nodes[c + 1] - nodes[a + 1],
    ];
    const toB = first[1] * modes[cell * stride + 1] + first[2] * modes[cell * stride + 2];
    const toC = second[1] * modes[cell * stride + 1] + second[2] * modes[cell * stride + 2];
    gradient[0][cell] = (toB * cy - toC * by) / (bx * cy - by * cx);
    gradient[1][cell] = (toC * bx - toB * cx) / (bx * cy - by * cx);
  }
  return gradient;
}

/**
 * The solution at a point in metres: at the end, or in one of the result's snapshots or a step's fields.
 *
 * @example
 * sampleEstuary(result, [120, 40], result.snapshots[3]).level;
 */
export function sampleEstuary(
  result: EstuaryResult,
  point: readonly number[],
  fields: EstuaryFields = result.fields,
): EstuaryReading {
  if (result.model !== "estuary")
    throw new SiltflowError("bad-value", "This is not the result of an estuary.");
  const { grid, diagnostics } = result;
  return readingIn(
    grid,
    diagnostics,
    (name) => fields.polynomials[name],
    point,
    cellHolding(grid, point, "point"),
  );
}
