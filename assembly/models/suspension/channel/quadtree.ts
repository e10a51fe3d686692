import { F64s, I32s } from "../../../core/arrays";

/**
 * A graded quadtree, stored as broods: the four cells that one cell is split into, or four roots. Broods lie in order
 * from the coarsest to the finest. Cell 4 b + i + 2 j is the one in column i and row j of brood b.
 */
@unmanaged
export class Quadtree {
  /** Of the finest grid. */
  columns: i32;
  rows: i32;
  /** s: a prediction reads this many cells each way, and the grading sees that they exist. */
  reach: i32;
  rootBroods: i32;
  broods: i32;
  /** For each brood: its cells' width in finest cells, and the first finest column and row that it covers. */
  span: I32s;
  column: I32s;
  row: I32s;
  /** The cell that it refines. */
  parent: I32s;
  /** The 3 × 3 broods of its level around it, row by row, or ABSENT or WALL. */
  around: I32s;
  /** A bit for each of its cells that the next tree is to split. */
  marks: I32s;
  /** For each cell: the brood that refines it, or ABSENT for a leaf. */
  child: I32s;
  /** The mean concentration. That of a split cell is out of date between remeshings. */
  solids: F64s;
  /** Room for the 6 × 6 cells around a brood, and for one prediction. */
  patch: F64s;
}
