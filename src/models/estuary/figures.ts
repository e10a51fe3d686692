// The report's maps and curves.
import { thinned } from "../../core/interpolate.js";
import {
  type FieldPlot,
  type FieldValues,
  type Figure,
  fittingUnit,
  type Scale,
} from "../../core/presentation.js";
import type { EstuaryFields, EstuaryResult } from "./result.js";
import { gradientOf } from "./sample.js";

const MOST_FRAMES = 25;
/** Values below these are rounding: in m, and in m/s. */
const [STILL_BED, STILL_WATER] = [1e-12, 1e-9];

type Frame = EstuaryFields & { time?: number };
type Curves = [label: string, values: number[]][];

const largest = (lists: readonly ArrayLike<number>[]): number =>
  lists.reduce<number>(
    (most, list) => Array.from(list).reduce((own, value) => Math.max(own, Math.abs(value)), most),
    0,
  );

/** The range of the cells' means, so that the corners of a steep cell do not set the colours. */
function rangeOf(frames: readonly FieldValues[]): number[] | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const { values } of frames)
    for (const value of values)
      if (!Number.isNaN(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return high - low > 1e-6 * Math.max(-low, high) ? [low, high] : undefined;
}

function maps({ grid, fields, snapshots, probes, summary, diagnostics }: EstuaryResult): FieldPlot[] {
  const frames: Frame[] = thinned(snapshots, MOST_FRAMES);
  const markers = probes.map(({ at }, index) => ({ label: String(index + 1), at }));
  const plot = (title: string, scale: Scale, shown: FieldValues[], more?: Partial<FieldPlot>): FieldPlot => ({
    kind: "field",
    title,
    scale: { ...scale, range: rangeOf(shown) },
    frames: shown,
    markers,
    ...more,
  });
  const ofBed =
    (name: "bed" | "bedChange") =>
    (frame: Frame): FieldValues => ({
      time: frame.time,
      values: frame[name],
      gradient: gradientOf(grid, frame.polynomials[name]),
    });
  const whereWet = (frame: Frame, values: Float64Array): Float64Array =>
    values.map((value, cell) => (frame.depth[cell] < diagnostics.dryDepth ? NaN : value));
  const ofWater =
    (name: "concentration" | "level") =>
    (frame: Frame): FieldValues => ({
      time: frame.time,
      values: whereWet(frame, frame[name]),
      gradient: gradientOf(grid, frame.polynomials[name]),
    });
  const flowOf = ({ velocity: { x, y }, polynomials }: Frame): Partial<FieldValues> =>
    largest([x, y]) < STILL_WATER
      ? {}
      : {
          flow: [x, y],
          flowGradient: [polynomials.velocityX, polynomials.velocityY].map((modes) =>
            gradientOf(grid, modes),
          ),
        };
  const speedOf = (frame: Frame): FieldValues => {
    const { x, y } = frame.velocity;
    const values = x.map((own, cell) => Math.hypot(own, y[cell]));
    const [ofX, ofY] = [frame.polynomials.velocityX, frame.polynomials.velocityY].map((modes) =>
      gradientOf(grid, modes),
    );
    const gradient = [0, 1].map((axis) =>
      values.map((speed, cell) => speed && (x[cell] * ofX[axis][cell] + y[cell] * ofY[axis][cell]) / speed),
    );
    return { time: frame.time, values: whereWet(frame, values), gradient };
  };

  const richest = largest(frames.map(({ concentration }) => concentration));
  const moved = Math.max(summary.bed.rise, summary.bed.scour);
  const withFlow = (valuesOf: (frame: Frame) => FieldValues): FieldValues[] =>
    frames.map((frame) => ({ ...valuesOf(frame), ...flowOf(frame) }));
  const isEverWet = frames.some(({ depth }) => depth.some((own) => own >= diagnostics.dryDepth));
  const speed = { label: "speed", unit: "m/s" };
  return [
    richest > 0 &&
      plot(
        "Concentration and flow",
        { label: "concentration", unit: fittingUnit([10 * richest], ["mg/l", "kg/m3"]) },
        withFlow(ofWater("concentration")),
      ),
    moved > STILL_BED &&
      plot(
        "Bed change",
        { label: "rise", unit: fittingUnit([moved], ["mm", "cm", "m"]) },
        frames.map(ofBed("bedChange")),
      ),
    plot("Bed at the end", { label: "elevation", unit: "m" }, [ofBed("bed")(fields)], { contours: true }),
    isEverWet &&
      (richest > 0
        ? plot("Speed", speed, frames.map(speedOf))
        : plot("Speed and flow", speed, withFlow(speedOf))),
    isEverWet && plot("Water level", { label: "level", unit: "m" }, frames.map(ofWater("level"))),
    plot(
      "Bed at the start, and the mesh",
      { label: "elevation", unit: "m" },
      [
        {
          values: fields.bed.map((own, cell) => own - fields.bedChange[cell]),
          gradient: gradientOf(
            grid,
            fields.polynomials.bed.map((own, mode) => own - fields.polynomials.bedChange[mode]),
          ),
        },
      ],
      { showsMesh: true },
    ),
  ].filter((each) => each !== false);
}

export function figuresOf(result: EstuaryResult, timeUnit: string): Figure[] {
  const { time, outflow, sedimentOutflow, bed, probes } = result.series;
  const lines = (title: string, label: string, units: string[], curves: Curves, least = 0): Figure[] => {
    const size = largest(curves.map(([, values]) => values));
    if (size <= least) return [];
    return [
      {
        kind: "lines",
        title,
        x: { label: "time", unit: timeUnit },
        y: { label, unit: fittingUnit([size], units) },
        curves: curves.map(([name, y]) => ({ label: name, x: time, y })),
      },
    ];
  };
  const gauges = (name: keyof (typeof probes)[number]): Curves =>
    probes.map((probe, index) => [`probe ${index + 1}`, probe[name]]);
  const change: Curves = [
    ["highest rise", bed.rise],
    ["deepest scour", bed.scour.map((depth) => -depth)],
    ...gauges("bedChange"),
  ];
  return [
    ...maps(result),
    ...lines("Bed change in time", "rise", ["mm", "cm", "m"], change, STILL_BED),
    ...lines(
      "Volume of bed change",
      "volume",
      ["m3"],
      [
        ["deposited", bed.deposited],
        ["eroded", bed.eroded],
      ],
      STILL_BED,
    ),
    ...lines("Water out through the boundaries", "discharge", ["l/s", "m3/s"], Object.entries(outflow)),
    ...lines("Sediment out through the boundaries", "rate", ["g/s", "kg/s"], Object.entries(sedimentOutflow)),
    ...lines("Level at the probes", "level", ["m"], gauges("level")),
    ...lines("Concentration at the probes", "concentration", ["mg/l", "kg/m3"], gauges("concentration")),
  ];
}
