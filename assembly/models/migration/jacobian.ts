// Newton's matrix. Every cell has a balance of total volume, whose part in the water's potential is a symmetric stencil.
// The cells of the oil zone also have a balance of oil, and the two are held there in 2 × 2 blocks.
import { F64List, F64s, I32s } from "../../core/arrays";
import { add, addProduct, both, mul, sub } from "../../core/lanes";
import { Basin } from "./basin";
import { OilZone } from "./oil-zone";

/** In a pool, the links make up more than this share of the derivative of the oil's balance by its own excess. */
const POOL_SHARE = 0.6;

/**
 * A block is two SIMD pairs: the derivatives of (total, oil) by the potential, and by the excess. Each row has room
 * for `width` entries, which those of earlier rows fill from its start, and those of later rows from its end.
 */
@unmanaged
export class ZoneMatrix {
  rows: i32;
  width: i32;
  earlierEnd: I32s;
  laterStart: I32s;
  column: I32s;
  blocks: F64s;
  diagonal: F64s;
  /** The inverted pivots of the incomplete factors. */
  pivots: F64s;
}

/** The balance of total volume. */
@unmanaged
export class VolumeBalance {
  /** The stencil's. */
  couplings: F64List;
  anchor: F64s;
  /** An anchor that fixes the level of the potential in a closed compartment. */
  pin: F64s;
  /** What each cell's balances are multiplied by, which makes them shares of its pore volume. */
  weight: F64s;
}


@inline
function pairOf(total: f64, oil: f64): v128 {
  return f64x2.replace_lane(both(total), 1, oil);
}


@inline
function times(blocks: F64s, entry: i32, x: v128): v128 {
  const byPotential = mul(blocks.pair(4 * entry), v128.shuffle<f64>(x, x, 0, 0));
  return addProduct(byPotential, blocks.pair(4 * entry + 2), v128.shuffle<f64>(x, x, 1, 1));
}

/** Fills the stencil for water alone, and `inflow` with what the outside would send into cells at a potential of 0. */
export function basinWaterStencil(basin: Basin, balance: VolumeBalance, inflow: F64s): void {
  for (let cell = 0; cell < basin.size; cell++) {
    if (basin.role[cell] <= 0) continue;
    for (let direction = 0; direction < basin.directions; direction++) {
      const conductance = basin.transmissibility[cell + basin.toLink[direction]] * basin.fluidity[0];
      if (conductance == 0) continue;
      const other = cell + basin.toNeighbour[direction];
      if (basin.role[other] > 0) balance.couplings[direction >> 1][max(cell, other)] = conductance;
      else {
        balance.anchor[cell] += conductance;
        inflow[cell] += conductance * basin.potential[other];
      }
    }
    balance.anchor[cell] += balance.pin[cell];
  }
}

/** Writes one row of the zone: its blocks, its part of the stencil, and its weighted residuals, of oil from `first` on. */
export function zoneAssembleRow(
  basin: Basin,
  zone: OilZone,
  balance: VolumeBalance,
  matrix: ZoneMatrix,
  row: i32,
  duration: f64,
  residual: F64s,
  first: i32,
): void {
  const cell = zone.cellOf[row];
  const weight = both(balance.weight[cell]);
  const storage = basin.poreVolume[cell] / duration;
  const withdrawal = basin.withdrawal[cell];
  let imbalance = pairOf(
    withdrawal - basin.oilSource[cell] - basin.waterSource[cell],
    storage * (basin.saturation[cell] - basin.held[cell]) - basin.oilSource[cell],
  );
  let anchor = balance.pin[cell];
  let byPotential = pairOf(anchor, 0);
  let byExcess = pairOf(0, storage * basin.saturationSlope[cell]);
  if (withdrawal > 0) {
    imbalance = add(imbalance, pairOf(0, withdrawal * basin.oilShare(cell)));
    byExcess = add(byExcess, pairOf(0, withdrawal * basin.oilShareSlope(cell)));
  }
  let earlier = row * matrix.width;
  let later = earlier + matrix.width;
  for (let direction = 0; direction < basin.directions; direction++) {
    const link = cell + basin.toLink[direction];
    const transmissibility = basin.transmissibility[link];
    if (transmissibility == 0) continue;
    const other = cell + basin.toNeighbour[direction];
    const waterDrop = basin.potential[cell] - basin.potential[other];
    const oilDrop = basin.oilDrop(cell, direction);
    const water = transmissibility * basin.waterMobility[waterDrop > 0 ? cell : other];
    const oil = transmissibility * basin.oilMobility[oilDrop > 0 ? cell : other];
    basin.waterConductance[link] = water;
    basin.oilConductance[link] = oil;
    const conductance = pairOf(water + oil, oil);
    imbalance = add(imbalance, pairOf(water * waterDrop + oil * oilDrop, oil * oilDrop));
    byPotential = add(byPotential, conductance);
    const ownOil = oil + transmissibility * basin.oilSlope[cell] * max(oilDrop, 0);
    byExcess = add(
      byExcess,
      pairOf(ownOil + transmissibility * basin.waterSlope[cell] * max(waterDrop, 0), ownOil),
    );
    if (basin.role[other] < 0) {
      anchor += water + oil;
      continue;
    }
    balance.couplings[direction >> 1][max(cell, other)] = water + oil;
    if (!zone.member[other]) continue;
    const otherOil = transmissibility * basin.oilSlope[other] * min(oilDrop, 0) - oil;
    const otherWater = transmissibility * basin.waterSlope[other] * min(waterDrop, 0);
    const entry = zone.rowOf[other] < row ? earlier++ : --later;
    matrix.column[entry] = zone.rowOf[other];
    matrix.blocks.setPair(4 * entry, mul(f64x2.neg(conductance), weight));
    matrix.blocks.setPair(4 * entry + 2, mul(pairOf(otherOil + otherWater, otherOil), weight));
  }
  matrix.earlierEnd[row] = earlier;
  matrix.laterStart[row] = later;
  balance.anchor[cell] = anchor;
  matrix.diagonal.setPair(4 * row, mul(byPotential, weight));
  matrix.diagonal.setPair(4 * row + 2, mul(byExcess, weight));
  residual.scatter(cell, first + row, mul(imbalance, weight));
}

