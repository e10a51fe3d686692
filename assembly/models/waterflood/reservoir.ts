// The state of oil and water on a tensor grid. Amounts of fluid are volumes at the surface, in m³, and b = 1 / B turns
// a volume in the reservoir into one of those.
import { F64List, F64s, I32s } from "../../core/arrays";

/** A table is found by which of this many equal parts of [0, 1] its argument is in. */
const BUCKETS = 1024;

/** Adding this leaves a number, rounded, in the low bits of the sum. A cast takes several checks and three times as long. */
const WHOLE: f64 = 6755399441055744;

/** A row of a table: where its interval starts, and three broken lines' values and slopes there. */
@unmanaged
class Row {
  start: f64;
  first: f64;
  firstSlope: f64;
  second: f64;
  secondSlope: f64;
  third: f64;
  thirdSlope: f64;
  end: f64;
}

/** Tables over [0, 1], one after another. */
@unmanaged
export class Tables {
  rows: F64s;
  /** For each table and bucket, the first row that reaches into it. */
  buckets: I32s;


  @inline
  rowAt(table: i32, x: f64): Row {
    const bucket =
      table * (BUCKETS + 1) + min(BUCKETS, max(0, <i32>reinterpret<i64>(x * BUCKETS - 0.5 + WHOLE)));
    let row = changetype<usize>(this.rows.from(8 * this.buckets[bucket]));
    // Cells at rest hover about the start of a row, so the first step is taken without a branch to mispredict.
    row += <usize>(x >= changetype<Row>(row).end) * offsetof<Row>();
    while (x >= changetype<Row>(row).end) row += offsetof<Row>();
    return changetype<Row>(row);
  }
}

/** A cell's faces are its links: the lower and the upper one along each axis of more than one cell. */
@unmanaged
export class Reservoir {
  size: i32;
  links: i32;
  /** From a cell to its neighbour, by link. */
  offsets: I32s;
  /** By axis, on each cell's lower face, with a stride of zeros after: in m³, and 0 where nothing passes. */
  transmissibility: F64List;
  /** Likewise: oil and water together along the axis, in m³/s. */
  flux: F64List;
  /** Likewise: how much harder gravity pushes water than oil across the face, in Pa. */
  buoyancy: F64List;
  /** Likewise: room for the water and the oil that cross each face, which both halves of a step use. */
  waterCrossing: F64List;
  oilCrossing: F64List;
  /** By axis: 1 if neither gravity nor capillarity acts across any face, so that the fluids move as one mixture. */
  isMixed: I32s;
  /** g · x, in m²/s². */
  head: F64s;
  /** Which of the curves' tables a cell has: relative permeabilities of water and oil, and capillary pressure. */
  rockType: I32s;
  curves: Tables;
  hasCapillarity: i32;
  /** Of the oil, in Pa. */
  pressure: F64s;
  /** Of water. */
  saturation: F64s;
  /** The fluids' volume over the pore volume. It is 1 but for the error of solving for the pressure first. */
  fill: F64s;

  /** These five follow the pressure. A fluidity is 1 / viscosity. */
  poreVolume: F64s;
  waterShrinkage: F64s;
  oilShrinkage: F64s;
  waterFluidity: F64s;
  oilFluidity: F64s;

  /** These follow the rest. A mobility is in 1/(Pa s), and a yield is what a unit of outflow brings to the surface. */
  waterMobility: F64s;
  oilMobility: F64s;
  capillaryPressure: F64s;
  waterYield: F64s;
  oilYield: F64s;

  hasPolymer: i32;
  polymer: Polymer;


  @inline
  get axes(): i32 {
    return this.links >> 1;
  }


  @inline
  strideOf(axis: i32): i32 {
    return this.offsets[2 * axis + 1];
  }
}

/** Concentrations are shares of the highest in the tables, and amounts are such shares times m³ of water. */
@unmanaged
export class Polymer {
  /** One table: what water's mobility is divided by, polymer's speed over water's, and what a unit of rock adsorbs. */
  laws: Tables;
  /** The share of the water that polymer can enter; 1 if what is adsorbed stays so; and the blocking by a unit adsorbed. */
  constants: F64s;
  concentration: F64s;
  /** The amount in a unit of flowing water. */
  carried: F64s;
  /** In kg. */
  rockMass: F64s;
  /** By a unit of rock, at the start of the step. */
  adsorbed: F64s;
}

/** What a step starts from and ends with, for each cell. */
@unmanaged
export class FloodStep {
  /** What a cell has at the start, and gets from wells during the step. */
  water: F64s;
  oil: F64s;
  polymer: F64s;
  /** What wells draw from it during the step, in m³ of reservoir. */
  drawn: F64s;
  /** What it holds at the end. These always add up to what was put in, even before the cells agree. */
  newWater: F64s;
  newOil: F64s;
  newPolymer: F64s;
  /** How much its inflow may still change before it must be solved again. Negative if it must be now. */
  allowance: F64s;
}
