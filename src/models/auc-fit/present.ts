import { clockUnit } from "../../centrifuge/rotor.js";
import { describeSeries } from "../../centrifuge/scan-selection.js";
import { type Fit, isFit } from "../../core/fit.js";
import { type DataTable, inUnit, type Presentation, type TextTable } from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { writeOpenAuc } from "../../formats/scans/open-auc.js";
import { corrected, figuresOf } from "./figures.js";
import { describeParameter } from "./parameter-names.js";
import type { AucFitResult } from "./result.js";
import { describeRadii } from "./window.js";

type Figures = Record<string, unknown>;
/** A figure's key, its heading, the unit that it is shown in, and its SI unit. */
type Column = [key: string, heading: string, unit: string, si: string];

const COLUMNS: Column[] = [
  ["s", "s", "S", "s"],
  ["s20w", "s20,w", "S", "s"],
  ["signal", "signal", "", ""],
  ["share", "share", "%", ""],
  ["molarMass", "M", "kDa", "kg/mol"],
  ["buoyantMass", "buoyant M", "kDa", "kg/mol"],
  ["D", "D", "cm2/s", "m2/s"],
  ["frictionalRatio", "f/f0", "", ""],
];

const titled = (heading: string, unit: string): string => (unit ? `${heading} (${unit})` : heading);
const shown = (value: unknown, unit: string, digits = 4): string =>
  typeof value === "number" ? inUnit(value, unit, digits) : "";
const spanOf = ([from, to]: readonly (number | null)[], unit: string, digits = 4): string =>
  [from, to].map((end) => shown(end, unit, digits) || "?").join(" to ");
const columnsOf = (items: Figures[]): Column[] =>
  COLUMNS.filter(([key]) => items.some((item) => typeof item[key] === "number"));

function figureTable(heading: string, labels: string[], items: Figures[]): TextTable {
  const columns = columnsOf(items);
  return [
    [heading, ...columns.map(([, name, unit]) => titled(name, unit))],
    ...items.map((item, i) => [
      labels[i],
      ...columns.map(([key, , unit]) => shown(item[key], unit, unit === "%" ? 3 : 4)),
    ]),
  ];
}

function parameterTable({ fit: { parameters, confidence = 0 } }: AucFitResult): TextTable {
  const hasIntervals = parameters.some(({ interval }) => interval);
  const rows = parameters.map(({ key, value, standardError, interval }) => {
    const { unit } = describeParameter(key);
    return [
      titled(key, unit),
      shown(value, unit, 5),
      shown(standardError, unit, 2),
      ...(interval ? [spanOf(interval, unit, 5)] : []),
    ];
  });
  return [
    [
      "Fitted",
      "value",
      "standard error",
      ...(hasIntervals ? [`${inUnit(confidence, "%")} % by F statistic`] : []),
    ],
    ...rows,
  ];
}

function monteCarloTable({ fit: { monteCarlo = {}, confidence = 0 } }: AucFitResult): TextTable {
  const rows = Object.entries(monteCarlo).map(([key, { mean, deviation, interval }]) => {
    const { unit } = describeParameter(key);
    return [titled(key, unit), shown(mean, unit, 5), shown(deviation, unit, 2), spanOf(interval, unit, 5)];
  });
  return [["Monte Carlo", "mean", "deviation", `${inUnit(confidence, "%")} % of the runs`], ...rows];
}

function choiceTable({
  chosen: { window, meniscus, bottom, range, peaks },
  distribution,
}: AucFitResult): TextTable {
  const rows = [
    window && ["window", describeRadii(window)],
    meniscus && ["meniscus", `fitted from ${inUnit(meniscus.fit, "cm")} cm`],
    bottom && ["bottom", `fitted from ${inUnit(bottom.fit, "cm")} cm`],
    range && ["range of s", `${spanOf(range, "S")} S in ${distribution?.s.length} points`],
    peaks && ["peaks", peaks.length > 0 ? `${peaks.length}, the largest first` : "none found"],
  ];
  return [["Chosen from the scans", ""], ...rows.filter((row) => row !== undefined)];
}

