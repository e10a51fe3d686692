import { scaleLinear } from "d3-scale";
import {
  type DataTable,
  type FieldFrame,
  type Figure,
  fittingUnit,
  inUnit,
  type Presentation,
  type TextTable,
  TIME_UNITS,
} from "../../core/presentation.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeGrid } from "../../mesh/grid.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import type { Accumulation, MigrationFields, MigrationResult, ModelProblemResult } from "./result.js";

/** The rest are in accumulations.csv. */
const MOST_LISTED = 12;
const CONTOURS = 20;

type Bed = MigrationResult["beds"][number];

const shown = (value: number): string => formatNumber(value, 4);
const inMillions = (volume: number): string => shown(volume / 1e6);

function findings({ summary: { accumulations, oil } }: MigrationResult): TextTable[] {
  const rest = accumulations.slice(MOST_LISTED);
  const account: [string, number][] = [
    ["at the start", oil.initial],
    ["charged", oil.charged],
    ["in pools", oil.pooled],
    ["outside pools, on its way or left behind", oil.inPlace - oil.pooled],
    ...Object.entries(oil.left).map(([side, volume]): [string, number] => [
      `left the basin by ${side}`,
      volume,
    ]),
    ["withdrawn", oil.withdrawn],
  ];
  const isWorthARow = ([, volume]: [string, number]): boolean => volume > 1e-9 * (oil.initial + oil.charged);
  return [
    [
      ["Pool", "bed", "x (m)", "y (m)", "oil (million m3)", "column (m)", "contact depth (m)", "area (km²)"],
      ...accumulations
        .slice(0, MOST_LISTED)
        .map(({ bed, at, volume, columnHeight, contactDepth, area }, index) => [
          String(index + 1),
          bed,
          ...at.map((own) => formatNumber(own, 8)),
          inMillions(volume),
          formatNumber(columnHeight, 3),
          formatNumber(contactDepth, 5),
          formatNumber(area / 1e6, 3),
        ]),
      ...(rest.length > 0
        ? [
            [
              `${rest.length} more`,
              "",
              "",
              "",
              inMillions(rest.reduce((sum, { volume }) => sum + volume, 0)),
              "",
              "",
              "",
            ],
          ]
        : []),
    ],
    [
      ["Oil", "million m3"],
      ...account.filter(isWorthARow).map(([name, volume]) => [name, inMillions(volume)]),
    ],
  ].filter((table) => table.length > 1);
}

function layerOf({ grid }: MigrationResult, values: Float64Array, layer: number): Float64Array {
  return values.subarray(layer * grid.cellCount, (layer + 1) * grid.cellCount);
}

/** The oil saturation through the thickness of a bed. */
function meanOf(
  result: MigrationResult,
  { firstLayer, layers }: Bed,
  { oilSaturation }: MigrationFields,
): Float64Array {
  const mean = new Float64Array(result.grid.cellCount);
  for (let layer = firstLayer; layer < firstLayer + layers; layer++)
    layerOf(result, oilSaturation, layer).forEach((own, place) => (mean[place] += own / layers));
  return mean;
}

function topOf(result: MigrationResult, { firstLayer }: Bed): Float64Array {
  const thickness = layerOf(result, result.fields.thickness, firstLayer);
  return layerOf(result, result.fields.depth, firstLayer).map((depth, place) => depth - thickness[place] / 2);
}

function mapsOf(result: MigrationResult, bed: Bed): Figure[] {
  const top = topOf(result, bed);
  const known = top.filter(Number.isFinite).sort();
  const levels =
    known[known.length - 1] - known[0] > 1e-6
      ? scaleLinear([known[0], known[known.length - 1]], [0, 1]).ticks(CONTOURS)
      : [];
  const markers = result.summary.accumulations
    .slice(0, MOST_LISTED)
    .flatMap((pool, index) => (pool.bed === bed.name ? { label: String(index + 1), at: pool.at } : []));
  const contours = { values: top, levels };
  return [
    {
      kind: "field",
      title: `Oil in ${bed.name}${levels.length > 1 ? `, over the contours of its top, ${shown(levels[1] - levels[0])} m apart` : ""}`,
      scale: { label: bed.layers > 1 ? "Mean oil saturation" : "Oil saturation", unit: "" },
      frames: result.snapshots.map((snapshot) => ({
        time: snapshot.time,
        values: meanOf(result, bed, snapshot),
      })),
      contours,
    },
    {
      kind: "field",
      title: `Top of ${bed.name}${markers.length > 0 ? ", with the crests of its pools" : ""}`,
      scale: { label: "Depth", unit: "m" },
      frames: [{ values: top }],
      contours,
      markers,
    },
  ];
}

