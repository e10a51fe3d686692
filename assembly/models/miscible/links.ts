// Exchange between neighbouring cells along one axis. Each face has two links, in m³/s: `forward` draws the cell after
// it towards the value of the cell before, and `backward` draws the cell before towards the value of the cell after.
import { F64s } from "../../core/arrays";
import { addProduct, both, mul, sub } from "../../core/lanes";
import { Axis } from "../../volumes/faces";

/** out += factor link (neighbour - own), over a run of cells. */
@inline
function drawTowards(run: i32, factor: f64, link: F64s, neighbour: F64s, own: F64s, out: F64s): void {
  const factors = both(factor);
  for (let i = 0; i + 1 < run; i += 2)
    out.setPair(i, addProduct(out.pair(i), mul(factors, link.pair(i)), sub(neighbour.pair(i), own.pair(i))));
  if (run & 1) out[run - 1] += factor * link[run - 1] * (neighbour[run - 1] - own[run - 1]);
}

/** out += factor times what each cell gains through its interior faces. */
export function addLinkedGain(
  axis: Axis,
  factor: f64,
  forward: F64s,
  backward: F64s,
  values: F64s,
  out: F64s,
): void {
  const run = (axis.count - 1) * axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    const face = axis.face(slab, 1);
    const before = axis.cell(slab, 0);
    const after = before + axis.inner;
    drawTowards(run, factor, forward.from(face), values.from(before), values.from(after), out.from(after));
    drawTowards(run, factor, backward.from(face), values.from(after), values.from(before), out.from(before));
  }
}

/**
 * Each cell's links to its lower and its upper neighbour, negated and interleaved as the tridiagonal kernels take
 * them: a line of cells along the axis is one system.
 */
export function linksToLines(axis: Axis, forward: F64s, backward: F64s, lower: F64s, upper: F64s): void {
  const run = axis.count * axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    const low = forward.from(axis.face(slab, 0));
    const high = backward.from(axis.face(slab, 1));
    for (let i = 0, at = slab; i < run; i++, at += axis.outer) {
      lower[at] = -low[i];
      upper[at] = -high[i];
    }
  }
}
