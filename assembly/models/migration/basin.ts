// The cells of a basin, and the balance of oil that every scheme shares.
import { F64s, I32s } from "../../core/arrays";

/**
 * Layers of cells, each with a ring around it that stands for the outside. A cell has up to six `directions`, lower and
 * upper in turn along each axis. A link is kept with its upper cell.
 *
 * The oil's potential is the water's, plus `excess`, plus a part that never changes: the entry pressure and Δρ g depth.
 */
@unmanaged
export class Basin {
  size: i32;
  directions: i32;
  /** From a cell to its neighbour, and to its link, in each direction. */
  toNeighbour: I32s;
  toLink: I32s;
  /** 1 for rock, 0 for nothing, and -1 - n for the outside beyond opening n. */
  role: I32s;
  /** By link, in m³. */
  transmissibility: F64s;
  /** By link, in Pa: the fixed part of the oil's potential in the upper cell, less that in the lower. */
  head: F64s;
  /** By link: the transmissibility times the upstream mobility. */
  waterConductance: F64s;
  oilConductance: F64s;
  poreVolume: F64s;
  entryPressure: F64s;
  poreSizeIndex: F64s;
  /** 1 less the residual water. */
  movable: F64s;
  /** 1 over the viscosity of water, and of oil. */
  fluidity: F64s;
  /** The water's, in Pa. */
  potential: F64s;
  /** The capillary pressure above the entry pressure, in Pa. */
  excess: F64s;
  /** The oil saturation at the start of the step, as the fluxes have left it. */
  held: F64s;
  /** What the laws give for `excess`, and their derivatives by it. */
  saturation: F64s;
  saturationSlope: F64s;
  waterMobility: F64s;
  waterSlope: F64s;
  oilMobility: F64s;
  oilSlope: F64s;
  /** In m³/s. A withdrawal takes each fluid in proportion to its mobility. */
  oilSource: F64s;
  waterSource: F64s;
  withdrawal: F64s;

  /** How far the oil's potential falls from a cell to its neighbour. */
  @inline
  oilDrop(cell: i32, direction: i32): f64 {
    const other = cell + this.toNeighbour[direction];
    const head = this.head[cell + this.toLink[direction]];
    const moving = this.potential[cell] - this.potential[other] + (this.excess[cell] - this.excess[other]);
    return moving + (direction & 1 ? -head : head);
  }


  @inline
  oilShare(cell: i32): f64 {
    return this.oilMobility[cell] / (this.oilMobility[cell] + this.waterMobility[cell]);
  }


  @inline
  oilShareSlope(cell: i32): f64 {
    const total = this.oilMobility[cell] + this.waterMobility[cell];
    const cross =
      this.oilSlope[cell] * this.waterMobility[cell] - this.waterSlope[cell] * this.oilMobility[cell];
    return cross / (total * total);
  }

  /** The oil saturation of Brooks and Corey, continued in a straight line below the entry pressure. */
  @inline
  saturationAt(cell: i32, excess: f64): f64 {
    const index = this.poreSizeIndex[cell];
    const entry = this.entryPressure[cell];
    if (excess <= 0) return (this.movable[cell] * index * excess) / entry;
    const ratio = entry / (entry + excess);
    return this.movable[cell] * (1 - (index == 2 ? ratio * ratio : Math.pow(ratio, index)));
  }

  /** Sets a cell's capillary pressure, with its saturation and Burdine's mobilities. */
  setExcess(cell: i32, excess: f64): void {
    const index = this.poreSizeIndex[cell];
    const perPressure = 1 / (this.entryPressure[cell] + max(excess, 0));
    const ratio = excess > 0 ? this.entryPressure[cell] * perPressure : 1;
    const squared = ratio * ratio;
    const wet = index == 2 ? squared : Math.pow(ratio, index);
    const dry = 1 - wet;
    const drying = index * wet * perPressure;
    const open = 1 - wet * squared;
    const water = this.fluidity[0] * wet * wet * wet * squared;
    this.excess[cell] = excess;
    this.saturation[cell] = this.movable[cell] * (excess > 0 ? dry : drying * excess);
    this.saturationSlope[cell] = this.movable[cell] * drying;
    this.waterMobility[cell] = water;
    this.waterSlope[cell] = -(3 * index + 2) * water * perPressure;
    this.oilMobility[cell] = this.fluidity[1] * dry * dry * open;
    this.oilSlope[cell] =
      this.fluidity[1] * dry * (2 * drying * open + dry * (index + 2) * wet * squared * perPressure);
  }
}

/** Evaluates the laws and the upstream conductances everywhere, for the potentials as they stand. */
export function basinRefresh(basin: Basin): void {
  for (let cell = 0; cell < basin.size; cell++) {
    if (basin.role[cell] > 0) basin.setExcess(cell, basin.excess[cell]);
    else basin.waterMobility[cell] = basin.fluidity[0];
  }
  for (let cell = 0; cell < basin.size; cell++) {
    for (let direction = 0; direction < basin.directions; direction += 2) {
      const link = cell + basin.toLink[direction];
      const transmissibility = basin.transmissibility[link];
      if (transmissibility == 0) continue;
      const other = cell + basin.toNeighbour[direction];
      const waterFrom = basin.potential[cell] > basin.potential[other] ? cell : other;
      basin.waterConductance[link] = transmissibility * basin.waterMobility[waterFrom];
      basin.oilConductance[link] =
        transmissibility * basin.oilMobility[basin.oilDrop(cell, direction) > 0 ? cell : other];
    }
  }
}

/**
 * The oil that each cell gains in a step, in m³, from the conductances and potentials as they stand. `leaving` gets the rates of
 * water and of oil through each opening, and then those withdrawn.
 */
export function basinGains(basin: Basin, duration: f64, openings: i32, gains: F64s, leaving: F64s): void {
  for (let cell = 0; cell < basin.size; cell++) {
    if (basin.role[cell] <= 0) continue;
    let gain = basin.oilSource[cell];
    if (basin.withdrawal[cell] > 0) {
      const oil = basin.withdrawal[cell] * basin.oilShare(cell);
      gain -= oil;
      leaving[2 * openings] += basin.withdrawal[cell] - oil;
      leaving[2 * openings + 1] += oil;
    }
    for (let direction = 0; direction < basin.directions; direction++) {
      const link = cell + basin.toLink[direction];
      if (basin.transmissibility[link] == 0) continue;
      const conductance = basin.oilConductance[link];
      const oil = conductance > 0 ? conductance * basin.oilDrop(cell, direction) : 0;
      gain -= oil;
      const other = cell + basin.toNeighbour[direction];
      const opening = -1 - basin.role[other];
      if (opening < 0) continue;
      leaving[2 * opening] += basin.waterConductance[link] * (basin.potential[cell] - basin.potential[other]);
      leaving[2 * opening + 1] += oil;
    }
    gains[cell] = gain * duration;
  }
}