export function zoneAssemble(
  basin: Basin,
  zone: OilZone,
  balance: VolumeBalance,
  matrix: ZoneMatrix,
  duration: f64,
  residual: F64s,
  first: i32,
): void {
  for (let row = 0; row < matrix.rows; row++)
    zoneAssembleRow(basin, zone, balance, matrix, row, duration, residual, first);
}

/** Block ILU(0). No two neighbours of a cell are linked, so only the pivots change. */
export function zoneFactor(matrix: ZoneMatrix): void {
  const blocks = matrix.blocks;
  const pivots = matrix.pivots;
  for (let row = 0; row < matrix.rows; row++) {
    let left = matrix.diagonal.pair(4 * row);
    let right = matrix.diagonal.pair(4 * row + 2);
    for (let entry = row * matrix.width; entry < matrix.earlierEnd[row]; entry++) {
      const other = matrix.column[entry];
      let back = matrix.laterStart[other];
      while (matrix.column[back] != row) back++;
      left = sub(left, times(blocks, entry, times(pivots, other, blocks.pair(4 * back))));
      right = sub(right, times(blocks, entry, times(pivots, other, blocks.pair(4 * back + 2))));
    }
    const a = f64x2.extract_lane(left, 0);
    const c = f64x2.extract_lane(left, 1);
    const b = f64x2.extract_lane(right, 0);
    const d = f64x2.extract_lane(right, 1);
    const inverse = both(a * d != b * c ? 1 / (a * d - b * c) : 0);
    pivots.setPair(4 * row, mul(pairOf(d, -c), inverse));
    pivots.setPair(4 * row + 2, mul(pairOf(-b, a), inverse));
  }
}

/** Here and in `zoneProduct`, a vector has a pair for each row. */
export function zoneSolve(matrix: ZoneMatrix, b: F64s, x: F64s): void {
  const blocks = matrix.blocks;
  const column = matrix.column;
  for (let row = 0; row < matrix.rows; row++) {
    let rest = b.pair(2 * row);
    for (let entry = row * matrix.width, end = matrix.earlierEnd[row]; entry < end; entry++)
      rest = sub(rest, times(blocks, entry, x.pair(2 * column[entry])));
    x.setPair(2 * row, times(matrix.pivots, row, rest));
  }
  for (let row = matrix.rows - 1; row >= 0; row--) {
    let later = both(0);
    for (let entry = matrix.laterStart[row], end = (row + 1) * matrix.width; entry < end; entry++)
      later = add(later, times(blocks, entry, x.pair(2 * column[entry])));
    x.setPair(2 * row, sub(x.pair(2 * row), times(matrix.pivots, row, later)));
  }
}


@inline
function rowProduct(matrix: ZoneMatrix, row: i32, x: F64s): v128 {
  let sum = times(matrix.diagonal, row, x.pair(2 * row));
  for (let entry = row * matrix.width, end = matrix.earlierEnd[row]; entry < end; entry++)
    sum = add(sum, times(matrix.blocks, entry, x.pair(2 * matrix.column[entry])));
  for (let entry = matrix.laterStart[row], end = (row + 1) * matrix.width; entry < end; entry++)
    sum = add(sum, times(matrix.blocks, entry, x.pair(2 * matrix.column[entry])));
  return sum;
}

