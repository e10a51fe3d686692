// Stokes flow by cell-centred finite volumes with Brezzi and Pitkäranta's stabilisation. A cell's unknowns are u, v and
// p. Lengths are in units of the shorter side h of a cell, and viscosities in the liquid's μ, so the unknowns are the
// velocity times μ/h² and the pressure over h. The rows of continuity are negated, which makes the matrix symmetric.
import { F64s } from "../../../core/arrays";
import { Csr } from "../../../linear/csr";
import { LawCurve } from "../../../solids/curves";

const PRESSURE = 2;


@unmanaged
export class ChannelStokes {
  columns: i32;
  rows: i32;
  /** Whether the weight acts at the faces, where the pressure's gradient can cancel it. */
  isBalanced: i32;
  /** h over the spacing along x and y, and the stabilisation: the velocity across a face that a unit force drives. */
  constants: F64s;
  /** For each cell: the force along gravity in N/m³, and the viscosity. */
  weight: F64s;
  viscosity: F64s;
}

/**
 * Fills in the weights, and the viscosities as `scale` times their law. Returns the greatest weight over 1 + μ, which
 * sets how fast a layer levels out under clear liquid.
 */
export function weighChannel(
  flow: ChannelStokes,
  solids: F64s,
  buoyancy: LawCurve,
  law: LawCurve,
  scale: f64,
): f64 {
  const clear = buoyancy.rowAt(0).at(0);
  let greatest = 0.0;
  for (let cell = 0; cell < flow.columns * flow.rows; cell++) {
    const own = solids[cell];
    const viscosity = (flow.viscosity[cell] = scale * law.rowAt(own).at(own));
    const excess = abs((flow.weight[cell] = buoyancy.rowAt(own).at(own)) - clear);
    if (excess > greatest * (1 + viscosity)) greatest = excess / (1 + viscosity);
  }
  return greatest;
}

/** The cell beside one, or −1 at a wall. The sides are −y, −x, +x and +y, which is the order of the cells there. */
@inline
function beside(flow: ChannelStokes, column: i32, row: i32, side: i32): i32 {
  const cell = row * flow.columns + column;
  if (side == 0) return row > 0 ? cell - flow.columns : -1;
  if (side == 1) return column > 0 ? cell - 1 : -1;
  if (side == 2) return column + 1 < flow.columns ? cell + 1 : -1;
  return row + 1 < flow.rows ? cell + flow.columns : -1;
}


@inline
function axisOf(side: i32): i32 {
  return i32(side == 0 || side == 3);
}

/** The outward normal of a side, along its axis, over the spacing. */
@inline
function normalOf(flow: ChannelStokes, side: i32): f64 {
  return side < 2 ? -flow.constants[axisOf(side)] : flow.constants[axisOf(side)];
}


@inline
function put(matrix: Csr, entry: i32, column: i32, value: f64): i32 {
  matrix.column[entry] = column;
  matrix.value[entry] = value;
  return entry + 1;
}

/** Writes the row of momentum along an axis from `entry` on, and returns where it ends. */
function momentumRow(flow: ChannelStokes, column: i32, row: i32, axis: i32, matrix: Csr, entry: i32): i32 {
  const cell = row * flow.columns + column;
  const own = flow.viscosity[cell];
  let diagonal = 0;
  let drag = 0.0;
  let push = 0.0;
  for (let side = 0; side < 4; side++) {
    if (side == 2) entry = (diagonal = entry) + 2;
    const other = beside(flow, column, row, side);
    const normal = normalOf(flow, side);
    // The harmonic mean of the two viscosities, or half a cell to a wall.
    const link =
      2 * normal * normal * (other < 0 ? own : (own * flow.viscosity[other]) / (own + flow.viscosity[other]));
    drag += link;
    if (other < 0) continue;
    entry = put(matrix, entry, 3 * other + axis, -link);
    if (axisOf(side) != axis) continue;
    entry = put(matrix, entry, 3 * other + PRESSURE, normal / 2);
    push -= normal / 2;
  }
  put(matrix, put(matrix, diagonal, 3 * cell + axis, drag), 3 * cell + PRESSURE, push);
  return entry;
}

