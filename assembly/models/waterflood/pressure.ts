// The pressure equation of a waterflood: after a step, the oil and water of each cell must fill its pores.
import { F64List, F64s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, maxLane, mul, sub, sumLanes } from "../../core/lanes";
import { dropOnFace, netInflow, sumAround, sumOnFace, upstream } from "./faces";
import { Reservoir } from "./reservoir";

/** Where neither fluid can leave the cell that it is pushed from, a face still gets this share of a coupling. */
const LEAST_COUPLING: f64 = 1e-3;

/** Whether g · x is the same on both sides of each face of an axis that fluid can pass. */
export function isLevelAlong(n: i32, stride: i32, transmissibility: F64s, head: F64s): bool {
  for (let after = stride; after < n; after++)
    if (transmissibility[after] != 0 && head[after] != head[after - stride]) return false;
  return true;
}

/** `floodFaceFluxes` where both fluids have the same potential, which takes half the work. */
function mixedFaceFluxes(reservoir: Reservoir, axis: i32, flux: F64s, coupling: F64s): f64 {
  const stride = reservoir.strideOf(axis);
  const transmissibility = reservoir.transmissibility[axis];
  const waterCrossing = reservoir.waterCrossing[axis];
  const oilCrossing = reservoir.oilCrossing[axis];
  let largest = both(0);
  for (let after = stride, size = reservoir.size; after < size; after += 2) {
    const before = after - stride;
    const drop = dropOnFace(reservoir.pressure, before, after);
    const waterLink = mul(
      transmissibility.pair(after),
      upstream(reservoir.waterMobility, before, after, drop),
    );
    const oilLink = mul(transmissibility.pair(after), upstream(reservoir.oilMobility, before, after, drop));
    const water = mul(waterLink, drop);
    const oil = mul(oilLink, drop);
    coupling.setPair(after, add(waterLink, oilLink));
    flux.setPair(after, add(water, oil));
    largest = f64x2.pmax(largest, f64x2.abs(add(water, oil)));
    waterCrossing.setPair(after, mul(water, upstream(reservoir.waterShrinkage, before, after, drop)));
    oilCrossing.setPair(after, mul(oil, upstream(reservoir.oilShrinkage, before, after, drop)));
  }
  return maxLane(largest);
}

/**
 * Along one axis, with each fluid's mobility taken upstream of its own potential: sets the total `flux`, its derivative
 * `coupling`, the buoyancy, and the rates at which water and oil cross. Returns the largest size of a total flux.
 * Densities are at the surface.
 */
export function floodFaceFluxes(
  reservoir: Reservoir,
  axis: i32,
  waterDensity: f64,
  oilDensity: f64,
  flux: F64s,
  coupling: F64s,
): f64 {
  if (reservoir.isMixed[axis]) return mixedFaceFluxes(reservoir, axis, flux, coupling);
  const stride = reservoir.strideOf(axis);
  const waterCrossing = reservoir.waterCrossing[axis];
  const oilCrossing = reservoir.oilCrossing[axis];
  const transmissibility = reservoir.transmissibility[axis];
  const buoyancy = reservoir.buoyancy[axis];
  const waterShrinkage = reservoir.waterShrinkage;
  const oilShrinkage = reservoir.oilShrinkage;
  const waterMobility = reservoir.waterMobility;
  const oilMobility = reservoir.oilMobility;
  const head = reservoir.head;
  const pressure = reservoir.pressure;
  const capillaryPressure = reservoir.capillaryPressure;
  let largest = both(0);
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
    largest = f64x2.pmax(largest, f64x2.abs(add(water, oil)));
    waterCrossing.setPair(after, mul(water, upstream(waterShrinkage, before, after, waterDrop)));
    oilCrossing.setPair(after, mul(oil, upstream(oilShrinkage, before, after, oilDrop)));
  }
  return maxLane(largest);
}

/**
 * excess = the room that each cell's fluids would lack after a step of those crossings, times `perTime`. Returns the
 * sum of the sizes of both fluids' net inflows.
 */
export function floodExcess(reservoir: Reservoir, perTime: f64, water: F64s, oil: F64s, excess: F64s): f64 {
  const rate = both(perTime);
  let inflows = both(0);
  for (let i = 0, size = reservoir.size; i < size; i += 2) {
    const waterInflow = netInflow(reservoir, reservoir.waterCrossing, i);
    const oilInflow = netInflow(reservoir, reservoir.oilCrossing, i);
    const waterRoom = divOrZero(
      addProduct(waterInflow, water.pair(i), rate),
      reservoir.waterShrinkage.pair(i),
    );
    const oilRoom = divOrZero(addProduct(oilInflow, oil.pair(i), rate), reservoir.oilShrinkage.pair(i));
    excess.setPair(i, add(sub(waterRoom, mul(reservoir.poreVolume.pair(i), rate)), oilRoom));
    inflows = add(inflows, add(f64x2.abs(waterInflow), f64x2.abs(oilInflow)));
  }
  return sumLanes(inflows);
}

/**
 * anchor = the room that a rise of 1 Pa makes in each cell, over the length of the step, and `tether` of its couplings.
 * `rock`, `water` and `oil` are compressibilities.
 */
export function floodAnchors(
  reservoir: Reservoir,
  length: f64,
  rock: f64,
  water: F64s,
  oil: F64s,
  tether: f64,
  couplings: F64List,
  anchor: F64s,
): void {
  const perLength = both(1 / length);
  for (let i = 0, size = reservoir.size; i < size; i += 2) {
    const fluids = addProduct(oil.pair(i), reservoir.saturation.pair(i), sub(water.pair(i), oil.pair(i)));
    const storage = mul(mul(reservoir.poreVolume.pair(i), perLength), add(fluids, both(rock)));
    anchor.setPair(i, addProduct(storage, both(tether), sumAround(reservoir, couplings, i)));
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
