import type { F64s, I32s, Workspace } from "../../../bindings/workspace.js";
import type { ScanHeader } from "../../centrifuge/scan.js";

export interface ScanRadii extends ScanHeader {
  radius: Float64Array;
}

/** The times and radii of some scans, in order of time. Their points lie end to end, as the rows of a fit. */
export class Points<Each extends ScanRadii = ScanRadii> {
  /** The first row of each scan, and then the number of rows. */
  readonly starts = [0];
  readonly rows: number;
  readonly radii: F64s;
  readonly runs: I32s;
  /** True if all the scans have the same radii. */
  readonly isGrid: boolean;

  constructor(
    readonly space: Workspace,
    readonly scans: readonly Each[],
  ) {
    for (const { radius } of scans) this.starts.push(this.starts[this.starts.length - 1] + radius.length);
    this.rows = this.starts[scans.length];
    this.radii = this.joined(({ radius }) => radius);
    this.runs = space.i32From(this.starts);
    this.isGrid = scans.every(({ radius }) => radius === scans[0].radius);
  }

  joined(valuesOf: (scan: Each) => ArrayLike<number>): F64s {
    const column = this.space.f64(this.rows);
    this.scans.forEach((scan, j) => column.view().set(valuesOf(scan), this.starts[j]));
    return column;
  }

  /** Copies of each scan's part of a column. */
  split(column: F64s): Float64Array[] {
    return this.scans.map((_, j) => column.view().slice(this.starts[j], this.starts[j + 1]));
  }
}