/** With the potential held at 0 outside the zone. */
export function zoneProduct(matrix: ZoneMatrix, x: F64s, y: F64s): void {
  for (let row = 0; row < matrix.rows; row++) y.setPair(2 * row, rowProduct(matrix, row, x));
}

/** Completes a product with the whole matrix, of which `y` holds the stencil's part. */
export function zoneCompleteProduct(matrix: ZoneMatrix, cellOf: I32s, x: F64s, y: F64s, first: i32): void {
  const blocks = matrix.blocks;
  for (let row = 0; row < matrix.rows; row++) {
    const cell = cellOf[row];
    let byPotential = mul(matrix.diagonal.pair(4 * row), both(x[cell]));
    let byExcess = mul(matrix.diagonal.pair(4 * row + 2), both(x[first + row]));
    for (let entry = row * matrix.width; entry < (row + 1) * matrix.width; entry++) {
      if (entry >= matrix.earlierEnd[row] && entry < matrix.laterStart[row]) continue;
      const other = matrix.column[entry];
      byPotential = addProduct(byPotential, blocks.pair(4 * entry), both(x[cellOf[other]]));
      byExcess = addProduct(byExcess, blocks.pair(4 * entry + 2), both(x[first + other]));
    }
    y.scatter(cell, first + row, add(byExcess, f64x2.replace_lane(byPotential, 0, y[cell])));
  }
}

/** The zone's pairs of b - image. */
export function zoneTakeResidual(
  rows: i32,
  cellOf: I32s,
  b: F64s,
  image: F64s,
  first: i32,
  pairs: F64s,
): void {
  for (let row = 0; row < rows; row++)
    pairs.setPair(2 * row, sub(b.gather(cellOf[row], first + row), image.gather(cellOf[row], first + row)));
}

export function zoneAddCorrection(rows: i32, cellOf: I32s, pairs: F64s, x: F64s, first: i32): void {
  for (let row = 0; row < rows; row++)
    x.scatter(cellOf[row], first + row, add(x.gather(cellOf[row], first + row), pairs.pair(2 * row)));
}

/**
 * Lists the rows in which capillarity spreads the oil more than storage and buoyancy hold it, and their neighbours: the pools.
 * `place` gets each row's number among them plus one, or keeps its 0. Returns how many there are.
 */
export function zoneFindPools(matrix: ZoneMatrix, place: I32s, rowOf: I32s): i32 {
  for (let row = 0; row < matrix.rows; row++) {
    if (!(matrix.diagonal[4 * row + 1] > POOL_SHARE * matrix.diagonal[4 * row + 3])) continue;
    place[row] = 1;
    for (let entry = row * matrix.width; entry < (row + 1) * matrix.width; entry++)
      if (entry < matrix.earlierEnd[row] || entry >= matrix.laterStart[row]) place[matrix.column[entry]] = 1;
  }
  let count = 0;
  for (let row = 0; row < matrix.rows; row++) {
    if (!place[row]) continue;
    rowOf[count] = row;
    place[row] = ++count;
  }
  return count;
}

/** Copies those rows and columns into a matrix of their own. */
export function zoneExtract(matrix: ZoneMatrix, place: I32s, rowOf: I32s, part: ZoneMatrix): void {
  for (let own = 0; own < part.rows; own++) {
    const row = rowOf[own];
    let earlier = own * part.width;
    let later = earlier + part.width;
    for (let entry = row * matrix.width; entry < (row + 1) * matrix.width; entry++) {
      if (entry >= matrix.earlierEnd[row] && entry < matrix.laterStart[row]) continue;
      const column = place[matrix.column[entry]] - 1;
      if (column < 0) continue;
      const at = column < own ? earlier++ : --later;
      part.column[at] = column;
      part.blocks.setPair(4 * at, matrix.blocks.pair(4 * entry));
      part.blocks.setPair(4 * at + 2, matrix.blocks.pair(4 * entry + 2));
    }
    part.earlierEnd[own] = earlier;
    part.laterStart[own] = later;
    part.diagonal.setPair(4 * own, matrix.diagonal.pair(4 * row));
    part.diagonal.setPair(4 * own + 2, matrix.diagonal.pair(4 * row + 2));
  }
}

/** The pairs of b - A x in the rows listed. */
export function zonePartResidual(
  matrix: ZoneMatrix,
  count: i32,
  rowOf: I32s,
  b: F64s,
  x: F64s,
  out: F64s,
): void {
  for (let own = 0; own < count; own++)
    out.setPair(2 * own, sub(b.pair(2 * rowOf[own]), rowProduct(matrix, rowOf[own], x)));
}

export function zoneAddPart(count: i32, rowOf: I32s, pairs: F64s, x: F64s): void {
  for (let own = 0; own < count; own++)
    x.setPair(2 * rowOf[own], add(x.pair(2 * rowOf[own]), pairs.pair(2 * own)));
}
