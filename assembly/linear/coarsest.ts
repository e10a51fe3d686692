// Dense elimination for the last multigrid level. Pivots are rebuilt from the row sums, as Grassmann, Taksar
// and Heyman do for Markov chains: nothing cancels, and a closed region's last pivot is exactly 0.
import { F64s } from "../core/arrays";
import { combine, dot, sum, sumAbs } from "../core/vector";

/** Turns the square of couplings into minus L and minus U, with the inverted pivots on the diagonal. */
export function coarsestFactor(size: i32, factors: F64s, anchor: F64s): void {
  for (let node = 0; node < size; node++) {
    const remaining = size - node - 1;
    const links = factors.from(node * size + node + 1);
    const pivot = anchor[node] + sum(remaining, links);
    const isRegular = abs(pivot) > 1e-13 * (abs(anchor[node]) + sumAbs(remaining, links));
    const inversePivot = isRegular ? 1 / pivot : 0;
    factors[node * size + node] = inversePivot;
    for (let later = node + 1; later < size; later++) {
      const row = factors.from(later * size + node);
      const share = row[0] * inversePivot;
      row[0] = share;
      if (share == 0) continue;
      anchor[later] += share * anchor[node];
      combine(remaining, 1, row.from(1), share, links, row.from(1));
    }
  }
}

/** x = A⁻¹ b, with 0 for the unknown that a singular matrix leaves free. */
export function coarsestSolve(size: i32, factors: F64s, b: F64s, x: F64s): void {
  for (let node = 0; node < size; node++) x[node] = b[node] + dot(node, factors.from(node * size), x);
  for (let node = size - 1; node >= 0; node--) {
    const row = factors.from(node * size + node);
    x[node] = (x[node] + dot(size - node - 1, row.from(1), x.from(node + 1))) * row[0];
  }
}
