// Pictures of the dissolution. In 3D a slice would miss a wormhole, so they show the greatest porosity along z.
import { intervalOf } from "../../core/interpolate.js";
import { fittingUnit, type MapRow } from "../../core/presentation.js";
import { Grid } from "../../mesh/grid.js";
import type { AcidizingResult } from "./result.js";

/** Pixels across a disc, and along an axis of unequal cells. */
const RESOLUTION = 400;

interface Raster {
  ranges: number[][];
  columns: number;
  /** The cell of the plan under each pixel, or -1. */
  cells: number[];
}

const spanOf = (edges: Float64Array): number[] => [edges[0], edges[edges.length - 1]];

const pixelCentres = ([low, high]: number[], length: number): number[] =>
  Array.from({ length }, (_, pixel) => low + ((high - low) * (pixel + 0.5)) / length);

function boxRaster({ edges, shape }: Grid): Raster {
  const [across, up] = [edges[0], edges[1] ?? Float64Array.of(0, spanOf(edges[0])[1] / 4)];
  const [columns, rows] = [across, up].map((list) => {
    const width = list[1] - list[0];
    const isEven = list.every((edge, i) => Math.abs(edge - list[0] - i * width) < 1e-6 * width);
    return pixelCentres(spanOf(list), isEven ? list.length - 1 : RESOLUTION).map((at) =>
      intervalOf(list, at),
    );
  });
  const cells = rows.flatMap((row) => columns.map((column) => column + row * shape[0]));
  return { ranges: [across, up].map(spanOf), columns: columns.length, cells };
}

function discRaster({ edges: [radii, angles], shape }: Grid): Raster {
  const [inner, outer] = spanOf(radii);
  const centres = pixelCentres([-outer, outer], RESOLUTION);
  const cellAt = (x: number, y: number): number => {
    const radius = Math.hypot(x, y);
    if (radius < inner || radius > outer) return -1;
    return intervalOf(radii, radius) + shape[0] * intervalOf(angles, Math.PI + Math.atan2(-y, -x));
  };
  const range = [-outer, outer];
  return {
    ranges: [range, range],
    columns: RESOLUTION,
    cells: centres.flatMap((y) => centres.map((x) => cellAt(x, y))),
  };
}

/** Maps of porosity, side by side on one scale. */
export function patternMaps(
  { grid, fields }: AcidizingResult,
  title: string,
  patterns: { caption: string; porosity: Float64Array }[],
): MapRow {
  const box = grid instanceof Grid ? grid : grid.grid;
  const { ranges, columns, cells } = grid instanceof Grid ? boxRaster(box) : discRaster(box);
  const planSize = box.shape[0] * (box.shape[1] ?? 1);
  const unit = fittingUnit([10 * (ranges[0][1] - ranges[0][0])], ["mm", "m"]);
  const isProjected = box.cellCount > planSize;
  return {
    kind: "maps",
    title: isProjected ? `${title}: the greatest porosity along z` : title,
    x: { label: "x", unit, range: ranges[0] },
    y: { label: box.dimension > 1 ? "y" : "", unit, range: ranges[1] },
    scale: { label: "Porosity", unit: "", range: [0, 1] },
    columns,
    maps: patterns.map(({ caption, porosity }) => {
      const greatest = new Float64Array(planSize).fill(NaN);
      porosity.forEach((value, cell) => {
        if (fields.active[cell] && !(greatest[cell % planSize] > value)) greatest[cell % planSize] = value;
      });
      return { caption, values: Float64Array.from(cells, (cell) => greatest[cell] ?? NaN) };
    }),
  };
}
