// An incomplete factorisation of storage plus the linear part of the fluxes, without the dispersion tensor's cross terms.
// Only the pivots differ from the matrix. On one axis it is exact.
import { F64s } from "../../core/arrays";

/** The share of the dropped fill that goes to the diagonal, as in Gustafsson's modified factorisation. */
const RELAXATION = 0.95;

/** The faces of three axes. Those that the grid lacks are closed. */
@unmanaged
export class PassageBox {
  size: i32;
  /** The longest stride: no real cell is closer than this to an end. */
  margin: i32;
  /** For each axis: its stride, and the fields of that name in `Passages`. */
  strideY: i32;
  strideZ: i32;
  backwardX: F64s;
  backwardY: F64s;
  backwardZ: F64s;
  carriedX: F64s;
  carriedY: F64s;
  carriedZ: F64s;
  /** 0 for ghosts and for cells that hold nothing. */
  inversePivot: F64s;

  /** The sum of a cell's couplings to its upper neighbours. */
  @inline
  upward(cell: i32): f64 {
    return (
      this.backwardX[cell + 1] + this.backwardY[cell + this.strideY] + this.backwardZ[cell + this.strideZ]
    );
  }

  /** What a cell's two faces on an axis add to its pivot, once the cell below is eliminated. */
  @inline
  pivotPart(cell: i32, stride: i32, backward: F64s, carried: F64s): f64 {
    const below = cell - stride;
    const fill = backward[cell] + RELAXATION * (this.upward(below) - backward[cell]);
    const multiplier = (backward[cell] + carried[cell]) * this.inversePivot[below];
    return backward[cell] + backward[cell + stride] + carried[cell + stride] - multiplier * fill;
  }
}

/** `storage` is the rest of the diagonal, which is 0 in the cells to be left out. */
export function factorPassages(box: PassageBox, storage: F64s): void {
  for (let i = box.margin; i < box.size - box.margin; i++) {
    const x = box.pivotPart(i, 1, box.backwardX, box.carriedX);
    const y = box.pivotPart(i, box.strideY, box.backwardY, box.carriedY);
    const z = box.pivotPart(i, box.strideZ, box.backwardZ, box.carriedZ);
    box.inversePivot[i] = storage[i] > 0 ? 1 / (storage[i] + x + y + z) : 0;
  }
}

/** x = the factors' inverse times b. Its margins must be zeros. */
export function solvePassages(box: PassageBox, b: F64s, x: F64s): void {
  const inversePivot = box.inversePivot;
  const strideY = box.strideY;
  const strideZ = box.strideZ;
  const backwardX = box.backwardX;
  const backwardY = box.backwardY;
  const backwardZ = box.backwardZ;
  const first = box.margin;
  const end = box.size - first;
  let last: f64 = 0;
  for (let i = first; i < end; i++) {
    const load =
      b[i] +
      (backwardY[i] + box.carriedY[i]) * x[i - strideY] +
      (backwardZ[i] + box.carriedZ[i]) * x[i - strideZ];
    x[i] = last = inversePivot[i] * load + inversePivot[i] * (backwardX[i] + box.carriedX[i]) * last;
  }
  last = 0;
  for (let i = end - 1; i >= first; i--) {
    const load = backwardY[i + strideY] * x[i + strideY] + backwardZ[i + strideZ] * x[i + strideZ];
    x[i] = last = x[i] + inversePivot[i] * load + inversePivot[i] * backwardX[i + 1] * last;
  }
}
