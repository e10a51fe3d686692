// Errors of an estuary's polynomials, by a rule of higher degree than the schemes use.
import { sumOver, triangleBasis } from "../elements/modes.js";
import { simplexRule } from "../elements/quadrature.js";
import type { Mesh } from "../mesh/mesh.js";
import type { EstuaryResult } from "../models/estuary/result.js";
import type { FieldName } from "../models/estuary/scheme.js";

/** The value, and for an error in H1 its derivatives by x and y. */
export type Exact = (x: number, y: number) => number | number[];

/** The integral of the error to that power, with that of the gradient's if the exact one is given. */
export function errorIntegral(mesh: Mesh, modes: Float64Array, exact: Exact, power = 2): number {
  const count = modes.length / mesh.cellCount;
  const basis = triangleBasis(count / 3);
  const rule = simplexRule(2, 6).map(({ at, weight }) => ({
    at,
    weight,
    rows: [basis.at(at), basis.at(at, 1), basis.at(at, 2)],
  }));
  let sum = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const [[[ax, ay], [bx, by], [cx, cy]], area] = [mesh.cornersOf(cell), mesh.measureOf(cell)];
    const along = (row: number[]): number =>
      sumOver(row, (shape, mode) => shape * modes[cell * count + mode]);
    for (const { at, weight, rows } of rule) {
      const wanted = exact(at[0] * ax + at[1] * bx + at[2] * cx, at[0] * ay + at[1] * by + at[2] * cy);
      if (typeof wanted === "number") {
        sum += weight * area * Math.abs(along(rows[0]) - wanted) ** power;
        continue;
      }
      const [value, toB, toC] = rows.map(along);
      const found = [
        value,
        (toB * (cy - ay) - toC * (by - ay)) / (2 * area),
        (toC * (bx - ax) - toB * (cx - ax)) / (2 * area),
      ];
      sum += weight * area * sumOver(found, (own, part) => Math.abs(own - wanted[part]) ** power);
    }
  }
  return sum;
}

/** A field's error at the end: the root mean square, or with a power of 1 the mean. */
export function meanError({ grid, fields }: EstuaryResult, name: FieldName, exact: Exact, power = 2): number {
  return (errorIntegral(grid, fields.polynomials[name], exact, power) / grid.measure) ** (1 / power);
}

export const largestSize = (...lists: Float64Array[]): number =>
  Math.max(...lists.map((list) => list.reduce((most, value) => Math.max(most, Math.abs(value)), 0)));
