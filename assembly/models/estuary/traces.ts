// What the inner and outer edges share.
import { F64s } from "../../core/arrays";
import { greater, lesser } from "../../core/extremes";
import { add, both } from "../../core/lanes";
import { ModalCells } from "./cells";
import { high, inner, low, pairOf, times } from "./rows";

/**
 * The fluxes of water and of momentum along the normal, by Harten, Lax and van Leer. Each side's share is written apart,
 * so that rounding cannot draw water from a dry one.
 */
@inline
export function waveFluxes(gravity: f64, depth: f64, speed: f64, farDepth: f64, farSpeed: f64): v128 {
  const celerity = f64x2.sqrt(times(gravity, pairOf(depth, farDepth)));
  const back = lesser(0, lesser(speed - low(celerity), farSpeed - high(celerity)));
  const forth = greater(0, greater(speed + low(celerity), farSpeed + high(celerity)));
  if (forth == back) return both(0);
  const leaving = forth * depth * (speed - back);
  const arriving = back * farDepth * (forth - farSpeed);
  const pressure = 0.5 * gravity * (forth * depth * depth - back * farDepth * farDepth);
  return times(
    1 / (forth - back),
    pairOf(leaving + arriving, leaving * speed + arriving * farSpeed + pressure),
  );
}

/** The interior penalty over the coefficient of mixing, in 1/m: a third more than stability needs. */
@inline
export function penaltyOf(modes: i32, lengthOverArea: f64): f64 {
  return (modes == 3 ? 2.0 : 6.0) * lengthOverArea;
}

/** out = the derivatives along a direction of a cell's modes but the first, at the row that starts at `at`. */
@inline
export function slopesAlong(cells: ModalCells, cell: i32, at: i32, direction: v128, out: F64s): void {
  const byFirst = inner(direction, cells.gradient.pair(4 * cell));
  const bySecond = inner(direction, cells.gradient.pair(4 * cell + 2));
  for (let mode = cells.modes & 1; mode < cells.modes; mode += 2)
    out.setPair(
      mode,
      add(times(byFirst, cells.first.pair(at + mode)), times(bySecond, cells.second.pair(at + mode))),
    );
}
