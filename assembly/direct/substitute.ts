// Solving with the factors, one front at a time. `local` has room for the largest front.
import { F64s } from "../core/arrays";
import { dot } from "../core/vector";
import { Factorisation, subtractMultiple } from "./front";
import { Factors } from "./multifrontal";

/** One front's share of y = L⁻¹ y, and for a symmetric matrix of D⁻¹ too. Exported so that engines optimise it early. */
export function substituteForward(factors: Factors, own: i32, kind: i32, y: F64s, local: F64s): void {
  const order = factors.order[own];
  const pivots = factors.pivots[own];
  const rows = factors.labels.from(factors.labelStart[own]);
  for (let i = 0; i < order; i++) local[i] = y[rows[i]];
  for (let k = 0, column = factors.panelOf(own); k < pivots; k++, column = column.from(order - k)) {
    subtractMultiple(k + 1, order, local[k], column, local);
    y[rows[k]] = kind == Factorisation.Lu ? local[k] : local[k] * column[k];
  }
  for (let i = pivots; i < order; i++) y[rows[i]] = local[i];
  if (kind != Factorisation.Ldlt) return;
  for (let k = 0; k + 1 < pivots; k++) {
    const link = factors.inverseCoupling[rows[k]];
    if (link == 0) continue;
    y[rows[k]] += link * local[k + 1];
    y[rows[k + 1]] += link * local[k];
  }
}

/** One front's share of x = L⁻ᵀ y, or of U⁻¹ y. */
export function substituteBack(
  factors: Factors,
  own: i32,
  isSymmetric: bool,
  y: F64s,
  x: F64s,
  local: F64s,
): void {
  const order = factors.order[own];
  const pivots = factors.pivots[own];
  const rows = factors.labels.from(factors.labelStart[own]);
  const columns = isSymmetric ? rows : rows.from(order);
  const stored = pivots * order - (pivots * (pivots - 1)) / 2;
  let row = factors.panelOf(own).from(isSymmetric ? stored : 2 * stored);
  for (let i = pivots; i < order; i++) local[i] = x[columns[i]];
  for (let k = pivots - 1; k >= 0; k--) {
    row = row.from(k - order);
    const rest = y[rows[k]] - dot(order - k - 1, row.from(1), local.from(k + 1));
    x[columns[k]] = local[k] = isSymmetric ? rest : rest * row[0];
  }
}

/** x = A⁻¹ y, both in the order of elimination. It overwrites y, which unless the kind is LU may be x. */
export function substitute(factors: Factors, fronts: i32, kind: i32, y: F64s, x: F64s, local: F64s): void {
  for (let own = 0; own < fronts; own++) substituteForward(factors, own, kind, y, local);
  for (let own = fronts - 1; own >= 0; own--)
    substituteBack(factors, own, kind != Factorisation.Lu, y, x, local);
}
