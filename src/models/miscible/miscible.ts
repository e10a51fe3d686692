import { siSchema } from "../../core/measures.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { Displacement } from "./displacement.js";
import { History } from "./history.js";
import { type MiscibleOptions, miscibleSchema, type MiscibleSettings } from "./options.js";
import type { MiscibleResult, MiscibleStep } from "./result.js";

function* displace(
  settings: MiscibleSettings,
  control: RunControl,
): Generator<MiscibleStep, MiscibleResult, void> {
  const { end } = settings.time;
  const run: Displacement = new Displacement(settings, () =>
    reportProgress(control, "Displacing", run.time / end),
  );
  const history = new History(run);
  const snapshots: MiscibleResult["snapshots"] = [];
  for (;;) {
    run.solveFlow();
    history.record();
    if (run.pace.keepsFields(run.time)) snapshots.push({ time: run.time, ...run.mixtureFields() });
    if (run.pace.done) break;
    run.advance();
    const { wells: _wells, sides: _sides, ...now } = history.read();
    yield {
      ...now,
      concentration: () => run.solvent.scheme.concentration.read(),
      fields: () => run.fields(),
    };
  }
  reportProgress(control, "Displacing", 1);
  return history.result(snapshots);
}

/**
 * A miscible run as an iterator, which yields after every step of the flow and returns the result at the end.
 *
 * @example
 * for (const { time, producedConcentration } of miscibleSteps(options)) if (producedConcentration > 0.9) break;
 */
export function miscibleSteps(
  options: MiscibleOptions,
  control: RunControl = {},
): Generator<MiscibleStep, MiscibleResult, void> {
  return displace(parseOptions(siSchema(miscibleSchema), options), control);
}

/**
 * One fluid displacing another that it mixes with, and the chemical components that they carry.
 *
 * @example
 * const { mD, cP, day } = units;
 * const flood = miscible({
 *   domain: grid({ size: [100, 100], cells: [50, 50] }),
 *   fluids: { resident: { viscosity: 5 * cP }, injected: { viscosity: 1 * cP } },
 *   rock: { permeability: 200 * mD, porosity: 0.2 },
 *   wells: [{ at: [0, 0], rate: 10 / day }, { name: "P", at: [100, 100], pressure: 0 }],
 *   time: { end: 200 * day },
 * });
 * flood.summary.recovery; // 0.758, after one pore volume
 */
export function miscible(options: MiscibleOptions, control: RunControl = {}): MiscibleResult {
  return runToEnd(miscibleSteps(options, control));
}
