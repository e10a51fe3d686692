import { SiltflowError } from "../../core/errors.js";
import { limitSteps } from "../../core/limits.js";
import { siSchema } from "../../core/measures.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { MOST_STEPS, requireFewSteps, snapshotTimes } from "../../volumes/output-times.js";
import { Amounts } from "../../volumes/solute/amounts.js";
import { Curves } from "./curves.js";
import { writtenAmounts } from "./feed.js";
import { UpwindScheme } from "./fve/upwind.js";
import { LimitedScheme } from "./limited.js";
import { type TransportOptions, transportSchema, type TransportSettings } from "./options.js";
import type { MassLedger, TransportResult, TransportStep } from "./result.js";
import type { Scheme } from "./scheme.js";

function massBalanceOf(
  { initial, stored, entered, left, supplied, extracted, decayed }: MassLedger,
  largest: number,
): number {
  const terms = [
    initial,
    supplied,
    -stored,
    -extracted,
    -decayed,
    ...Object.values(entered),
    ...Object.values(left).map((mass) => -mass),
  ];
  const lost = terms.reduce((sum, term) => sum + term);
  return lost === 0
    ? 0
    : Math.abs(lost) / Math.max(largest, terms.reduce((sum, term) => sum + Math.abs(term), 0) / 2);
}

function rangeOf({ space, concentration, active }: Scheme): { min: number; max: number } {
  const [lowest, max] = [-1, 1].map((sign) =>
    space.kernels.largestWhere(active.length, sign, concentration, active),
  );
  return { min: 0 - lowest, max };
}

function* run(
  settings: TransportSettings,
  control: RunControl,
): Generator<TransportStep, TransportResult, void> {
  const { end, maxStep = end, step = end, steps: count = 1 } = settings.time;
  for (const [key, least] of Object.entries({ maxStep: end / maxStep, step: end / step, steps: count }))
    requireFewSteps(least, `time.${key}`);
  const amounts = new Amounts(
    writtenAmounts(settings),
    (settings.solute.sorption?.isotherm ?? "linear") === "linear",
  );
  const isUpwind = settings.scheme ? settings.scheme === "upwind-fve" : settings.flux !== undefined;
  const scheme: Scheme = isUpwind
    ? new UpwindScheme(settings, amounts)
    : new LimitedScheme(settings, amounts, control);
  const { grid, concentration } = scheme;
  const curves = new Curves(scheme, settings.output.probes, end);
  const kept = new Set(snapshotTimes(settings, grid.cellCount));
  const snapshots: TransportResult["snapshots"] = [];
  let { min: lowest, max: highest } = rangeOf(scheme);
  let steps = 0;

  curves.read(true);
  for (const stop of [...new Set([...kept, ...scheme.jumps])].sort((a, b) => a - b)) {
    while (scheme.time < stop) {
      limitSteps(++steps);
      if (steps > MOST_STEPS) {
        throw new SiltflowError(
          "too-large",
          `After ${formatCount(MOST_STEPS, "step")} the run has reached only ${formatNumber(scheme.time)} s.`,
          {
            key: "time.end",
            hint: "Check the units of the flow, or use fewer cells.",
          },
        );
      }
      scheme.step(stop);
      const { min, max } = rangeOf(scheme);
      [lowest, highest] = [Math.min(lowest, min), Math.max(highest, max)];
      const probes = curves.read(scheme.time === stop);
      reportProgress(control, "Stepping in time", scheme.time / end);
      yield { time: scheme.time, probes, concentration: () => concentration.read() };
    }
    if (kept.has(stop)) snapshots.push({ time: stop, concentration: concentration.read() });
  }

  const { outflow, series, probes, wells } = curves.results();
  const [mass, active] = [scheme.ledger(), new Uint8Array(scheme.active.view())];
  return {
    model: "transport",
    units: amounts.units,
    summary: {
      concentration: { ...rangeOf(scheme), lowest, highest },
      mass,
      outflow,
      cellPeclet: scheme.cellPeclet(),
    },
    series,
    probes,
    wells,
    diagnostics: {
      ...scheme.diagnostics(),
      cells: grid.cellCount,
      activeCells: active.reduce((count, own) => count + own, 0),
      // A field of both signs may hold no net mass, and is then judged by what it could hold.
      massBalance: massBalanceOf(mass, lowest < 0 ? scheme.poreVolume * Math.max(-lowest, highest) : 0),
    },
    warnings: scheme.warnings(),
    grid,
    fields: { concentration: concentration.read(), active, ...scheme.flowFields() },
    snapshots,
  };
}

/**
 * A solute in a given or computed flow, from time 0 to `time.end`.
 *
 * @example
 * const column = transport({
 *   domain: { size: ["1 m"], cells: [200] },
 *   velocity: { x: "0.3 m/day" },
 *   rock: { porosity: 0.3 },
 *   dispersion: { longitudinal: "1 cm" },
 *   boundary: { xmin: { concentration: "100 mg/L", until: "6 h" } },
 *   time: { end: "2 day" },
 * });
 * column.series.outflowConcentration.xmax; // kg/m³, at column.series.time
 */
export function transport(options: TransportOptions, control: RunControl = {}): TransportResult {
  return runToEnd(transportSteps(options, control));
}

/**
 * The same run as an iterator, which yields after every step and returns the result at the end.
 *
 * @example
 * for (const { time, probes } of transportSteps(options)) if (probes[0] > limit) break;
 */
export function transportSteps(
  options: TransportOptions,
  control: RunControl = {},
): Generator<TransportStep, TransportResult, void> {
  return run(parseOptions(siSchema(transportSchema), options), control);
}
