import { clockUnit } from "../../centrifuge/rotor.js";
import { evenlySpaced, interpolate, thinned } from "../../core/interpolate.js";
import {
  type Bitmap,
  type Curve,
  type Figure,
  inUnit,
  type LinePlot,
  type Scale,
} from "../../core/presentation.js";
import { units } from "../../core/units.js";
import type { AucFitResult, Distribution, FittedScan, Spectrum, VanHoldeWeischet } from "./result.js";

const MOST_SCANS = 20;
/** Fewer scans than these are named in a legend, and have no bitmap. */
const FEW = 8;
const [BITMAP_COLUMNS, BITMAP_ROWS] = [500, 400];
/** The bitmap is black and white at this many times the rmsd. */
const CONTRAST = 3;
export const RADIUS: Scale = { label: "Radius", unit: "cm" };
const SIGNALS: Record<string, string> = {
  absorbance: "Absorbance",
  intensity: "Pseudo-absorbance",
  interference: "Fringes",
  fluorescence: "Fluorescence",
};

export const signalName = (measured: string, type = ""): string =>
  measured === "gradient" ? "Gradient (1/m)" : (SIGNALS[type] ?? "Signal");
export const corrected = ({ signal, noise }: FittedScan): Float64Array =>
  signal.map((value, i) => value - noise[i]);
export const residualOf = ({ signal, noise, fit }: FittedScan): Float64Array =>
  signal.map((value, i) => value - noise[i] - fit[i]);

function residualBitmap({ fields: { scans }, summary: { window, rmsd } }: AucFitResult): Bitmap {
  const radii = evenlySpaced(window[0], window[1], Math.min(BITMAP_COLUMNS, scans[0].radius.length));
  const rows = thinned(scans, BITMAP_ROWS).flatMap((scan) => {
    const residual = residualOf(scan);
    return radii.map((radius) => interpolate(scan.radius, residual, radius));
  });
  return {
    kind: "bitmap",
    title: "Residual bitmap: a diagonal band is a misfit boundary",
    x: { ...RADIUS, range: window },
    y: { label: "Scan, in order", unit: "", range: [0.5, scans.length + 0.5] },
    scale: { label: "Residual", unit: "", range: [-CONTRAST * rmsd, CONTRAST * rmsd] },
    columns: radii.length,
    values: Float64Array.from(rows),
  };
}

function scanPlots({
  fields,
  summary,
  series,
  settings,
}: AucFitResult): Record<"fit" | "residuals" | "raw", LinePlot> {
  const shown = thinned(fields.scans, MOST_SCANS);
  const unit = clockUnit(series.time);
  const isFew = shown.length < FEW;
  const curve = (
    scan: Pick<FittedScan, "time" | "speed">,
    x: ArrayLike<number>,
    y: ArrayLike<number>,
    style?: "dots",
  ): Curve => {
    const label =
      settings.equilibrium && scan.speed
        ? `${inUnit(scan.speed, "rpm")} rpm`
        : `${inUnit(scan.time, unit, 3)} ${unit}`;
    return { label: isFew ? label : "", level: scan.time, x, y, style };
  };
  const signal = signalName(settings.measured, fields.scans[0].type);
  const plot = (title: string, label: string, curves: Curve[]): LinePlot => ({
    kind: "lines",
    title,
    x: RADIUS,
    y: { label, unit: "" },
    curves,
    ...(!isFew && { colour: { label: "Time", unit } }),
  });

  // Each whole scan is moved by its own offset, or fringe jumps would hide what it shows.
  const whole = thinned([...fields.scans.keys()], fields.whole.length).map((j, i) => ({
    ...fields.whole[i],
    signal: Float64Array.from(fields.whole[i].signal, (value) => value - series.offset[j]),
  }));
  const inside = whole.flatMap(({ radius, signal: values }) => [
    ...values.filter((_, i) => radius[i] >= summary.window[0] && radius[i] <= summary.window[1]),
  ]);
  const [low, high] = [Math.min, Math.max].map((pick) => inside.reduce((a, b) => pick(a, b)));
  const raw = plot(
    "The whole scans, and the window",
    signal,
    whole.map((scan) => curve(scan, scan.radius, scan.signal)),
  );
  const {
    meniscus,
    window: [from, to],
  } = summary;
  return {
    fit: plot(
      settings.noise.length > 0 ? "Scans less their systematic noise, and the fit" : "Scans and the fit",
      signal,
      [
        ...shown.map((scan) => curve(scan, scan.radius, corrected(scan), "dots")),
        ...shown.map(({ radius, fit }): Curve => ({ label: "", x: radius, y: fit, style: "fit" })),
      ],
    ),
    residuals: plot(
      "Residuals",
      "Residual",
      shown.map((scan) => curve(scan, scan.radius, residualOf(scan), "dots")),
    ),
    raw: {
      ...raw,
      y: { ...raw.y, range: [low - 0.7 * (high - low), high + 0.7 * (high - low)] },
      bands: [
        { label: "window", from, to },
        ...(meniscus ? [{ label: "meniscus", from: meniscus, to: meniscus }] : []),
      ],
    },
  };
}

