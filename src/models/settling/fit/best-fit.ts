// The stages of a fit, and the cells that each is run on.
import type { RunControl } from "../../../core/progress.js";
import { planWith, resolutionFor, schemeFor } from "../batch/schemes.js";
import { intervalsAt } from "./intervals.js";
import type { MeasuredTest } from "./measured-test.js";
import { Misfit, type Outcome, rootMeanSquare, type Setup } from "./misfit.js";
import type { Parameters } from "./parameters.js";
import type { SettlingFit } from "./result.js";
import { descend, roughSearch } from "./search.js";
import { SENSOR_WIDTH } from "./simulate.js";

/** The rough search spreads the interface over this share of the height, so that a sensor feels it from afar. */
const ROUGH_WIDTH = 0.08;
/** Cells for profiles are doubled until that changes the readings by this share of the residuals, or of the start. */
const [OF_RESIDUALS, OF_START] = [0.25, 1e-3];
/** Or until there are this many times the scheme's fewest. */
const MOST_MULTIPLE = 16;

export interface BestFit extends Pick<SettlingFit, "parameters" | "correlation"> {
  values: number[];
  hasSettled: boolean;
  setups: Setup[];
  outcomes: Outcome[];
}

class Stages {
  constructor(
    private readonly parameters: Parameters,
    private readonly tests: readonly MeasuredTest[],
    private readonly control: RunControl,
  ) {}

  /** On a multiple of the scheme's fewest cells. */
  coarse(values: readonly number[], multiple: number, width: number, finer?: Misfit): Misfit {
    const all = this.parameters.settingsWith(values);
    const setups = this.tests.map((test) => {
      const settings = test.settingsWith(all);
      const scheme = schemeFor(test.columnWith(all), settings);
      const cells = Math.min(multiple * scheme.trialCells, settings.method.cells ?? Infinity);
      return { test, scheme, plan: planWith(cells, [test.end], settings.time.step), width };
    });
    const isFinest = finer?.setups.every(({ plan }, at) => plan.cells === setups[at].plan.cells);
    return new Misfit(this.parameters, setups, this.control, isFinest ? undefined : finer);
  }

  /** On the cells that meet the tolerance. */
  fine(values: readonly number[]): Misfit {
    const all = this.parameters.settingsWith(values);
    const setups = this.tests.map((test) => {
      const [settings, column] = [test.settingsWith(all), test.columnWith(all)];
      const scheme = schemeFor(column, settings);
      const { plan } = resolutionFor(column, scheme, settings, [test.end], this.control);
      const setup = { test, scheme, plan, width: SENSOR_WIDTH };
      return test.isProfile && !settings.method.cells ? this.#resolvingProfiles(setup, values) : setup;
    });
    return new Misfit(this.parameters, setups, this.control);
  }

  /** Cells that place the interface well may still blur a front as it passes a sensor. */
  #resolvingProfiles(setup: Setup, values: readonly number[]): Setup {
    const { plan, scheme } = setup;
    const withCells = (cells: number): Setup => ({ ...setup, plan: planWith(cells, plan.stops, plan.step) });
    const outcomeWith = (cells: number): Outcome =>
      new Misfit(this.parameters, [withCells(cells)], this.control).outcomesAt(values)[0];
    for (let cells = plan.cells, coarser = outcomeWith(Math.ceil(cells / 2)); ; cells *= 2) {
      const own = outcomeWith(cells);
      const gridError = rootMeanSquare(own.simulated.map((value, row) => value - coarser.simulated[row]));
      const allowed = Math.max(OF_RESIDUALS * rootMeanSquare(own.residuals), OF_START * own.column.initial);
      if (gridError <= allowed || 2 * cells > MOST_MULTIPLE * scheme.trialCells)
        return { ...withCells(cells), gridError };
      coarser = own;
    }
  }
}

export function bestFit(
  parameters: Parameters,
  tests: readonly MeasuredTest[],
  confidence: number,
  control: RunControl,
): BestFit {
  const stages = new Stages(parameters, tests, control);
  if (parameters.list.length === 0) {
    const only = stages.fine([]);
    const outcomes = only.outcomesAt([]);
    return { values: [], parameters: [], correlation: [], hasSettled: true, setups: only.setups, outcomes };
  }
  const rough = roughSearch(stages.coarse(parameters.starts, 1, ROUGH_WIDTH), control);
  const fine = stages.fine(rough);
  const misfit = stages.coarse(rough, 2, SENSOR_WIDTH, fine);
  const best = descend(
    misfit,
    rough,
    { rounds: 8, enough: 0.25, keepsSteps: true },
    { ...control, stage: "Fitting" },
  );
  return { ...best, ...intervalsAt(misfit, best, confidence), setups: fine.setups };
}