function tables({ series, pools }: MigrationResult): DataTable[] {
  const rows = pools.flatMap(({ time, accumulations }) =>
    accumulations.map((pool, index) => ({ time, rank: index + 1, ...pool })),
  );
  const measures: [string, (pool: Accumulation) => number | string][] = [
    ["bed", ({ bed }) => bed],
    ["x (m)", ({ at }) => at[0]],
    ["y (m)", ({ at }) => at[1]],
    ["oil (m3)", ({ volume }) => volume],
    ["column height (m)", ({ columnHeight }) => columnHeight],
    ["crest depth (m)", ({ crestDepth }) => crestDepth],
    ["contact depth (m)", ({ contactDepth }) => contactDepth],
    ["area (m2)", ({ area }) => area],
  ];
  return [
    {
      name: "accumulations",
      columns: [
        ["time (s)", rows.map(({ time }) => time)],
        ["rank", rows.map(({ rank }) => rank)],
        ...measures.map(([heading, of]): DataTable["columns"][number] => [heading, rows.map(of)]),
      ],
    },
    {
      name: "history",
      columns: [
        ["time (s)", series.time],
        ["oil charged (m3)", series.charged],
        ["oil in place (m3)", series.inPlace],
        ["oil that has left (m3)", series.lost],
        ["oil withdrawn (m3)", series.withdrawn],
      ],
    },
  ];
}

/** For ParaView: the plan, with the fields of each layer. */
function framesOf(result: MigrationResult): FieldFrame[] {
  const names = result.beds.flatMap(({ name, layers }) =>
    Array.from({ length: layers }, (_, layer) => (layers > 1 ? `${name} layer ${layer + 1}` : name)),
  );
  return result.snapshots.map(({ time, ...fields }) => ({
    time,
    fields: Object.fromEntries(
      Object.entries({ ...fields, depth: result.fields.depth }).flatMap(([field, values]) =>
        names.map((name, layer) => [`${field} ${name}`, layerOf(result, values, layer)]),
      ),
    ),
  }));
}

function presentBasin(result: MigrationResult): Presentation<Cells> {
  const { grid, beds, series, pools, diagnostics } = result;
  const end = series.time[series.time.length - 1];
  const unit = fittingUnit([end], TIME_UNITS);
  const curves = [
    { label: "charged", x: series.time, y: series.charged },
    { label: "in the basin", x: series.time, y: series.inPlace },
    {
      label: "in pools",
      x: pools.map(({ time }) => time),
      y: pools.map(({ accumulations }) => accumulations.reduce((sum, { volume }) => sum + volume, 0)),
    },
    { label: "left the basin", x: series.time, y: series.lost },
    { label: "withdrawn", x: series.time, y: series.withdrawn },
  ].filter(({ y }) => y.some(Boolean));
  return {
    heading: `${formatCount(result.summary.accumulations.length, "pool")} after ${inUnit(end, unit, 4)} ${unit}, in ${formatCount(beds.length, "bed")} of ${describeGrid(grid)}`,
    findings: findings(result),
    health: `${formatCount(diagnostics.steps, "step")}, ${formatCount(diagnostics.iterations, "iteration")}, oil balance error ${formatNumber(diagnostics.massBalance, 2)}`,
    figures: [
      ...beds.flatMap((bed) => mapsOf(result, bed)),
      {
        kind: "lines",
        title: "Where the oil is",
        x: { label: "Time", unit },
        y: { label: "Oil", unit: "m3" },
        curves,
      },
    ],
    tables: tables(result),
    cells: { grid, active: new Uint8Array(grid.cellCount).fill(1), frames: framesOf(result) },
  };
}

function presentModelProblem({
  grid,
  summary,
  fields,
  diagnostics,
}: ModelProblemResult): Presentation<Cells> {
  const planes = ["upper", "lower"] as const;
  const [x, y] = [0, 1].map((axis) => ({
    label: "xy"[axis],
    unit: "m",
    range: [grid.edges[axis][0], grid.edges[axis][grid.shape[axis]]],
  }));
  return {
    heading: `Two planes joined by diffusion, on ${describeGrid(grid)}`,
    findings: [
      [
        ["Plane", "least", "most"],
        ...planes.map((name) => [name, shown(summary[name].least), shown(summary[name].most)]),
      ],
    ],
    health: formatCount(diagnostics.steps, "step"),
    figures: planes.map((name) => ({
      kind: "bitmap",
      title: `The ${name} plane`,
      x,
      y,
      scale: { label: "Potential", unit: "" },
      columns: grid.shape[0] + 1,
      values: fields[name],
    })),
    tables: [{ name: "planes", columns: planes.map((name) => [name, fields[name]]) }],
  };
}

export function presentMigration(result: MigrationResult | ModelProblemResult): Presentation<Cells> {
  return "beds" in result ? presentBasin(result) : presentModelProblem(result);
}