function settingsTable({ settings, summary, series, fields: { scans } }: AucFitResult): TextTable {
  const { buffer, distribution: grid, rotor } = settings;
  const [first, last] = [scans[0], scans[scans.length - 1]];
  const unit = clockUnit(series.time);
  const speeds = rotor.flatMap(({ from, speed, acceleration }) =>
    acceleration || !speed ? [] : `${inUnit(speed, "rpm")} rpm from ${formatNumber(from, 5)} s`,
  );
  const wall = (radius?: number): string | undefined =>
    radius === undefined ? undefined : `${inUnit(radius, "cm", 5)} cm`;
  const { method, confidence = 0 } = grid?.regularization ?? {};
  const rows: [string, string | false | undefined][] = [
    ["sample", first.description],
    [
      "scans",
      `${scans.length}, from number ${first.number} to ${last.number}, at ${spanOf([first.time, last.time], unit)} ${unit}`,
    ],
    ["rotor", speeds.join(", then ")],
    ["window", describeRadii(summary.window)],
    ["meniscus", wall(summary.meniscus)],
    ["bottom", wall(summary.bottom)],
    ["temperature", `${formatNumber(buffer.temperature - 273.15, 4)} °C`],
    ["buffer", `${inUnit(buffer.density, "g/ml")} g/ml, ${inUnit(buffer.viscosity, "cP")} cP`],
    ["partial specific volume", `${inUnit(settings.partialSpecificVolume, "ml/g")} ml/g`],
    ["measured", settings.measured],
    ["noise fitted", settings.noise.join(", ") || "none"],
    ["weights", settings.weights],
    ["mass conservation", settings.equilibrium && (settings.massConservation ? "yes" : "no")],
    ["grid", grid && `${grid.points} points on ${spanOf(grid.range ?? [], "S")} S, ${grid.spacing}`],
    [
      "f/f0",
      grid?.frictionalRatio !== undefined &&
        `${shown(summary.frictionalRatio, "")}, ${isFit(grid.frictionalRatio) ? "fitted" : "fixed"}`,
    ],
    ["regularization", method === "none" ? method : method && `${method} at ${confidence}`],
  ];
  return [["Settings", ""], ...rows.filter((row): row is [string, string] => Boolean(row[1]))];
}

function dataTables({
  summary,
  fit,
  distribution,
  spectrum,
  vanHoldeWeischet,
  timeDerivative,
  fields: { scans },
}: AucFitResult): DataTable[] {
  const numbers = (items: Figures[]): DataTable["columns"] =>
    columnsOf(items).map(([key, heading, , si]) => [
      titled(heading, si),
      items.map((item) => (item[key] ?? "") as number | string),
    ]);
  const [peaks, species, solutes] = [summary.peaks, summary.species, spectrum?.solutes ?? []].map((items) =>
    items.map((item): Figures => ({ ...item })),
  );
  const joined = (valuesOf: (scan: (typeof scans)[number]) => Float64Array): Float64Array => {
    const all = new Float64Array(summary.points);
    scans.reduce((at, scan) => (all.set(valuesOf(scan), at), at + scan.radius.length), 0);
    return all;
  };
  const { parameters } = fit;
  const tables: Record<string, DataTable["columns"] | false | undefined> = {
    peaks: peaks.length > 0 && [
      ["from (s)", summary.peaks.map(({ range }) => range[0])],
      ["to (s)", summary.peaks.map(({ range }) => range[1])],
      ...numbers(peaks),
    ],
    species: species.length > 0 && [["name", summary.species.map(({ name }) => name)], ...numbers(species)],
    parameters: parameters.length > 0 && [
      ["key", parameters.map(({ key }) => key)],
      ["value (SI)", parameters.map(({ value }) => value)],
      ["standard error", parameters.map(({ standardError }) => standardError ?? "")],
      ...["interval from", "interval to"].map((heading, end): DataTable["columns"][number] => [
        heading,
        parameters.map(({ interval }) => interval?.[end] ?? ""),
      ]),
    ],
    distribution: distribution && [
      ["s (s)", distribution.s],
      ["signal", distribution.signal],
      [`${distribution.method} (1/s)`, distribution.density],
    ],
    spectrum: solutes.length > 0 && numbers(solutes),
    "van-holde-weischet": vanHoldeWeischet && [
      ["fraction", vanHoldeWeischet.fraction],
      ["s (s)", vanHoldeWeischet.s],
    ],
    "time-derivative": timeDerivative && [
      ["s* (s)", timeDerivative.s],
      ["g(s*) (1/s)", timeDerivative.density],
    ],
    scans: [
      ["time (s)", joined(({ radius, time }) => radius.map(() => time))],
      ["radius (m)", joined(({ radius }) => radius)],
      ["signal", joined(({ signal }) => signal)],
      ["systematic noise", joined(({ noise }) => noise)],
      ["fit", joined(({ fit: values }) => values)],
    ],
  };
  return Object.entries(tables).flatMap(([name, columns]) => (columns ? { name, columns } : []));
}

