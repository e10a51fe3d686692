// What a user must know before trusting fitted laws.
import { formatNumber } from "../../../core/text.js";
import type { Material } from "../../../solids/material.js";
import { Column } from "../batch/column.js";
import type { SettlingSettings } from "../options.js";
import type { SettlingResult } from "../result.js";
import type { Outcome, Setup } from "./misfit.js";
import type { SettlingFit } from "./result.js";
import { hasTrend } from "./search.js";
import { rangeBehindInterface } from "./simulate.js";

/** A concentration within this factor of the covered range counts as inside it. */
const MARGIN = 1.05;
/** Residuals below this share of the height, or of the start, may be the scheme's own error. */
const [FINEST_HEIGHT, FINEST_CONCENTRATION] = [5e-4, 2e-3];

export function fitWarnings(
  { parameters, tests }: SettlingFit,
  setups: readonly Setup[],
  outcomes: readonly Outcome[],
): string[] {
  const keysOf = (some: typeof parameters): string => some.map(({ key }) => key).join(", ");
  const loose = parameters.filter(({ isDetermined }) => !isDetermined);
  const bounded = parameters.filter(
    ({ isAtBound, key, value }) => isAtBound && !(key.endsWith(".lag") && value === 0),
  );
  const missed = tests.flatMap(({ name, rms, trend, time, kind }, at) => {
    const [{ column }, { deviation }] = [outcomes[at], setups[at].test];
    if (rms < (kind === "profiles" ? FINEST_CONCENTRATION * column.initial : FINEST_HEIGHT * column.height))
      return [];
    const { gridError = 0 } = setups[at];
    if (gridError > rms / 2)
      return `Much of the misfit to ${name} is the grid's, which blurs fronts as they pass. Give more than ${tests[at].cells} as method.cells.`;
    const effect = parameters.length > 0 ? ", so the intervals are too narrow. Try other laws, or a lag" : "";
    if (time.length >= 8 && trend > 1.3 && hasTrend(trend, time.length, 3))
      return `The laws miss a trend in ${name}: the residuals are ${formatNumber(trend, 2)} times the scatter of its readings${effect}.`;
    return deviation && rms > 2 * deviation
      ? `The residuals of ${name} are ${formatNumber(rms / deviation, 2)} times its stated deviation.`
      : [];
  });
  return [
    loose.length > 0 &&
      `The data do not determine ${keysOf(loose)}. Fix a value, or add a longer test or one from another concentration.`,
    bounded.length > 0 &&
      `The fit ended on a bound of ${keysOf(bounded)}, so the intervals are only a guide.`,
    ...missed,
  ].filter((warning) => typeof warning === "string");
}

/** The concentrations that a run's answers depend on, each with what reaches it. */
function reachedBy(result: SettlingResult, settings: SettlingSettings): [what: string, fraction: number][] {
  if (result.vessel === "thickener") {
    const feeds = result.fields.loads.map(({ load }) => load.concentration);
    const { underflowConcentration } = result.curve;
    return [
      ["The feed", feeds.reduce((least, own) => (own > 0 ? Math.min(least, own) : least), Infinity)],
      ["The underflow", Math.max(result.summary.underflowConcentration, ...underflowConcentration)],
    ];
  }
  const { curve, snapshots, summary } = result;
  const column = new Column(settings);
  const states = snapshots.map((cells, at) => ({
    interfaceHeight: curve.interfaceHeight[at],
    bedHeight: curve.bedHeight[at],
    profile: () => cells,
  }));
  const [low, high] = rangeBehindInterface(column, states);
  return [
    ["This run", low],
    ["This run", high],
    ["The final bed", summary.finalFloorConcentration],
  ];
}

export function extrapolationWarnings(
  { range: [low, high] }: SettlingFit,
  material: Material,
  result: SettlingResult,
  settings: SettlingSettings,
): string[] {
  const reached = reachedBy(result, settings);
  const outside = [
    reached.find(([, own]) => own < low / MARGIN),
    reached.find(([, own]) => own > high * MARGIN && own < Infinity),
  ].filter((own) => own !== undefined);
  const covered =
    high > low * 1.001
      ? `${material.describe(low)} to ${material.describe(high)}`
      : `only ${material.describe(low)}`;
  return outside.map(
    ([what, own]) =>
      `${what} reaches ${material.describe(own)}, outside the range that the data cover (${covered}), so the laws are extrapolated.`,
  );
}
