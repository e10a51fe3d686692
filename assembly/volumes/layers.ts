// Moving values between a whole array and one layer of it, such as a side of the box. `layers` is the axis's
// count for an array of cells, and one more for an array of faces.
import { F64s } from "../core/arrays";
import { Axis } from "./faces";

export function takeLayer(axis: Axis, layers: i32, layer: i32, whole: F64s, out: F64s): void {
  const inner = axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    for (let i = 0; i < inner; i++) out[slab * inner + i] = whole[(slab * layers + layer) * inner + i];
  }
}

/** whole = keep whole + factor values, on that layer. */
export function mixIntoLayer(
  axis: Axis,
  layers: i32,
  layer: i32,
  factor: f64,
  values: F64s,
  keep: f64,
  whole: F64s,
): void {
  const inner = axis.inner;
  for (let slab = 0; slab < axis.outer; slab++) {
    const out = whole.from((slab * layers + layer) * inner);
    for (let i = 0; i < inner; i++) out[i] = keep * out[i] + factor * values[slab * inner + i];
  }
}