function continuityRow(flow: ChannelStokes, column: i32, row: i32, matrix: Csr, entry: i32): i32 {
  const cell = row * flow.columns + column;
  let own = 0;
  let outflowX = 0.0;
  let outflowY = 0.0;
  // The loads sum to 0, so nothing leaks through this term in the first cell: it only fixes the pressure's constant.
  let leak = cell == 0 ? 1.0 : 0.0;
  for (let side = 0; side < 4; side++) {
    if (side == 2) entry = (own = entry) + 3;
    const other = beside(flow, column, row, side);
    if (other < 0) continue;
    const normal = normalOf(flow, side);
    const link = flow.constants[2] * normal * normal;
    entry = put(
      matrix,
      put(matrix, entry, 3 * other + axisOf(side), -normal / 2),
      3 * other + PRESSURE,
      link,
    );
    leak += link;
    if (axisOf(side) == 0) outflowX += normal / 2;
    else outflowY += normal / 2;
  }
  put(
    matrix,
    put(matrix, put(matrix, own, 3 * cell, -outflowX), 3 * cell + 1, -outflowY),
    3 * cell + PRESSURE,
    -leak,
  );
  return entry;
}

/** Writes the matrix, pattern and all. Only the rows of momentum change with the viscosities. */
export function assembleChannelStokes(flow: ChannelStokes, matrix: Csr): void {
  let entry = 0;
  for (let row = 0, unknown = 1; row < flow.rows; row++)
    for (let column = 0; column < flow.columns; column++) {
      for (let axis = 0; axis < 2; axis++)
        matrix.rowStart[unknown++] = entry = momentumRow(flow, column, row, axis, matrix, entry);
      matrix.rowStart[unknown++] = entry = continuityRow(flow, column, row, matrix, entry);
    }
}

/** The weight of the solids, under gravity along (`downX`, `downY`). */
export function loadChannelStokes(flow: ChannelStokes, downX: f64, downY: f64, load: F64s): void {
  for (let row = 0, cell = 0; row < flow.rows; row++)
    for (let column = 0; column < flow.columns; column++, cell++) {
      const own = flow.weight[cell];
      load[3 * cell] = flow.isBalanced ? 0 : own * downX;
      load[3 * cell + 1] = flow.isBalanced ? 0 : own * downY;
      load[3 * cell + PRESSURE] = 0;
      if (!flow.isBalanced) continue;
      for (let side = 0; side < 4; side++) {
        const other = beside(flow, column, row, side);
        if (other < 0) continue;
        const weight = ((own + flow.weight[other]) / 2) * (axisOf(side) == 0 ? downX : downY);
        load[3 * cell + axisOf(side)] += weight / 2;
        load[3 * cell + PRESSURE] += flow.constants[2] * normalOf(flow, side) * weight;
      }
    }
}

/**
 * Sums the flows through the faces across x into a stream function, as `scale` times the velocity for each face.
 * A face's velocity is its cells' mean, plus the seepage that the stabilisation allows: together they have no divergence.
 */
export function channelStream(
  flow: ChannelStokes,
  solution: F64s,
  downX: f64,
  scale: f64,
  stream: F64s,
): void {
  const columns = flow.columns;
  for (let row = 0; row + 1 < flow.rows; row++)
    for (let column = 1; column < columns; column++) {
      const cell = row * columns + column;
      const weight = flow.isBalanced ? (downX * (flow.weight[cell - 1] + flow.weight[cell])) / 2 : 0;
      const gradient =
        flow.constants[0] * (solution[3 * cell + PRESSURE] - solution[3 * cell - 3 + PRESSURE]);
      const velocity =
        (solution[3 * cell - 3] + solution[3 * cell]) / 2 + flow.constants[2] * (weight - gradient);
      stream[cell + row + columns + 1] = stream[cell + row] + scale * velocity;
    }
}

/** The greatest flow through a cell, in m²/s: half of what crosses its four faces. */
export function greatestThroughflow(columns: i32, rows: i32, stream: F64s): f64 {
  let greatest = 0.0;
  for (let row = 0; row < rows; row++) {
    const lower = stream.from(row * (columns + 1));
    const upper = lower.from(columns + 1);
    for (let at = 0; at < columns; at++) {
      const acrossX = abs(upper[at] - lower[at]) + abs(upper[at + 1] - lower[at + 1]);
      const crossing = acrossX + abs(lower[at + 1] - lower[at]) + abs(upper[at + 1] - upper[at]);
      if (crossing > greatest) greatest = crossing;
    }
  }
  return greatest / 2;
}

/** The greatest speed in a solution of `cells` cells. */
export function greatestChannelSpeed(cells: i32, solution: F64s): f64 {
  let greatest = 0.0;
  for (let at = 0; at < 3 * cells; at += 3)
    greatest = max(greatest, solution[at] * solution[at] + solution[at + 1] * solution[at + 1]);
  return sqrt(greatest);
}

/** Copies out one of the three unknowns of each cell. */
export function channelUnknown(cells: i32, solution: F64s, part: i32, out: F64s): void {
  for (let cell = 0; cell < cells; cell++) out[cell] = solution[3 * cell + part];
}
