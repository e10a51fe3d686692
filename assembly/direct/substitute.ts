// Solving with the factors, one front at a time. `local` has room for the largest front.
import { F64s } from "../core/arrays";
import { addProduct, both, mul, sub, sumLanes } from "../core/lanes";
import { Factorisation, subtractMultiple } from "./front";
import { Factors } from "./multifrontal";

/** Column k of a panel, indexed by the front's rows. The rows of U are stored in the same way. */
@inline
function lineOf(panel: F64s, order: i32, k: i32): F64s {
  return panel.from(k * order - ((k * (k + 1)) >> 1));
}

/** Eliminates with the columns k to k + 3 in one pass over `local`. */
@inline
function forwardFour(panel: F64s, order: i32, k: i32, local: F64s): void {
  const a = lineOf(panel, order, k);
  const b = a.from(order - k - 1);
  const c = b.from(order - k - 2);
  const d = c.from(order - k - 3);
  const byA = local[k];
  const byB = local[k + 1] - byA * a[k + 1];
  const byC = local[k + 2] - byA * a[k + 2] - byB * b[k + 2];
  const byD = local[k + 3] - byA * a[k + 3] - byB * b[k + 3] - byC * c[k + 3];
  local[k + 1] = byB;
  local[k + 2] = byC;
  local[k + 3] = byD;
  let i = k + 4;
  for (; i + 1 < order; i += 2) {
    const rest = sub(sub(local.pair(i), mul(both(byA), a.pair(i))), mul(both(byB), b.pair(i)));
    local.setPair(i, sub(sub(rest, mul(both(byC), c.pair(i))), mul(both(byD), d.pair(i))));
  }
  if (i < order) local[i] = local[i] - byA * a[i] - byB * b[i] - byC * c[i] - byD * d[i];
}

/** One front's share of y = L⁻¹ y, and for a symmetric matrix of D⁻¹ too. Exported so that engines optimise it early. */
export function substituteForward(factors: Factors, own: i32, kind: i32, y: F64s, local: F64s): void {
  const order = factors.order[own];
  const pivots = factors.pivots[own];
  const rows = factors.labels.from(factors.labelStart[own]);
  for (let i = 0; i < order; i++) local[i] = y[rows[i]];
  const panel = factors.panelOf(own);
  let done = 0;
  for (; done + 3 < pivots; done += 4) forwardFour(panel, order, done, local);
  for (; done < pivots; done++)
    subtractMultiple(done + 1, order, local[done], lineOf(panel, order, done), local);
  for (let k = 0; k < pivots; k++)
    y[rows[k]] = kind == Factorisation.Lu ? local[k] : local[k] * lineOf(panel, order, k)[k];
  for (let i = pivots; i < order; i++) y[rows[i]] = local[i];
  if (kind != Factorisation.Ldlt) return;
  for (let k = 0; k + 1 < pivots; k++) {
    const link = factors.inverseCoupling[rows[k]];
    if (link == 0) continue;
    y[rows[k]] += link * local[k + 1];
    y[rows[k + 1]] += link * local[k];
  }
}

/** Solves row k. Like the rows themselves, its entries are taken from the last, so that memory is read in one direction. */
@inline
function backOne(panel: F64s, order: i32, k: i32, isSymmetric: bool, local: F64s): void {
  const row = lineOf(panel, order, k);
  let sum = both(0);
  let i = order - 2;
  for (; i > k; i -= 2) sum = addProduct(sum, row.pair(i), local.pair(i));
  const rest = local[k] - sumLanes(sum) - (i == k ? row[k + 1] * local[k + 1] : 0);
  local[k] = isSymmetric ? rest : rest * row[k];
}

/** Solves the rows k to k + 3 in one pass over `local`. */
@inline
function backFour(panel: F64s, order: i32, k: i32, isSymmetric: bool, local: F64s): void {
  const a = lineOf(panel, order, k);
  const b = a.from(order - k - 1);
  const c = b.from(order - k - 2);
  const d = c.from(order - k - 3);
  let sumA = both(0);
  let sumB = both(0);
  let sumC = both(0);
  let sumD = both(0);
  let i = order - 2;
  for (; i > k + 3; i -= 2) {
    const known = local.pair(i);
    sumA = addProduct(sumA, a.pair(i), known);
    sumB = addProduct(sumB, b.pair(i), known);
    sumC = addProduct(sumC, c.pair(i), known);
    sumD = addProduct(sumD, d.pair(i), known);
  }
  let restA = local[k] - sumLanes(sumA);
  let restB = local[k + 1] - sumLanes(sumB);
  let restC = local[k + 2] - sumLanes(sumC);
  let restD = local[k + 3] - sumLanes(sumD);
  if (i == k + 3) {
    const odd = local[k + 4];
    restA -= a[k + 4] * odd;
    restB -= b[k + 4] * odd;
    restC -= c[k + 4] * odd;
    restD -= d[k + 4] * odd;
  }
  if (!isSymmetric) restD *= d[k + 3];
  restC -= c[k + 3] * restD;
  if (!isSymmetric) restC *= c[k + 2];
  restB -= b[k + 3] * restD + b[k + 2] * restC;
  if (!isSymmetric) restB *= b[k + 1];
  restA -= a[k + 3] * restD + a[k + 2] * restC + a[k + 1] * restB;
  local[k] = isSymmetric ? restA : restA * a[k];
  local[k + 1] = restB;
  local[k + 2] = restC;
  local[k + 3] = restD;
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
  const panel = factors.panelOf(own).from(isSymmetric ? 0 : stored);
  for (let k = 0; k < pivots; k++) local[k] = y[rows[k]];
  for (let i = pivots; i < order; i++) local[i] = x[columns[i]];
  let left = pivots;
  for (; left > 3; left -= 4) backFour(panel, order, left - 4, isSymmetric, local);
  for (; left > 0; left--) backOne(panel, order, left - 1, isSymmetric, local);
  for (let k = 0; k < pivots; k++) x[columns[k]] = local[k];
}

/** x = A⁻¹ y, both in the order of elimination. It overwrites y, which unless the kind is LU may be x. */
export function substitute(factors: Factors, fronts: i32, kind: i32, y: F64s, x: F64s, local: F64s): void {
  for (let own = 0; own < fronts; own++) substituteForward(factors, own, kind, y, local);
  for (let own = fronts - 1; own >= 0; own--)
    substituteBack(factors, own, kind != Factorisation.Lu, y, x, local);
}
