// Two faces at a time, each between a cell `before` it and one `after` it. A face has the index of the second.
import { F64List, F64s } from "../../core/arrays";
import { add, both, sub } from "../../core/lanes";
import { Reservoir } from "./reservoir";

/** values[before] where the drop is from it, and otherwise values[after]. */
@inline
export function upstream(values: F64s, before: i32, after: i32, drop: v128): v128 {
  return v128.bitselect(values.pair(before), values.pair(after), f64x2.ge(drop, both(0)));
}


@inline
export function sumOnFace(values: F64s, before: i32, after: i32): v128 {
  return add(values.pair(before), values.pair(after));
}


@inline
export function dropOnFace(values: F64s, before: i32, after: i32): v128 {
  return sub(values.pair(before), values.pair(after));
}

/** For a cell and the next: what crosses their lower faces, less what crosses their upper ones. */
@inline
export function netInflow(reservoir: Reservoir, crossing: F64List, cell: i32): v128 {
  let total = both(0);
  for (let axis = 0, axes = reservoir.axes; axis < axes; axis++)
    total = add(total, dropOnFace(crossing[axis], cell, cell + reservoir.strideOf(axis)));
  return total;
}

/** For a cell and the next: the sum of the sizes of what is on their faces. */
@inline
export function sumAround(reservoir: Reservoir, onFaces: F64List, cell: i32): v128 {
  let total = both(0);
  for (let axis = 0, axes = reservoir.axes; axis < axes; axis++) {
    const values = onFaces[axis];
    total = add(
      total,
      add(f64x2.abs(values.pair(cell)), f64x2.abs(values.pair(cell + reservoir.strideOf(axis)))),
    );
  }
  return total;
}
