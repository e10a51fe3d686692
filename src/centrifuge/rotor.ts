import { SiltflowError } from "../core/errors.js";
import { fittingUnit, inUnit } from "../core/presentation.js";
import { formatNumber } from "../core/text.js";
import { units } from "../core/units.js";

/** From time `at`, the speed goes linearly to `speed` over `ramp`. In rad/s and s. */
export interface SpeedChange {
  at: number;
  speed: number;
  ramp: number;
}

/** A stretch of time in which the speed is linear. The last has no end. */
export interface Phase {
  from: number;
  to: number;
  speed: number;
  acceleration: number;
}

/** Far above any rotor, and below what a speed in rpm looks like when it is read as rad/s. */
const FASTEST = 190_000 * units.rpm;

/** A velocity run is told in minutes, and an equilibrium run in hours. */
export function clockUnit(times: readonly number[]): string {
  return fittingUnit(
    times.map((time) => time / 10),
    ["s", "min", "h"],
  );
}

/** The rotor's speed against time. It is at rest before its first change. */
export class Rotor {
  private constructor(readonly phases: readonly Phase[]) {}

  static of(changes: readonly SpeedChange[]): Rotor {
    const phases: Phase[] = [];
    let [time, speed] = [0, 0];
    changes.forEach(({ at, speed: next, ramp }, index) => {
      const key = index === 0 ? "rotor" : `rotor.changes.${index - 1}`;
      const bad = (name: string, reason: string, hint?: string): SiltflowError =>
        new SiltflowError("bad-value", reason, { key: `${key}.${name}`, hint });
      if (next < 0 || next > FASTEST)
        throw bad(
          "speed",
          `No rotor turns at ${inUnit(next, "rpm")} rpm.`,
          'A bare number is in rad/s; write "50000 rpm".',
        );
      if (ramp < 0) throw bad("ramp", "This cannot be negative.");
      if (at < time) throw bad("at", `The change before it is not over until ${formatNumber(time)} s.`);
      if (at > time) phases.push({ from: time, to: at, speed, acceleration: 0 });
      if (ramp > 0) phases.push({ from: at, to: at + ramp, speed, acceleration: (next - speed) / ramp });
      [time, speed] = [at + ramp, next];
    });
    return new Rotor([...phases, { from: time, to: Infinity, speed, acceleration: 0 }]);
  }

  static steady(speed: number): Rotor {
    return Rotor.of([{ at: 0, speed, ramp: 0 }]);
  }

  /** At a jump, the speed before it. */
  speedAt(time: number): number {
    const { from, speed, acceleration } = this.phases.find(({ to }) => time <= to) as Phase;
    return speed + acceleration * (time - from);
  }

  /** ∫ω²dt over a stretch of time. */
  omega2t(start: number, end: number): number {
    let sum = 0;
    for (const { from, to, speed, acceleration } of this.phases) {
      const early = Math.max(start, from);
      const late = Math.min(end, to);
      const first = speed + acceleration * (early - from);
      const last = speed + acceleration * (late - from);
      if (late > early) sum += ((late - early) * (first * first + first * last + last * last)) / 3;
    }
    return sum;
  }

  /** The mean of ω² over a stretch of time. */
  meanSquare(start: number, end: number): number {
    return end > start ? this.omega2t(start, end) / (end - start) : this.speedAt(end) ** 2;
  }

  /** The speeds that it holds or passes through at the ends of its phases, up to a time. */
  speedsUntil(end: number): number[] {
    const begun = this.phases.filter(({ from }) => from < end || from === 0);
    return [...new Set(begun.map(({ to }) => this.speedAt(Math.min(to, end))))];
  }

  /** The same run, on a clock that starts later. */
  since(start: number): Rotor {
    const left = this.phases.filter(({ to }) => to > start);
    return new Rotor(
      left.map(({ from, to, speed, acceleration }) => ({
        from: Math.max(0, from - start),
        to: to - start,
        speed: speed + acceleration * Math.max(0, start - from),
        acceleration,
      })),
    );
  }
}