function densityPlot(
  title: string,
  label: string,
  { s, density }: Pick<Distribution, "s" | "density">,
  log = false,
): LinePlot {
  return {
    kind: "lines",
    title,
    x: { label: "s in the buffer", unit: "S", log },
    y: { label: `${label} (signal/S)`, unit: "" },
    curves: [{ label: "", x: s, y: density.map((each) => each * units.S) }],
  };
}

function distributionPlots({ distribution, summary: { peaks }, settings }: AucFitResult): LinePlot[] {
  if (!distribution) return [];
  const plot = {
    ...densityPlot(
      `${distribution.method}, with the peaks that are integrated`,
      distribution.method,
      distribution,
      settings.distribution?.spacing === "log",
    ),
    bands: peaks.map(({ range: [from, to] }, i) => ({ label: String(i + 1), from, to })),
  };
  const heights = peaks
    .map(({ range }) =>
      Math.max(
        0,
        ...distribution.density.filter(
          (_, k) => distribution.s[k] >= range[0] && distribution.s[k] <= range[1],
        ),
      ),
    )
    .filter(Boolean);
  if (heights.length < 2 || Math.min(...heights) > Math.max(...heights) / 10) return [plot];
  const top = 1.3 * units.S * Math.max(...heights.filter((height) => height <= Math.max(...heights) / 10));
  return [
    plot,
    {
      ...plot,
      title: `${distribution.method}, enlarged for the minor peaks`,
      y: { ...plot.y, range: [0, top] },
    },
  ];
}

function spectrumMap({ s, frictionalRatio, solutes }: Spectrum, log: boolean): Bitmap {
  const values = new Float64Array(s.length * frictionalRatio.length);
  for (const each of solutes)
    values[s.indexOf(each.s) + s.length * frictionalRatio.indexOf(each.frictionalRatio)] = each.signal;
  const outerEdges = (grid: number[], isLog = false): number[] =>
    [grid, grid.toReversed()].map(([end, next]) =>
      isLog ? end * Math.sqrt(end / next) : end + (end - next) / 2,
    );
  return {
    kind: "bitmap",
    title: "Spectrum of size and shape",
    x: { label: "s in the buffer", unit: "S", log, range: outerEdges(s, log) },
    y: { label: "f/f0", unit: "", range: outerEdges(frictionalRatio) },
    scale: { label: "Signal", unit: "", log: true, decades: 3 },
    columns: s.length,
    values: values.map((value) => value || NaN),
  };
}

function vanHoldeWeischetPlots({ fraction, s, scans }: VanHoldeWeischet): LinePlot[] {
  const x = scans.map(({ time }) => 1 / Math.sqrt(time));
  const fan = thinned([...fraction.keys()], 10).flatMap((k): Curve[] => {
    const y = scans.map((scan) => scan.s[k]);
    const slope =
      x.reduce((sum, each, j) => sum + each * (y[j] - s[k]), 0) /
      x.reduce((sum, each) => sum + each * each, 0);
    return [
      { label: "", level: fraction[k], x, y, style: "dots" },
      { label: "", x: [0, x[0]], y: [s[k], s[k] + slope * x[0]], style: "fit" },
    ];
  });
  const share: Scale = { label: "Boundary fraction", unit: "%" };
  const range = [0.8 * Math.min(...s), 1.2 * Math.max(...s)];
  return [
    {
      kind: "lines",
      title: "van Holde-Weischet: upright if there is one species",
      x: { label: "s in the buffer", unit: "S", range },
      y: share,
      curves: [{ label: "", x: s, y: fraction, style: "dots" }],
    },
    {
      kind: "lines",
      title: "van Holde-Weischet: the extrapolation",
      x: { label: "1/√t (t in s)", unit: "" },
      y: { label: "Apparent s", unit: "S" },
      colour: share,
      curves: fan,
    },
  ];
}

export function figuresOf(result: AucFitResult): Figure[] {
  const { spectrum, vanHoldeWeischet, timeDerivative, fields, settings } = result;
  const { fit, residuals, raw } = scanPlots(result);
  const [whole, ...enlarged] = distributionPlots(result);
  const figures: (Figure | false | undefined)[] = [
    fit,
    whole,
    residuals,
    fields.scans.length >= FEW && residualBitmap(result),
    ...enlarged,
    raw,
    spectrum && spectrumMap(spectrum, settings.distribution?.spacing === "log"),
    ...(vanHoldeWeischet ? vanHoldeWeischetPlots(vanHoldeWeischet) : []),
    timeDerivative && densityPlot(`dc/dt of ${timeDerivative.times.length} scans`, "g(s*)", timeDerivative),
  ];
  return figures.filter((figure): figure is Figure => Boolean(figure));
}
