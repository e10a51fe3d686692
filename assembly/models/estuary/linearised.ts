// The matrices and loads of Jian, Chen and Shi's scheme. Every row is divided by its cell's area.
import { F64s } from "../../core/arrays";
import { greater, lesser } from "../../core/extremes";
import { add } from "../../core/lanes";
import { EstuaryRim, ModalCells } from "./cells";
import { addPair, high, inner, low, manningPower, pairOf, times, valueOf } from "./rows";
import { slopesAlong } from "./traces";

/** A field carried by the last step's velocity. Its three equations differ only in what this holds. */
@unmanaged
export class CarriedField {
  cells: ModalCells;
  rim: EstuaryRim;
  velocityX: F64s;
  velocityY: F64s;
  /** 1 for the depth, whose equation is in divergence form. */
  isConserved: i32;
  /** 1 for the velocity, which is upwinded as by Lesaint and Raviart and is given on every outer side. */
  isVelocity: i32;
  blocks: F64s;
  /** Room for four rows of modes, with zeros at their starts. */
  rows: F64s;
}

/** block += test trialᵀ, with that factor. */
@inline
function addOuter(block: F64s, test: F64s, factor: f64, trial: F64s, modes: i32): void {
  for (let mode = 0; mode < modes; mode++) {
    const row = block.from(mode * modes);
    const scale = factor * test[mode];
    addPair(row, 0, times(scale, trial.pair(0)));
    if (modes == 3) row[2] += scale * trial[2];
    else {
      addPair(row, 2, times(scale, trial.pair(2)));
      addPair(row, 4, times(scale, trial.pair(4)));
    }
  }
}

/** out = a x + b y */
@inline
function mixRows(a: f64, x: F64s, b: f64, y: F64s, out: F64s, modes: i32): F64s {
  for (let mode = 0; mode < modes; mode++) out[mode] = a * x[mode] + b * y[mode];
  return out;
}


@inline
function velocityAt(field: CarriedField, cell: i32, row: F64s): v128 {
  const modes = field.cells.modes;
  return pairOf(
    valueOf(row, field.velocityX.from(cell * modes), modes),
    valueOf(row, field.velocityY.from(cell * modes), modes),
  );
}

/** Whether the value on an outer side is held by the penalty. */
@inline
function isHeld(field: CarriedField, outer: i32): bool {
  return field.isVelocity != 0 || (!field.isConserved && field.rim.hasConcentration[outer] != 0);
}


@inline
function givenSpeed(rim: EstuaryRim, given: i32, normal: v128): f64 {
  return inner(pairOf(rim.velocityX[given], rim.velocityY[given]), normal);
}