export function presentAucFit(result: AucFitResult): Presentation<never> {
  const {
    summary,
    diagnostics,
    distribution,
    spectrum,
    settings,
    fields: { scans },
  } = result;
  const { peaks, species } = summary;
  const what = spectrum
    ? "Two-dimensional spectrum"
    : (distribution?.method ??
      `${settings.equilibrium ? "Equilibrium fit" : "Fit"} of ${species.length} species`);
  const source = describeSeries(scans[0]);
  const findings = [
    figureTable(
      "Peak",
      peaks.map(({ range }, i) => `${i + 1}: ${spanOf(range, "S", 3)} S`),
      peaks.map((peak) => ({ ...peak, D: undefined, ...(!spectrum && { frictionalRatio: undefined }) })),
    ),
    figureTable(
      "Species",
      species.map(({ name }) => name),
      species.map((each) => ({ ...each })),
    ),
    parameterTable(result),
    monteCarloTable(result),
    choiceTable(result),
  ];
  const cleaned = (): Uint8Array =>
    writeOpenAuc(
      scans.map((scan) => ({
        ...scan,
        type: scan.type === "intensity" ? "absorbance" : scan.type,
        signal: corrected(scan),
      })),
    );
  return {
    heading: `${what} ${distribution ? "of" : "to"} ${formatCount(summary.scans, "scan")}${source && ` (${source})`}: rmsd ${formatNumber(summary.rmsd, 4)}`,
    findings: findings.filter((rows) => rows.length > 1),
    health: `${formatCount(summary.points, "point")}, ${formatCount(diagnostics.iterations, "iteration")} and ${formatCount(diagnostics.simulations, "simulation")}. M and s20,w are for a partial specific volume of ${inUnit(settings.partialSpecificVolume, "ml/g")} ml/g, in ${inUnit(settings.buffer.density, "g/ml")} g/ml and ${inUnit(settings.buffer.viscosity, "cP")} cP.`,
    figures: figuresOf(result),
    tables: dataTables(result),
    settings: settingsTable(result),
    attachments: { "corrected.auc": cleaned },
  };
}

/** What was chosen, by its key in a case and in the field's units, with the values that a user would correct next. */
export function caseValuesOf({ chosen, settings }: AucFitResult): Record<string, unknown> {
  const { window, meniscus, bottom, range, points, peaks } = chosen;
  if (Object.keys(chosen).length === 0) return {};
  const text =
    (unit: string) =>
    (value: number): string =>
      `${inUnit(value, unit, 12)} ${unit}`;
  const wall = (fit?: Fit): unknown =>
    fit && Object.fromEntries(Object.entries(fit).map(([key, radius]) => [key, text("cm")(radius)]));
  const grid = settings.distribution;
  return {
    window: window?.map(text("cm")),
    "cell.meniscus": wall(meniscus),
    "cell.bottom": wall(bottom),
    "buffer.density": text("g/ml")(settings.buffer.density),
    "buffer.viscosity": text("cP")(settings.buffer.viscosity),
    partialSpecificVolume: text("ml/g")(settings.partialSpecificVolume),
    noise: settings.noise,
    distribution: grid && {
      ...grid,
      range: (range ?? grid.range)?.map(text("S")),
      points: points ?? grid.points,
    },
    peaks: peaks?.map((ends) => ends.map(text("S"))),
  };
}
