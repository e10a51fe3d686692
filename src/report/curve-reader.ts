import type { Curve } from "../core/presentation.js";
import type { Axis, Frame } from "./axes.js";
import { clampIndex, type Cursor, type Reader } from "./drawing.js";

/** Left and right go along a curve, and up and down to the other curves. `ramp` is the scale of their levels. */
export function curveReader(curves: Curve[], frame: Frame, [across, up]: Axis[], ramp?: Axis): Reader {
  const placeOf = ([point, curve]: Cursor): number[] => [
    frame.left + frame.width * across.unbounded(curves[curve].x[point]),
    frame.bottom - frame.height * up.unbounded(curves[curve].y[point]),
  ];
  const isDrawn = (cursor: Cursor): boolean => frame.holds(placeOf(cursor), 0.5);
  const closest = (among: Iterable<number>, distanceOf: (place: number[]) => number): Cursor | undefined => {
    let [best, least]: [Cursor | undefined, number] = [undefined, Infinity];
    for (const curve of among) {
      for (let point = 0; point < curves[curve].x.length; point++) {
        const distance = distanceOf(placeOf([point, curve]));
        if (distance < least && isDrawn([point, curve])) [best, least] = [[point, curve], distance];
      }
    }
    return best;
  };
  const along = ([point, curve]: Cursor, steps: number): Cursor => {
    const { x } = curves[curve];
    const way = Math.sign(steps) * (x[x.length - 1] < x[0] ? -1 : 1);
    for (let next = point + way, left = Math.abs(steps); left > 0 && next in x; next += way)
      if (isDrawn([next, curve])) [point, left] = [next, left - 1];
    return [point, curve];
  };
  return {
    nearest: ([x, y]) =>
      frame.holds([x, y], 8)
        ? closest(curves.keys(), (place) => Math.hypot(place[0] - x, place[1] - y))
        : undefined,
    step(from, right, rise) {
      const nearestTo = (x: number, order: number[]): Cursor | undefined =>
        order.reduce<Cursor | undefined>(
          (found, curve) => found ?? closest([curve], (place) => Math.abs(place[0] - x)),
          undefined,
        );
      if (!from) return nearestTo(frame.x(0.5), [...curves.keys()]);
      if (rise === 0) return along(from, right);
      const { length } = curves;
      const others = curves.map((_, turn) => (from[1] + length - Math.sign(rise) * (turn + 1)) % length);
      return nearestTo(placeOf(from)[0], others);
    },
    read([wanted, curve]) {
      const { label, level, style, x, y } = curves[curve];
      const point = clampIndex(wanted, x.length);
      const isFit = style === "fit" && ramp !== undefined;
      const name = label || (isFit ? "Fit" : level !== undefined && ramp?.describe(level));
      return {
        cursor: [point, curve],
        at: placeOf([point, curve]),
        parts: [...(name ? [name] : []), across.describe(x[point]), up.describe(y[point])],
      };
    },
  };
}
