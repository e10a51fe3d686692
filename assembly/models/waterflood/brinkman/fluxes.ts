// The flux of water through a side. The two lanes are the side's two Gauss points.
import { add, addProduct, both, divOrZero, mul, sub } from "../../../core/lanes";
import { Tables } from "../reservoir";
import { FloodCrossings } from "./triangles";

/** f flow + b pull */
@inline
export function waterFlux(tables: Tables, rock: i32, saturation: v128, flow: f64, pull: f64): v128 {
  const one = tables.rowAt(rock, f64x2.extract_lane(saturation, 0));
  const two = tables.rowAt(rock, f64x2.extract_lane(saturation, 1));
  const past = sub(saturation, f64x2(one.start, two.start));
  const share = addProduct(f64x2(one.first, two.first), past, f64x2(one.firstSlope, two.firstSlope));
  const flux = mul(both(flow), share);
  if (pull == 0) return flux;
  const sinking = addProduct(f64x2(one.second, two.second), past, f64x2(one.secondSlope, two.secondSlope));
  return addProduct(flux, both(pull), sinking);
}


@inline
function totalMobility(tables: Tables, rock: i32, saturation: v128): v128 {
  const one = tables.rowAt(rock, f64x2.extract_lane(saturation, 0));
  const two = tables.rowAt(rock, f64x2.extract_lane(saturation, 1));
  const past = sub(saturation, f64x2(one.start, two.start));
  return addProduct(f64x2(one.third, two.third), past, f64x2(one.thirdSlope, two.thirdSlope));
}

/**
 * Godunov's flux between two rocks, after Adimurthi, Jaffré and Veerappa Gowda, "The DFLU flux for systems of
 * conservation laws" (2013). Where the flux has a hump, it is the less of what one side can send and the other take.
 */
@inline
export function dfluFlux(
  tables: Tables,
  crossings: FloodCrossings,
  at: i32,
  rockFrom: i32,
  rockTo: i32,
  from: v128,
  to: v128,
): v128 {
  const flow = crossings.flow[at];
  const turnFrom = both(crossings.turnFrom[at]);
  const turnTo = both(crossings.turnTo[at]);
  const hasHump = crossings.pullFrom[at] > 0;
  const sender = hasHump ? f64x2.pmin(from, turnFrom) : f64x2.pmax(from, turnFrom);
  const taker = hasHump ? f64x2.pmax(to, turnTo) : f64x2.pmin(to, turnTo);
  const sent = waterFlux(tables, rockFrom, sender, flow, crossings.pullFrom[at]);
  const taken = waterFlux(tables, rockTo, taker, flow, crossings.pullTo[at]);
  return hasHump ? f64x2.pmin(sent, taken) : f64x2.pmax(sent, taken);
}

/** Each fluid has the mobility of the side that it comes from, as in Brenier and Jaffré (1991). */
@inline
export function upstreamFlux(
  tables: Tables,
  flow: f64,
  pull: f64,
  rockFrom: i32,
  rockTo: i32,
  from: v128,
  to: v128,
): v128 {
  const totalFrom = totalMobility(tables, rockFrom, from);
  const totalTo = totalMobility(tables, rockTo, to);
  let water = mul(totalFrom, waterFlux(tables, rockFrom, from, 1, 0));
  let oil = sub(totalFrom, water);
  const waterTo = mul(totalTo, waterFlux(tables, rockTo, to, 1, 0));
  // The fluid that gravity helps goes with the flow, and may turn the other one back.
  if (pull > 0)
    oil = v128.bitselect(sub(totalTo, waterTo), oil, f64x2.gt(mul(water, both(pull)), both(flow)));
  else water = v128.bitselect(waterTo, water, f64x2.gt(mul(oil, both(-pull)), both(flow)));
  return mul(divOrZero(water, add(water, oil)), addProduct(both(flow), oil, both(pull)));
}
