// The pressure equation of a waterflood: after a step, the oil and water of each cell must fill its pores.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub, sumLanes } from "../../core/lanes";
import { Reservoir } from "./reservoir";

/** Where neither fluid can leave the cell that it is pushed from, a face still gets this share of a coupling. */
const LEAST_COUPLING: f64 = 1e-3;

/** values[before] where the drop is from it, and otherwise values[after]. */
@inline
function upstream(values: F64s, before: i32, after: i32, drop: v128): v128 {
  return v128.bitselect(values.pair(before), values.pair(after), f64x2.ge(drop, both(0)));
}


@inline
function sumOnFace(values: F64s, before: i32, after: i32): v128 {
  return add(values.pair(before), values.pair(after));
}


@inline
function dropOnFace(values: F64s, before: i32, after: i32): v128 {
  return sub(values.pair(before), values.pair(after));
}


@inline
function moveAcross(outflow: F64s, before: i32, after: i32, rate: v128): void {
  outflow.setPair(before, add(outflow.pair(before), rate));
  outflow.setPair(after, sub(outflow.pair(after), rate));
}

/**
 * Along one axis, with each fluid's mobility taken upstream of its own potential: sets the total `flux`, its derivative
 * `coupling` and the buoyancy, and adds to each cell's outflow of water and oil. Densities are at the surface.
 */
export function floodFaceFluxes(
  reservoir: Reservoir,
  axis: i32,
  waterDensity: f64,
  oilDensity: f64,
  flux: F64s,
  coupling: F64s,
  waterOutflow: F64s,
  oilOutflow: F64s,
): void {
  const stride = reservoir.offsets[2 * axis + 1];
  const transmissibility = reservoir.transmissibility[axis];
  const buoyancy = reservoir.buoyancy[axis];
  const waterShrinkage = reservoir.waterShrinkage;
  const oilShrinkage = reservoir.oilShrinkage;
  const waterMobility = reservoir.waterMobility;
  const oilMobility = reservoir.oilMobility;
  const head = reservoir.head;
  const pressure = reservoir.pressure;
  const capillaryPressure = reservoir.capillaryPressure;
  for (let after = stride, size = reservoir.size; after < size; after += 2) {
    const before = after - stride;
    const climb = dropOnFace(head, before, after);
    const waterWeight = mul(mul(both(waterDensity / 2), sumOnFace(waterShrinkage, before, after)), climb);
    const oilWeight = mul(mul(both(oilDensity / 2), sumOnFace(oilShrinkage, before, after)), climb);
    const lift = sub(oilWeight, waterWeight);
    buoyancy.setPair(after, lift);
    const oilDrop = sub(dropOnFace(pressure, before, after), oilWeight);
    const waterDrop = sub(add(oilDrop, lift), dropOnFace(capillaryPressure, before, after));

    const link = transmissibility.pair(after);
    const waterLink = mul(link, upstream(waterMobility, before, after, waterDrop));
    const oilLink = mul(link, upstream(oilMobility, before, after, oilDrop));
    const least = mul(
      mul(both(LEAST_COUPLING), link),
      f64x2.pmin(
        add(waterMobility.pair(before), oilMobility.pair(before)),
        add(waterMobility.pair(after), oilMobility.pair(after)),
      ),
    );
    coupling.setPair(after, f64x2.pmax(add(waterLink, oilLink), least));
    const water = mul(waterLink, waterDrop);
    const oil = mul(oilLink, oilDrop);
    flux.setPair(after, add(water, oil));
    moveAcross(waterOutflow, before, after, mul(water, upstream(waterShrinkage, before, after, waterDrop)));
    moveAcross(oilOutflow, before, after, mul(oil, upstream(oilShrinkage, before, after, oilDrop)));
  }
}

/** excess += (amount perTime - outflow) / b: the room that a fluid would need after a step, over its length. */
export function addRoomNeeded(
  n: i32,
  perTime: f64,
  amount: F64s,
  outflow: F64s,
  shrinkage: F64s,
  excess: F64s,
): void {
  for (let i = 0; i < n; i += 2) {
    const left = sub(mul(amount.pair(i), both(perTime)), outflow.pair(i));
    excess.setPair(i, add(excess.pair(i), divOrZero(left, shrinkage.pair(i))));
  }
}

/** out = the room that a rise of 1 Pa makes in each cell, over the length of the step. */
export function floodStorage(
  reservoir: Reservoir,
  step: f64,
  rock: f64,
  water: F64s,
  oil: F64s,
  out: F64s,
): void {
  for (let i = 0; i < reservoir.size; i += 2) {
    const fluids = addProduct(oil.pair(i), reservoir.saturation.pair(i), sub(water.pair(i), oil.pair(i)));
    out.setPair(i, mul(mul(reservoir.poreVolume.pair(i), both(1 / step)), add(fluids, both(rock))));
  }
}

/** out = flux + coupling times the drop in `change`, on the faces of one axis. */
export function correctLinkFlux(
  n: i32,
  stride: i32,
  flux: F64s,
  coupling: F64s,
  change: F64s,
  out: F64s,
): void {
  for (let after = stride; after < n; after += 2)
    out.setPair(
      after,
      addProduct(flux.pair(after), coupling.pair(after), dropOnFace(change, after - stride, after)),
    );
}

/** The sum over the cells of how far those amounts are from filling the pores, in m³. */
export function sumVolumeErrors(reservoir: Reservoir, water: F64s, oil: F64s): f64 {
  let total = both(0);
  for (let i = 0; i < reservoir.size; i += 2) {
    const needed = add(
      divOrZero(water.pair(i), reservoir.waterShrinkage.pair(i)),
      divOrZero(oil.pair(i), reservoir.oilShrinkage.pair(i)),
    );
    total = add(total, f64x2.abs(sub(needed, reservoir.poreVolume.pair(i))));
  }
  return sumLanes(total);
}
