// When the user's data jump. A step must end there, or a slug would bring the wrong amount.
import { SiltflowError } from "../../core/errors.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import type { MiscibleSettings } from "./options.js";

/** A pulse of a formula or function that is shorter than the run over this may be missed. */
const SAMPLES = 2000;

/** The time in which an inlet or a component brings anything. */
export interface Window {
  from?: number;
  until?: number;
}

export const isWithin = ({ from = -Infinity, until = Infinity }: Window, time: number): boolean =>
  time >= from && time < until;

function windowEnds({ wells, boundary, sources, components }: MiscibleSettings): number[] {
  return Object.entries({ wells, boundary, sources, components }).flatMap(([group, members]) =>
    Object.entries(members as Record<string, Window | undefined>).flatMap(([name, { from, until } = {}]) => {
      if (from !== undefined && until !== undefined && until <= from)
        throw new SiltflowError("bad-value", "This must be later than from.", {
          key: `${group}.${name}.until`,
        });
      return [from ?? [], until ?? []].flat();
    }),
  );
}

/** The first moment after each jump: bisection follows a change for as long as most of it is in one half. */
function scan(schedule: Coefficient, end: number): number[] {
  // Unequal weights keep one face's rise from hiding another's fall.
  const sample = (time: number): { time: number; value: number } => ({
    time,
    value: schedule
      .at(time)
      .view()
      .reduce((sum, own, site, { length }) => sum + own * (1 + site / length), 0),
  });
  const samples = Array.from({ length: SAMPLES + 1 }, (_, i) => sample((end * i) / SAMPLES));
  return samples.slice(1).flatMap((high, i) => {
    let low = samples[i];
    const least = 0.75 * Math.abs(high.value - low.value) + 1e-12 * Math.abs(high.value);
    while (Math.abs(high.value - low.value) > least) {
      if (high.time - low.time < 1e-15 * end) return [high.time];
      const middle = sample((low.time + high.time) / 2);
      if (Math.abs(middle.value - low.value) > Math.abs(high.value - middle.value)) high = middle;
      else low = middle;
    }
    return [];
  });
}

/** The ends of the windows, and the jumps of those coefficients, within the run. */
export function jumpsOf(settings: MiscibleSettings, schedules: readonly Coefficient[]): number[] {
  const { end } = settings.time;
  const found = schedules.filter(({ varies }) => varies).flatMap((schedule) => scan(schedule, end));
  return [...windowEnds(settings), ...found].filter((time) => time >= 0 && time < end * (1 - 1e-12));
}