/** The matrix of decay u + U·∇u - mixing Δu, with the nonsymmetric interior penalty. `decay` is at the points. */
export function assembleCarriedField(field: CarriedField, decay: F64s, mixing: f64, penalty: f64): void {
  const cells = field.cells;
  const modes = cells.modes;
  const count = cells.edgePoints;
  const slopes = field.rows;
  const otherSlopes = field.rows.from(modes);
  const trial = field.rows.from(2 * modes);
  memory.fill(changetype<usize>(field.blocks), 0, (4 * cells.count * modes * modes) << 3);
  for (let cell = 0; cell < cells.count; cell++) {
    const own = field.blocks.from(4 * cell * modes * modes);
    for (let point = 0; point < cells.points; point++) {
      const row = cells.basis.from(point * modes);
      const weight = cells.weight[point];
      const velocity = velocityAt(field, cell, row);
      slopesAlong(cells, cell, point * modes, pairOf(1, 0), slopes);
      slopesAlong(cells, cell, point * modes, pairOf(0, 1), otherSlopes);
      let rate = decay[cell * cells.points + point];
      if (field.isConserved)
        rate += low(velocityAt(field, cell, slopes)) + high(velocityAt(field, cell, otherSlopes));
      mixRows(low(velocity), slopes, high(velocity), otherSlopes, trial, modes);
      addOuter(own, row, weight, mixRows(1, trial, rate, row, trial, modes), modes);
      if (mixing == 0) continue;
      addOuter(own, slopes, weight * mixing, slopes, modes);
      addOuter(own, otherSlopes, weight * mixing, otherSlopes, modes);
    }
    for (let corner = 0; corner < 3; corner++) {
      const side = 3 * cell + corner;
      const farSide = cells.facing[side];
      const normal = cells.normal.pair(2 * side);
      const tie = penalty / cells.length[side];
      const beyond = own.from((corner + 1) * modes * modes);
      for (let point = 0; point < count; point++) {
        const at = (cells.points + corner * count + point) * modes;
        const row = cells.basis.from(at);
        const weight = (cells.edgeWeight[point] * cells.length[side]) / cells.area[cell];
        const ownSpeed = inner(velocityAt(field, cell, row), normal);
        slopesAlong(cells, cell, at, normal, slopes);
        let speed: f64;
        let share = 0.5;
        if (farSide < 0) {
          speed = givenSpeed(field.rim, (-1 - farSide) * count + point, normal);
          share = isHeld(field, -1 - farSide) ? 1 : 0;
        } else {
          const farAt = (cells.points + ((farSide % 3) + 1) * count - 1 - point) * modes;
          const farRow = cells.basis.from(farAt);
          speed = 0.5 * (ownSpeed + inner(velocityAt(field, farSide / 3, farRow), normal));
          slopesAlong(cells, farSide / 3, farAt, normal, otherSlopes);
          addOuter(
            beyond,
            row,
            weight,
            mixRows(lesser(speed, 0) - tie, farRow, -0.5 * mixing, otherSlopes, trial, modes),
            modes,
          );
          if (mixing > 0) addOuter(beyond, slopes, -0.5 * weight * mixing, farRow, modes);
        }
        // The cell's term was integrated by parts once more than the paper's, which leaves its own speed here.
        const upwind = field.isVelocity ? -lesser(speed, 0) : greater(speed, 0) - ownSpeed;
        addOuter(
          own,
          row,
          weight,
          mixRows(upwind + (share > 0 ? tie : 0), row, -share * mixing, slopes, trial, modes),
          modes,
        );
        if (mixing > 0) addOuter(own, slopes, share * weight * mixing, row, modes);
      }
    }
  }
}

/** Adds to the load what values given at the rim's points bring. */
export function loadCarriedRim(
  field: CarriedField,
  values: F64s,
  mixing: f64,
  penalty: f64,
  load: F64s,
): void {
  const cells = field.cells;
  const modes = cells.modes;
  for (let given = 0; given < field.rim.count * cells.edgePoints; given++) {
    const outer = given / cells.edgePoints;
    const point = given % cells.edgePoints;
    const side = field.rim.side[outer];
    const cell = side / 3;
    const at = (cells.points + (side % 3) * cells.edgePoints + point) * modes;
    const normal = cells.normal.pair(2 * side);
    const held = isHeld(field, outer) ? 1.0 : 0.0;
    const amount = (values[given] * cells.edgeWeight[point] * cells.length[side]) / cells.area[cell];
    const pull = (held * penalty) / cells.length[side] - lesser(givenSpeed(field.rim, given, normal), 0);
    slopesAlong(cells, cell, at, normal, field.rows);
    for (let mode = 0; mode < modes; mode++)
      load[cell * modes + mode] +=
        amount * (pull * cells.basis[at + mode] + held * mixing * field.rows[mode]);
  }
}

