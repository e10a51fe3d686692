// What is kept of a run as it goes, and the result that is made of it.
import { formatNumber } from "../../core/text.js";
import type { Side } from "../../mesh/grid.js";
import type { Carried, Displacement } from "./displacement.js";
import { openSides } from "./flow.js";
import type { Balance, Breakthrough, MiscibleResult, MiscibleStep, Port, WellState } from "./result.js";
import { netRate } from "./wells.js";

/** A port, with the rate in m³/s at which it produces. */
type Reading<State extends Port = Port> = State & { produces: number };

interface Moment extends Omit<MiscibleStep, "concentration" | "fields"> {
  wells: Reading<WellState>[];
  sides: Reading[];
}

/** Rounding and the solvers leave less than these. */
const NOTABLE_DEFECT = 1e-6;
const NOTABLE_OVERSHOOT = 1e-6;

function balanceOf({ scheme, initial }: Carried): Balance {
  const [{ entered, left }, held] = [scheme.exchanged(), scheme.held()];
  const made = held - initial - entered + left;
  const scale = Math.max(initial + Math.abs(entered), Math.abs(left));
  return { initial, entered, left, held, defect: made === 0 ? 0 : made / (scale || Math.abs(held)) };
}

export class History {
  readonly #moments: Moment[] = [];
  readonly #sides: Side[];
  readonly #poreVolume: number;
  /** Of the injected fluid and each component, after any step. */
  readonly #bounds: { min: number; max: number }[];

  constructor(private readonly run: Displacement) {
    const { space, poreVolume, cells } = run.reservoir;
    const open = openSides(run.settings.boundary);
    this.#sides = cells.grid.sides.filter(({ name }) => name in open);
    this.#poreVolume = space.kernels.sum(poreVolume.fine.length, poreVolume.fine);
    this.#bounds = run.all.map(() => ({ min: Infinity, max: -Infinity }));
  }

