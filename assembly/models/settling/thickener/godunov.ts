// Newton's method for a backward Euler step of the Bürger-Diehl scheme: Godunov's flux for settling, upwinding for
// the bulk flow, and differences of the primitive D of the compression coefficient.
import { F64s } from "../../../core/arrays";
import { add, addProduct, both, mul, sub, sumLanes } from "../../../core/lanes";
import { LawCurve } from "../../../solids/curves";
import { stepToKinks } from "../../../solids/newton";
import { evaluateBatchFlux } from "./batch-flux";
import { SettlerCells } from "./cells";


@unmanaged
export class SettlerSystem {
  /** D, in m²/s. */
  primitive: LawCurve;
  /** The peaks and troughs of the batch flux: for each, its concentration and its flux. */
  turnCount: i32;
  turns: F64s;
  /** Concentrations at which a law's slope jumps or turns. */
  kinkCount: i32;
  kinks: F64s;
  /** For each cell: f and D, and their slopes. */
  batch: F64s;
  batchSlope: F64s;
  compression: F64s;
  compressionSlope: F64s;
  /** For each face, the derivatives of its flux by the cells on either side. */
  byAbove: F64s;
  byBelow: F64s;
  lower: F64s;
  diagonal: F64s;
  upper: F64s;
  /** The right-hand side, and then Newton's step. */
  step: F64s;
}

function evaluateCompression(cells: SettlerCells, system: SettlerSystem): void {
  for (let cell = 0; cell < cells.count; cell++) {
    const row = system.primitive.rowAt(cells.solids[cell]);
    system.compression[cell] = row.at(cells.solids[cell]);
    system.compressionSlope[cell] = row.slope;
  }
}

/** Where `a` is the better of two fluxes: the less under a thinner suspension, and otherwise the greater. */
@inline
function prevails(a: v128, b: v128, isThinnerAbove: v128): v128 {
  return v128.bitselect(f64x2.lt(a, b), f64x2.gt(a, b), isThinnerAbove);
}

/** The fluxes through the faces from `first` to before `end`, where the liquid flows `down` or `up`, in m³/s. */
function faceFluxes(
  cells: SettlerCells,
  system: SettlerSystem,
  first: i32,
  end: i32,
  down: f64,
  up: f64,
): void {
  const zero = both(0);
  for (let face = first; face < end; face += 2) {
    const above = cells.solids.pair(face);
    const below = cells.solids.pair(face - 1);
    const fluxAbove = system.batch.pair(face);
    const fluxBelow = system.batch.pair(face - 1);
    const slopeAbove = system.batchSlope.pair(face);
    const slopeBelow = system.batchSlope.pair(face - 1);
    const isThinnerAbove = f64x2.le(above, below);

    // Godunov's flux is the extreme of f between the two. If waves come from one side only, it is that side's, which
    // also settles ties in a uniform suspension.
    const comesDown = f64x2.ge(slopeAbove, zero);
    const isOneSided = v128.xor(comesDown, f64x2.le(slopeBelow, zero));
    const isAbove = v128.bitselect(comesDown, prevails(fluxAbove, fluxBelow, isThinnerAbove), isOneSided);
    let godunov = v128.bitselect(fluxAbove, fluxBelow, isAbove);
    let isTurn = zero;
    for (let turn = 0; turn < system.turnCount; turn++) {
      const place = both(system.turns[2 * turn]);
      const extreme = both(system.turns[2 * turn + 1]);
      const isBetween = v128.xor(f64x2.lt(above, place), f64x2.lt(below, place));
      const wins = v128.and(isBetween, prevails(extreme, godunov, isThinnerAbove));
      godunov = v128.bitselect(extreme, godunov, wins);
      isTurn = v128.or(isTurn, wins);
    }
    const godunovByAbove = v128.and(f64x2.pmax(zero, slopeAbove), v128.andnot(isAbove, isTurn));
    const godunovByBelow = v128.andnot(f64x2.pmin(zero, slopeBelow), v128.or(isAbove, isTurn));

    const settling = cells.settling.pair(face);
    const conductance = cells.conductance.pair(face);
    const mixing = cells.mixing.pair(face);
    const squeeze = sub(system.compression.pair(face), system.compression.pair(face - 1));
    const carried = addProduct(sub(mul(both(down), above), mul(both(up), below)), mixing, sub(above, below));
    cells.flux.setPair(face, addProduct(addProduct(carried, settling, godunov), conductance, squeeze));
    const spreadAbove = addProduct(mixing, conductance, system.compressionSlope.pair(face));
    const spreadBelow = addProduct(mixing, conductance, system.compressionSlope.pair(face - 1));
    system.byAbove.setPair(face, addProduct(add(both(down), spreadAbove), settling, godunovByAbove));
    system.byBelow.setPair(face, sub(mul(settling, godunovByBelow), add(both(up), spreadBelow)));
  }
}

/** Fills in the fluxes and Newton's tridiagonal system at the iterate. The flows and the solids `fed` are in m³/s. */
export function lineariseSettler(
  cells: SettlerCells,
  system: SettlerSystem,
  duration: f64,
  underflow: f64,
  overflow: f64,
  fed: f64,
): void {
  evaluateBatchFlux(cells, cells.solids, system.batch, system.batchSlope);
  evaluateCompression(cells, system);
  faceFluxes(cells, system, 0, cells.feedCell + 1, underflow, 0);
  faceFluxes(cells, system, cells.feedCell + 1, cells.count + 1, 0, overflow);
  for (let cell = 0; cell < cells.count; cell += 2) {
    const storage = mul(cells.volume.pair(cell), both(1 / duration));
    const gain = sub(cells.flux.pair(cell + 1), cells.flux.pair(cell));
    system.step.setPair(
      cell,
      addProduct(gain, storage, sub(cells.before.pair(cell), cells.solids.pair(cell))),
    );
    system.lower.setPair(cell, system.byBelow.pair(cell));
    system.diagonal.setPair(
      cell,
      add(storage, sub(system.byAbove.pair(cell), system.byBelow.pair(cell + 1))),
    );
    system.upper.setPair(cell, f64x2.neg(system.byAbove.pair(cell + 1)));
  }
  system.step[cells.feedCell] += fed;
}

/** Takes Newton's step, and returns its size, as `stepToKinks` does. */
export function updateSettler(cells: SettlerCells, system: SettlerSystem, penalty: f64): f64 {
  return stepToKinks(
    cells.count,
    cells.solids,
    system.step,
    cells.volume,
    system.kinkCount,
    system.kinks,
    cells.bounds[1],
    penalty,
  );
}

/** The mean over the faces of how far their fluxes are from `earlier` ones. */
export function settlerFluxChange(cells: SettlerCells, earlier: F64s): f64 {
  let total = both(0);
  for (let face = 0; face <= cells.count; face += 2)
    total = add(total, f64x2.abs(sub(cells.flux.pair(face), earlier.pair(face))));
  return sumLanes(total) / cells.count;
}