/** Adds -g ∇η to the velocity's loads, with the mean level on each edge and the given one where water enters. */
export function loadLevelSlope(
  field: CarriedField,
  level: F64s,
  gravity: f64,
  loadX: F64s,
  loadY: F64s,
): void {
  const cells = field.cells;
  const modes = cells.modes;
  const count = cells.edgePoints;
  for (let cell = 0; cell < cells.count; cell++) {
    const own = level.from(cell * modes);
    for (let point = 0; point < cells.points + 3 * count; point++) {
      const row = cells.basis.from(point * modes);
      let force: v128;
      if (point < cells.points) {
        const slope = add(
          times(valueOf(cells.first.from(point * modes), own, modes), cells.gradient.pair(4 * cell)),
          times(valueOf(cells.second.from(point * modes), own, modes), cells.gradient.pair(4 * cell + 2)),
        );
        force = times(-gravity * cells.weight[point], slope);
      } else {
        const side = 3 * cell + (point - cells.points) / count;
        const along = (point - cells.points) % count;
        const farSide = cells.facing[side];
        const normal = cells.normal.pair(2 * side);
        let drop = valueOf(row, own, modes);
        if (farSide >= 0) {
          const farRow = cells.basis.from((cells.points + ((farSide % 3) + 1) * count - 1 - along) * modes);
          drop = 0.5 * (drop - valueOf(farRow, level.from((farSide / 3) * modes), modes));
        } else {
          const given = (-1 - farSide) * count + along;
          if (givenSpeed(field.rim, given, normal) >= 0 || !field.rim.hasLevel[-1 - farSide]) continue;
          drop -= field.rim.level[given];
        }
        force = times(
          (gravity * drop * cells.edgeWeight[along] * cells.length[side]) / cells.area[cell],
          normal,
        );
      }
      for (let mode = 0; mode < modes; mode++) {
        loadX[cell * modes + mode] += low(force) * row[mode];
        loadY[cell * modes + mode] += high(force) * row[mode];
      }
    }
  }
}

/** A field's values at the rim's points. */
export function traceOnRim(cells: ModalCells, rim: EstuaryRim, field: F64s, out: F64s): void {
  const count = cells.edgePoints;
  for (let given = 0; given < rim.count * count; given++) {
    const side = rim.side[given / count];
    const row = cells.basis.from((cells.points + (side % 3) * count + (given % count)) * cells.modes);
    out[given] = valueOf(row, field.from((side / 3) * cells.modes), cells.modes);
  }
}

/** Sets the rim's outflows from the upwind values. Returns a side where water enters with no depth, or -1. */
export function meterCarriedRim(
  cells: ModalCells,
  rim: EstuaryRim,
  givenDepth: F64s,
  depth: F64s,
  concentration: F64s,
): i32 {
  let faulty = -1;
  for (let outer = 0; outer < rim.count; outer++) {
    const side = rim.side[outer];
    let outflow = pairOf(0, 0);
    for (let point = 0; point < cells.edgePoints; point++) {
      const given = outer * cells.edgePoints + point;
      const speed = givenSpeed(rim, given, cells.normal.pair(2 * side));
      // A velocity along a slanting side has some rounding across it.
      const enters = speed < -1e-12 * (abs(rim.velocityX[given]) + abs(rim.velocityY[given]));
      if (enters && !(rim.hasLevel[outer] && givenDepth[given] > 0)) faulty = outer;
      const water =
        cells.edgeWeight[point] * cells.length[side] * speed * (speed < 0 ? givenDepth[given] : depth[given]);
      outflow = add(
        outflow,
        times(water, pairOf(1, speed < 0 ? rim.concentration[given] : concentration[given])),
      );
    }
    rim.outflow.setPair(2 * outer, outflow);
  }
  return faulty;
}

/** out = g n² |U| / H^(4/3) */
export function manningRates(n: i32, gravity: f64, manning: F64s, depth: F64s, speed: F64s, out: F64s): void {
  for (let at = 0; at < n; at++)
    out[at] = gravity * manning[at] * manning[at] * speed[at] * manningPower(depth[at]);
}

/** The largest of a cell's perimeter over its area, times its fastest wave. */
export function fastestCrossing(cells: ModalCells, gravity: f64, depth: F64s, speed: F64s): f64 {
  let fastest = 0.0;
  for (let cell = 0; cell < cells.count; cell++) {
    const perimeter = cells.length[3 * cell] + cells.length[3 * cell + 1] + cells.length[3 * cell + 2];
    for (let at = cell * cells.points; at < (cell + 1) * cells.points; at++)
      fastest = greater(fastest, (perimeter / cells.area[cell]) * (speed[at] + sqrt(gravity * depth[at])));
  }
  return fastest;
}
