import { type Curve, type FieldPlot, type Figure, fittingUnit } from "../../core/presentation.js";
import { dot } from "../../mesh/simplex.js";
import { permeabilityPlots } from "../../volumes/present.js";
import type { StokesDarcyResult } from "./result.js";

export interface ShownUnits {
  time: string;
  mass: string;
  concentration: string;
}

/** Rates below this share of the largest are rounding. */
export const NEGLIGIBLE = 1e-10;
/** A bed whose speed is below this share of the stream's is seen only on a logarithmic scale. */
const SLOW = 0.05;
/** And so is a concentration that ends below this share of its peak. */
const FAINT = 0.2;

/** The named series that are more than rounding. */
export function notable(series: Record<string, number[]>): [string, number[]][] {
  const sizeOf = (values: number[]): number => values.reduce((most, own) => Math.max(most, Math.abs(own)), 0);
  const largest = sizeOf(Object.values(series).map(sizeOf));
  return Object.entries(series).filter(([, values]) => sizeOf(values) > NEGLIGIBLE * largest);
}

/** The probes and wells, with the concentration at each through time. */
export function breakthroughs({ series, wells }: StokesDarcyResult): [string, number[]][] {
  return [
    ...series.probeConcentration.map((values, index): [string, number[]] => [`probe ${index + 1}`, values]),
    ...series.wellConcentration.map((values, index): [string, number[]] => [
      `well ${wells[index].source + 1}`,
      values,
    ]),
  ];
}

/** What every map shows besides its field: the interface, the probes and the wells. */
function overlayOf({
  grid,
  fields: { bed },
  probes,
  wells,
}: StokesDarcyResult): Pick<FieldPlot, "kind" | "paths" | "markers"> {
  const between = [...Array(grid.facetCount).keys()].filter(
    (facet) =>
      !grid.isOuter(facet) && bed[grid.facetCells[2 * facet]] !== bed[grid.facetCells[2 * facet + 1]],
  );
  return {
    kind: "field",
    paths: between.map((facet) => grid.nodesOfFacet(facet).map((node) => grid.point(node))),
    markers: [
      ...probes.map(({ at }, index) => ({ label: String(index + 1), at })),
      ...wells.map(({ at, source }) => ({ label: `w${source + 1}`, at })),
    ],
  };
}

/** The scale spans the cells' means, so that it is not stretched by their corners at a front. */
function concentrationMaps({ snapshots }: StokesDarcyResult, units: ShownUnits): Omit<FieldPlot, "kind">[] {
  const frames = snapshots.flatMap(({ time, concentration: values, gradients }) =>
    values ? { time, values, gradient: gradients.concentration } : [],
  );
  if (frames.length === 0) return [];
  const [lows, highs] = [Math.min, Math.max].map((pick) =>
    frames.map(({ values }) => values.reduce((a, b) => pick(a, b))),
  );
  const [low, high, last] = [Math.min(...lows), Math.max(...highs), highs[highs.length - 1]];
  const scale = { label: "Concentration", unit: units.concentration };
  const linear = {
    title: "Concentration",
    scale: { ...scale, range: high > low ? [low, high] : undefined },
    frames,
  };
  // What lingers in the bed after a pulse has passed is too faint for a linear scale.
  if (!(last > 0 && last < FAINT * high)) return [linear];
  return [
    linear,
    {
      title: "Concentration, logarithmic",
      scale: { ...scale, log: true, decades: 4 },
      frames: frames.map(({ time, values }) => ({ time, values })),
    },
  ];
}

function speedMap({
  fields: { velocity, gradients },
  summary: { speed },
}: StokesDarcyResult): Omit<FieldPlot, "kind"> {
  const { x, y } = velocity;
  const values = x.map((own, cell) => Math.hypot(own, y[cell]));
  const [ofX, ofY] = gradients.velocity;
  const gradient = [0, 1].map((axis) =>
    values.map((own, cell) => own && (x[cell] * ofX[axis][cell] + y[cell] * ofY[axis][cell]) / own),
  );
  const [slower, faster] = [Math.min(speed.stream, speed.bed), Math.max(speed.stream, speed.bed)];
  const log = slower > 0 && slower < SLOW * faster;
  const scale = {
    label: "Speed",
    unit: fittingUnit(values, ["um/s", "mm/s", "m/s"]),
    ...(log && { log, decades: Math.log10(faster / slower) + 2 }),
  };
  return {
    title: "Speed and streamlines",
    scale,
    frames: [
      { values, gradient: log ? undefined : gradient, flow: [x, y], flowGradient: gradients.velocity },
    ],
  };
}

function pressureMap({
  grid,
  fields: { pressure, gradients, weight },
}: StokesDarcyResult): Omit<FieldPlot, "kind"> {
  const hasWeight = weight.some(Boolean);
  const excess = pressure.map((own, cell) => own - (hasWeight ? dot(weight, grid.centreOf(cell)) : 0));
  const least = hasWeight ? excess.reduce((a, b) => Math.min(a, b)) : 0;
  const values = excess.map((own) => own - least);
  return {
    title: hasWeight ? "Pressure above the hydrostatic" : "Pressure",
    scale: { label: "Pressure", unit: fittingUnit(values, ["mPa", "Pa", "kPa"]) },
    frames: [
      { values, gradient: gradients.pressure.map((along, axis) => along.map((own) => own - weight[axis])) },
    ],
    contours: true,
  };
}

function soluteCurves(result: StokesDarcyResult, units: ShownUnits): Figure[] {
  const { time, streamMass, bedMass, soluteOutflow } = result.series;
  const plot = (
    title: string,
    label: string,
    unit: string,
    named: [string, number[]][],
    from = 0,
  ): Figure[] => {
    const curves = named.map(([name, values]): Curve => ({
      label: name,
      x: time.slice(from),
      y: values.slice(from),
    }));
    return curves.length > 0
      ? [{ kind: "lines", title, x: { label: "Time", unit: units.time }, y: { label, unit }, curves }]
      : [];
  };
  return [
    ...plot("Solute in the stream and the bed", "Amount", units.mass, [
      ["stream", streamMass],
      ["bed", bedMass],
    ]),
    // Rates are known only at the ends of steps.
    ...plot(
      "Solute out through the boundaries",
      "Rate",
      `${units.mass}/${units.time}`,
      notable(soluteOutflow),
      1,
    ),
    ...plot("Breakthrough curves", "Concentration", units.concentration, breakthroughs(result)),
  ];
}

export function figuresOf(result: StokesDarcyResult, units: ShownUnits): Figure[] {
  const { fields, summary } = result;
  const overlay = overlayOf(result);
  const isUniform = (values: Float64Array): boolean =>
    new Set(values.filter((_, cell) => fields.bed[cell])).size < 2;
  const rock = permeabilityPlots(fields.permeability).filter(
    ({ frames: [{ values }] }) => !isUniform(values),
  );
  return [
    ...concentrationMaps(result, units).map((map) => ({ ...overlay, ...map })),
    { ...overlay, ...speedMap(result) },
    { ...overlay, ...pressureMap(result) },
    ...(summary.mass ? soluteCurves(result, units) : []),
    ...rock.map((plot) => ({
      ...plot,
      frames: [{ values: plot.frames[0].values.map((own) => own || NaN) }],
    })),
  ];
}
