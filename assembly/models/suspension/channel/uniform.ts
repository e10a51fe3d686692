// An explicit step on a uniform grid. It works through the rows in place, so that all else stays in the cache.
import { F64s } from "../../../core/arrays";
import { add, addProduct, both, mul, sub } from "../../../core/lanes";
import { evaluateLaws, movingFlux, stillFlux, Sweep, sweepOf, withoutTraces } from "./flux";
import { ChannelLaws } from "./laws";


@unmanaged
export class ChannelGrid {
  columns: i32;
  rows: i32;
  solids: F64s;
  isMoving: i32;
  /** At the cells' corners, row by row, in m²/s. The flow along x is its rise along y. */
  stream: F64s;
  /** Seven rows of `columns` + 2 entries. */
  work: F64s;
}

/** The fluxes from each of `count` cells to the one `solidsAhead` further on, whose f and D are `lawsAhead` further on. */
function lineOfFluxes(
  grid: ChannelGrid,
  laws: ChannelLaws,
  sweep: Sweep,
  count: i32,
  solids: F64s,
  solidsAhead: i32,
  batch: F64s,
  primitive: F64s,
  lawsAhead: i32,
  streamFrom: F64s,
  streamTo: F64s,
  flux: F64s,
): void {
  const settling = both(sweep.settling);
  const next = solids.from(solidsAhead);
  const nextBatch = batch.from(lawsAhead);
  if (grid.isMoving) {
    const carrying = both(sweep.carrying);
    for (let at = 0; at < count; at += 2) {
      const courant = mul(carrying, sub(streamTo.pair(at), streamFrom.pair(at)));
      flux.setPair(
        at,
        movingFlux(
          laws,
          solids.pair(at),
          next.pair(at),
          batch.pair(at),
          nextBatch.pair(at),
          settling,
          courant,
        ),
      );
    }
  } else
    for (let at = 0; at < count; at += 2)
      flux.setPair(
        at,
        stillFlux(laws, solids.pair(at), next.pair(at), batch.pair(at), nextBatch.pair(at), settling),
      );
  if (laws.isDiffusive) {
    const spreading = both(sweep.spreading);
    for (let at = 0; at < count; at += 2)
      flux.setPair(
        at,
        addProduct(flux.pair(at), spreading, sub(primitive.pair(at), primitive.pair(at + lawsAhead))),
      );
  }
  flux.setPair(count, both(0));
}

/** Takes a step, with the two `Sweep`s given. */
export function stepChannelGrid(grid: ChannelGrid, laws: ChannelLaws, sweeps: F64s): void {
  const columns = grid.columns;
  const line = columns + 2;
  const sideways = grid.work.from(6 * line);
  evaluateLaws(laws, columns, grid.solids, grid.work, grid.work.from(2 * line));
  memory.fill(changetype<usize>(grid.work.from(4 * line)), 0, 8 * line);
  for (let row = 0; row < grid.rows; row++) {
    // This row and the next take turns in the two halves of each part of the work space.
    const own = (row & 1) * line;
    const ahead = line - 2 * own;
    const solids = grid.solids.from(row * columns);
    const batch = grid.work.from(own);
    const primitive = batch.from(2 * line);
    const entering = batch.from(4 * line);
    const leaving = entering.from(ahead);
    const corners = grid.stream.from(row * (columns + 1));
    const nextCorners = corners.from(columns + 1);
    if (row + 1 < grid.rows) {
      evaluateLaws(laws, columns, solids.from(columns), batch.from(ahead), primitive.from(ahead));
      lineOfFluxes(
        grid,
        laws,
        sweepOf(sweeps, 1),
        columns,
        solids,
        columns,
        batch,
        primitive,
        ahead,
        nextCorners.from(1),
        nextCorners,
        leaving,
      );
    } else memory.fill(changetype<usize>(leaving), 0, 8 * line);
    lineOfFluxes(
      grid,
      laws,
      sweepOf(sweeps, 0),
      columns - 1,
      solids,
      1,
      batch,
      primitive,
      1,
      corners.from(1),
      nextCorners.from(1),
      sideways.from(1),
    );
    for (let at = 0; at < columns; at += 2) {
      const gain = add(
        sub(sideways.pair(at), sideways.pair(at + 1)),
        sub(entering.pair(at), leaving.pair(at)),
      );
      const after = withoutTraces(add(solids.pair(at), gain));
      if (at + 1 < columns) solids.setPair(at, after);
      else solids[at] = f64x2.extract_lane(after, 0);
    }
  }
}
