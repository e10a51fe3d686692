// The rotor's history, from the time, speed and ∫ω²dt in the scans' headers.
import { Rotor, type SpeedChange } from "../../centrifuge/rotor.js";
import { isSameSpeed, type ScanHeader, scanName } from "../../centrifuge/scan.js";
import { missingKey } from "../../core/schema.js";
import { indexOfLargest, median } from "../../core/statistics.js";
import { formatNumber } from "../../core/text.js";
import { units } from "../../core/units.js";

/** In rad/s². A lag that would need a gentler start than the slowest is a wait before the start. */
const [USUAL_ACCELERATION, SLOWEST_ACCELERATION] = [280 * units.rpm, 50 * units.rpm];

interface Stage {
  speed: number;
  first: ScanHeader;
  last: ScanHeader;
}

function stagesOf(scans: readonly ScanHeader[]): Stage[] {
  const runs: ScanHeader[][] = [];
  for (const scan of scans) {
    const run = runs.at(-1);
    if (run && isSameSpeed(run[0].speed, scan.speed)) run.push(scan);
    else runs.push([scan]);
  }
  return runs.map((run) => ({
    speed: median(run.map(({ speed = 0 }) => speed)),
    first: run[0],
    last: run[run.length - 1],
  }));
}

/** A linear ramp from rest loses two thirds of its time. */
function startOf({ speed, first: { time, omega2t } }: Stage): SpeedChange {
  const lag = omega2t ? Math.max(0, time - omega2t / speed ** 2) : 0;
  const ramp = Math.min(1.5 * lag, 3 * (time - lag), speed / SLOWEST_ACCELERATION);
  return { at: ramp === 1.5 * lag ? 0 : lag - ramp / 1.5, speed, ramp };
}

/** Places a change between two scans, so that the later one has its ∫ω²dt. */
function changeBetween(before: Stage, { speed, first }: Stage, earlier: SpeedChange[]): SpeedChange {
  if (!first.omega2t)
    throw missingKey("rotor", "The speed changes, and the scans have no ∫ω²dt to tell when.");
  const { at, ramp: lastRamp } = earlier[earlier.length - 1];
  const from = Math.max(before.last.time, at + lastRamp);
  const ramp = Math.max(0, Math.min(Math.abs(speed - before.speed) / USUAL_ACCELERATION, first.time - from));
  const ifAtOnce = Rotor.of([...earlier, { at: from, speed, ramp }]).omega2t(0, first.time);
  const wait = (ifAtOnce - first.omega2t) / (speed ** 2 - before.speed ** 2);
  return { at: from + Math.max(0, Math.min(wait, first.time - from - ramp)), speed, ramp };
}

export function rotorFromHeaders(scans: readonly ScanHeader[]): Rotor {
  if (scans.some(({ speed }) => speed === undefined))
    throw missingKey("rotor", "Not every scan has a speed.");
  const stages = stagesOf(scans.filter(({ speed }) => speed));
  if (stages.length === 0) throw missingKey("rotor", "The scans say that the rotor stood still.");
  const changes = [startOf(stages[0])];
  stages.slice(1).forEach((stage, i) => changes.push(changeBetween(stages[i], stage, changes)));
  return Rotor.of(changes);
}

/** s is in error by the same share as ∫ω²dt. */
export function clockWarnings(scans: readonly ScanHeader[], rotor: Rotor): string[] {
  const errors = scans.map(({ time, omega2t, speed = 0 }) => {
    const gap = Math.abs(rotor.omega2t(0, time) - (omega2t ?? 0));
    // Times are whole seconds.
    return omega2t && gap > 2 * speed ** 2 ? gap / omega2t : 0;
  });
  const worst = indexOfLargest(errors);
  if (errors[worst] < 0.01) return [];
  return [
    `The ∫ω²dt of ${scanName(scans[worst])} differs by ${formatNumber(100 * errors[worst], 2)} % from what its time and the rotor's speed give. The times are used; if they are wrong, so is s.`,
  ];
}