  /** The present, with the flow as it was last solved or extrapolated. */
  read(): Moment {
    const { run } = this;
    const { time, solvent, carrier } = run;
    const [bores, ...componentBores] = run.all.map(({ inlets }) => inlets.boresAt(time));
    const wells = run.flow.wells.list.map((well, index) => {
      const rate = netRate(well, carrier.openings.view());
      return {
        rate,
        pressure: run.flow.wells.pressures[index],
        concentration: bores[index],
        components: run.byComponent((_, component) => componentBores[component][index]),
        produces: Math.max(0, -rate),
      };
    });
    const sides = this.#sides.map((side) => {
      const { inflow, outflow } = carrier.through(side);
      const leaving = ({ scheme }: Carried): number => carrier.leavingThrough(side, scheme.concentration);
      const components = run.byComponent(leaving);
      return { rate: inflow - outflow, concentration: leaving(solvent), components, produces: outflow };
    });
    const total = (of: (port: Reading) => number): number =>
      [...wells, ...sides].reduce((sum, port) => sum + port.produces * of(port), 0);
    const resident = this.#poreVolume - solvent.initial;
    return {
      time,
      poreVolumesInjected: run.volumes.injected / this.#poreVolume,
      recovery:
        resident > 1e-12 * this.#poreVolume ? (solvent.scheme.held() - solvent.initial) / resident : 0,
      producedConcentration: total((port) => port.concentration) / (total(() => 1) || 1),
      wells,
      sides,
    };
  }

  record(): void {
    this.#moments.push(this.read());
    this.run.all.forEach((carried, index) => {
      const [{ min, max }, bounds] = [this.#rangeOf(carried), this.#bounds[index]];
      Object.assign(bounds, { min: Math.min(bounds.min, min), max: Math.max(bounds.max, max) });
    });
  }

  result(snapshots: MiscibleResult["snapshots"]): MiscibleResult {
    const { run } = this;
    const { rock, cells } = run.reservoir;
    const steps = this.#moments.slice(1);
    const last = steps[steps.length - 1];
    const wells = run.flow.wells.list.map(({ name, at }, index) => {
      const { series, state } = this.#follow(({ wells: own }) => own[index]);
      const pressure = steps.map(({ wells: own }) => own[index].pressure);
      return {
        name,
        series: { ...series, pressure },
        state: { at, ...state, pressure: last.wells[index].pressure },
      };
    });
    const sides = this.#sides.map(({ name }, index) => ({
      name,
      ...this.#follow(({ sides: own }) => own[index]),
    }));
    const breakthroughs = [...wells, ...sides].flatMap(({ state }) => state.breakthrough ?? []);
    const balances = run.all.map(balanceOf);
    const { massBalance: flowBalance, ...health } = run.flow.health;
    const massBalance = Math.max(...balances.map(({ defect }) => Math.abs(defect)));
    return {
      model: "miscible",
      summary: {
        recovery: last.recovery,
        poreVolumesInjected: last.poreVolumesInjected,
        poreVolume: this.#poreVolume,
        volumes: { ...run.volumes },
        breakthrough: breakthroughs.sort((a, b) => a.time - b.time)[0] ?? null,
        producedConcentration: last.producedConcentration,
        concentration: { ...this.#rangeOf(run.solvent), mean: balances[0].held / this.#poreVolume },
        wells: Object.fromEntries(wells.map(({ name, state }) => [name, state])),
        sides: Object.fromEntries(sides.map(({ name, state }) => [name, state])),
        balance: balances[0],
        components: run.byComponent((_, index) => balances[index + 1]),
      },
      series: {
        time: steps.map(({ time }) => time),
        poreVolumesInjected: steps.map(({ poreVolumesInjected }) => poreVolumesInjected),
        recovery: steps.map(({ recovery }) => recovery),
        producedConcentration: steps.map(({ producedConcentration }) => producedConcentration),
        wells: Object.fromEntries(wells.map(({ name, series }) => [name, series])),
        sides: Object.fromEntries(sides.map(({ name, series }) => [name, series])),
      },
      diagnostics: {
        scheme: run.settings.scheme,
        cells: rock.cells.count,
        activeCells: rock.activeCells,
        steps: steps.length,
        transportSteps: run.solvent.scheme.steps,
        ...health,
        massBalance,
        flowBalance,
        bounds: this.#bounds[0],
      },
      warnings: this.#warnings(massBalance),
      grid: cells.grid,
      fields: run.fields(),
      snapshots,
    };
  }

  #rangeOf({ scheme: { concentration } }: Carried): { min: number; max: number } {
    const { space, poreVolume } = this.run.reservoir;
    const largest = (sign: number): number =>
      space.kernels.largestWhere(concentration.length, sign, concentration, poreVolume.fine);
    return { min: 0 - largest(-1), max: largest(1) };
  }

  #follow(portOf: (moment: Moment) => Reading): {
    series: Port<number[]>;
    state: Port & { breakthrough: Breakthrough | null };
  } {
    const readings = this.#moments.slice(1).map(portOf);
    const { rate, concentration, components } = readings[readings.length - 1];
    const byName = Object.keys(components).map((name) => [name, readings.map((own) => own.components[name])]);
    return {
      series: {
        rate: readings.map((own) => own.rate),
        concentration: readings.map((own) => own.concentration),
        components: Object.fromEntries(byName),
      },
      state: { rate, concentration, components, breakthrough: this.#breakthrough(portOf) },
    };
  }

  /** The rise counts from what was there at time 0. */
  #breakthrough(portOf: (moment: Moment) => Reading): Breakthrough | null {
    const producing = this.#moments.filter(
      (moment) => portOf(moment).produces > 0 && portOf(moment).rate < 0,
    );
    const values = producing.map((moment) => portOf(moment).concentration);
    const level = portOf(this.#moments[0]).concentration + this.run.settings.output.breakthrough;
    const after = values.findIndex((value) => value >= level);
    if (after < 0) return null;
    const before = Math.max(0, after - 1);
    const share = after === 0 ? 0 : (level - values[before]) / (values[after] - values[before]);
    const between = (key: keyof Breakthrough): number =>
      (1 - share) * producing[before][key] + share * producing[after][key];
    return { time: between("time"), poreVolumesInjected: between("poreVolumesInjected") };
  }

  #warnings(massBalance: number): string[] {
    const { settings, reservoir, flow } = this.run;
    const warnings = [...reservoir.warnings, ...this.run.warnings, ...flow.phase.boundary.warnings()];
    if (massBalance > NOTABLE_DEFECT) {
      const share = `${formatNumber(100 * massBalance, 2)} % of what it carried`;
      warnings.push(
        settings.scheme === "characteristic"
          ? `The characteristic scheme is not conservative: it made or lost ${share}. What the wells produce is only rough.`
          : `The run made or lost ${share}. Lower solver.tolerance.`,
      );
    }
    const [{ min, max }, ...components] = this.#bounds;
    const [excess, level] = -min > max - 1 ? [-min, "below 0"] : [max - 1, "above 1"];
    if (excess > NOTABLE_OVERSHOOT)
      warnings.push(
        `The concentration went ${formatNumber(excess, 2)} ${level}. There the mixture was given the pure fluid's properties.`,
      );
    components.forEach((range, index) => {
      if (range.min >= -NOTABLE_OVERSHOOT * range.max) return;
      warnings.push(
        `The concentration of ${settings.components[index].name} fell to ${formatNumber(range.min, 3)}: the steps are too long for this scheme, or it does not keep bounds.`,
      );
    });
    return warnings;
  }
}
