import { thinned } from "../core/interpolate.js";
import {
  type FieldPlot,
  type Figure,
  fittingUnit,
  inUnit,
  type Presentation,
  TIME_UNITS,
} from "../core/presentation.js";
import type { Markup } from "../formats/markup.js";
import type { Grid } from "../mesh/grid.js";
import { Axis } from "./axes.js";
import { bitmap } from "./bitmap.js";
import { FieldMap } from "./field-map.js";
import { linePlot } from "./line-plot.js";
import { rangePlot } from "./range-plot.js";
import { coordinateScale, slicesOf } from "./slices.js";

/** One figure of the report. It has a frame for each time, and a frame has a drawing of each view. */
export interface Panel {
  title: string;
  views: string[];
  frames: { label: string; drawings: Markup[] }[];
}

/** More times than these would crowd a plot of curves, or swell the page. */
const MOST_CURVES = 11;
const MOST_MAPS = 40;

function timeLabel(time: number | undefined): string {
  if (time === undefined) return "";
  const unit = fittingUnit([time], TIME_UNITS);
  return `${inUnit(time, unit, 3)} ${unit}`;
}

function fieldPanel(plot: FieldPlot, grid: Grid, active: Uint8Array): Panel {
  const slices = slicesOf(grid, active);
  if (slices[0].axes.length === 1) {
    const [axis] = slices[0].axes;
    const curves = thinned(plot.frames, MOST_CURVES).map(({ time, values }) => ({
      label: timeLabel(time),
      x: grid.centres(axis),
      y: slices[0].take(values),
    }));
    return panelOf({
      kind: "lines",
      title: plot.title,
      x: coordinateScale(grid, axis),
      y: plot.scale,
      curves,
    });
  }
  const frames = thinned(plot.frames, MOST_MAPS);
  const taken = slices.map((slice) => frames.map(({ values }) => slice.take(values)));
  // One colour scale serves every slice and time, so that they can be compared.
  const colour = new Axis(plot.scale, taken.flat());
  const maps = slices.map((slice) => new FieldMap(grid, slice, colour));
  const views = slices.map(({ caption }, index) =>
    [caption, !maps[index].isToScale && "not to scale", taken[index][0].includes(NaN) && "grey is inactive"]
      .filter(Boolean)
      .join("; "),
  );
  return {
    title: plot.title,
    views,
    frames: frames.map(({ time }, frame) => ({
      label: timeLabel(time),
      drawings: maps.map((map, index) => map.draw(plot, taken[index][frame])),
    })),
  };
}

export function panelOf(figure: Figure, cells?: Presentation<Grid>["cells"]): Panel {
  if (figure.kind === "field") {
    if (!cells) throw new Error("A field plot needs its grid.");
    return fieldPanel(figure, cells.grid, cells.active);
  }
  const drawing =
    figure.kind === "lines"
      ? linePlot(figure)
      : figure.kind === "bitmap"
        ? bitmap(figure)
        : rangePlot(figure);
  return { title: figure.title, views: [""], frames: [{ label: "", drawings: [drawing] }] };
}
