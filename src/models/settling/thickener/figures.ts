import { thinned } from "../../../core/interpolate.js";
import {
  describeTime,
  type Curve,
  type Figure,
  fittingUnit,
  type LinePlot,
  type Scale,
} from "../../../core/presentation.js";
import { Densities } from "../../../solids/concentration.js";
import type { StatePoint, ThickenerResult } from "./result.js";

const MOST_PROFILES = 7;

/** How a result's quantities are shown: by mass if the feed was given so, and otherwise by volume. */
export interface Shown {
  /** From a volume fraction to a number of the user's unit, and that unit. */
  convert(fraction: number): number;
  unit: string;
  /** The same for the overflow, which is far thinner. */
  convertFaint(fraction: number): number;
  faintUnit: string;
  /** What a volume of solids is multiplied by, and the units of that and of its flux. */
  density: number;
  amountUnit: string;
  fluxUnit: string;
}

export function shownOf({
  summary: { solidsDensity },
  fields: { unit, liquidDensity },
}: ThickenerResult): Shown {
  const densities = new Densities(solidsDensity, liquidDensity);
  const density = unit ? densities.solids() : 1;
  return {
    convert: (fraction) => densities.inUnit(fraction, unit),
    unit: unit || "volume fraction",
    convertFaint: (fraction) => fraction * (unit ? 1000 * density : 1),
    faintUnit: unit ? "mg/l" : "volume fraction",
    density,
    amountUnit: unit ? "kg" : "m3",
    fluxUnit: unit ? "kg/m2/h" : "m/h",
  };
}

const plain = (label: string, unit: string): Scale => ({ label: `${label} (${unit})`, unit: "" });

/** The operating lines are straight only against a concentration by volume of suspension, so wt% is not used here. */
function statePointPlot({ summary, fields }: ThickenerResult, { density, fluxUnit }: Shown): LinePlot {
  const scaled = (label: string, x: number[], y: number[], style?: Curve["style"]): Curve => ({
    label,
    x: x.map((own) => own * density),
    y: y.map((own) => own * density),
    style,
  });
  const { concentration, values } = fields.flux;
  const last = concentration[concentration.length - 1];
  const linesOf = (point: StatePoint, name: string): Curve[] => {
    const { appliedFlux, overflowRate, underflowRate } = point;
    const foot = Math.min(last, point.requiredUnderflowConcentration ?? last);
    const reach = Math.min(last, 1.5 * point.concentration);
    return [
      scaled(`underflow line${name}`, [0, foot], [appliedFlux, appliedFlux - underflowRate * foot]),
      scaled(name ? "" : "overflow line", [0, reach], [0, overflowRate * reach], "fit"),
      scaled(`state point${name}`, [point.concentration], [point.concentration * overflowRate], "dots"),
    ];
  };
  const { statePoint: first, peakStatePoint: peak } = summary;
  const { limitingConcentration: limiting } = peak ?? first;
  return {
    kind: "lines",
    title: "Solids flux and state point",
    x: plain("Concentration", fields.unit ? "kg/m3" : "volume fraction"),
    y: { label: "Flux", unit: fluxUnit },
    curves: [
      scaled("batch flux", concentration, values),
      ...linesOf(first, ""),
      ...(peak?.time ? linesOf(peak, `, at ${describeTime(peak.time)}`) : []),
    ],
    bands:
      limiting && limiting < last
        ? [{ label: "limiting", from: limiting * density, to: limiting * density }]
        : [],
  };
}

function plotsInTime({ curve, summary, fields }: ThickenerResult, shown: Shown, height: Scale): Figure[] {
  const { map, loads } = fields;
  if (!map) return [];
  const time = {
    label: "Time",
    unit: fittingUnit([map.end / 4], ["s", "min", "h", "day"]),
    range: [0, map.end],
  };
  const plot = (title: string, y: Scale, curves: Curve[]): Figure => ({
    kind: "lines",
    title,
    x: time,
    y,
    curves,
  });
  const ofRun = (label: string, y: number[]): Curve => ({ label, x: curve.time, y });
  const ofLoad = (label: string, y: number[]): Curve => ({ label, x: loads.map((each) => each.time), y });
  const concentration = plain("Concentration", shown.unit);
  return [
    plot("Blanket", height, [
      ofRun("blanket", curve.blanketHeight),
      ...(curve.bedHeight.some(Boolean) ? [ofRun("compressed bed", curve.bedHeight)] : []),
      { label: "feed level", x: time.range, y: [summary.feedLevel, summary.feedLevel], style: "fit" },
    ]),
    {
      kind: "bitmap",
      title: "Concentration against height and time",
      x: time,
      y: { ...height, range: [0, summary.vesselHeight] },
      scale: concentration,
      columns: map.columns,
      values: map.values.map(shown.convert),
    },
    plot("Underflow and feed", concentration, [
      ofRun("underflow", curve.underflowConcentration.map(shown.convert)),
      ofLoad(
        "feed",
        loads.map(({ load }) => shown.convert(load.concentration)),
      ),
    ]),
    ...(isClear(summary.highestOverflowConcentration)
      ? []
      : [
          plot("Overflow", plain("Concentration", shown.faintUnit), [
            ofRun("", curve.overflowConcentration.map(shown.convertFaint)),
          ]),
        ]),
    plot("Flows", { label: "Flow", unit: "m3/h" }, [
      ofLoad(
        "underflow",
        loads.map(({ load }) => load.underflow),
      ),
      ofLoad(
        "feed",
        loads.map(({ load }) => load.flow),
      ),
    ]),
  ];
}

/** Under a microgram in a litre. */
export const isClear = (fraction: number): boolean => fraction < 1e-10;

export function figuresOf(result: ThickenerResult, shown: Shown): Figure[] {
  const { summary, profiles, fields } = result;
  const height = { label: "Height", unit: "m", range: [0, summary.vesselHeight] };
  return [
    ...plotsInTime(result, shown, height),
    {
      kind: "lines",
      title: fields.map ? "Profiles" : "Steady profile",
      x: plain("Concentration", shown.unit),
      y: height,
      curves: thinned(profiles, MOST_PROFILES).map((profile) => ({
        label: fields.map ? describeTime(profile.time) : "",
        x: profile.concentration.map(shown.convert),
        y: profile.height,
      })),
    },
    statePointPlot(result, shown),
  ];
}
