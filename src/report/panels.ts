import { thinned } from "../core/interpolate.js";
import {
  describeTime,
  type FieldPlot,
  type FieldValues,
  type Figure,
  type Presentation,
} from "../core/presentation.js";
import type { Markup } from "../formats/markup.js";
import { Grid } from "../mesh/grid.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { Axis } from "./axes.js";
import { bitmap, mapRow } from "./bitmap.js";
import { FieldMap } from "./field-map.js";
import { linePlot } from "./line-plot.js";
import { meshSlices } from "./mesh-slices.js";
import { rangePlot } from "./range-plot.js";
import { coordinateScale, type Slice, slicesOf } from "./slices.js";

/** One figure of the report. It has a frame for each time, and a frame has a drawing of each view. */
export interface Panel {
  title: string;
  views: string[];
  frames: { label: string; drawings: Markup[] }[];
}

/** More times than these would crowd a plot of curves, or swell the page. */
const MOST_CURVES = 11;
const MOST_MAPS = 40;

/** With as many digits as tell them apart. */
function timeLabels(frames: readonly FieldValues[]): string[] {
  for (let digits = 3; ; digits++) {
    const labels = frames.map(({ time }) => (time === undefined ? "" : describeTime(time, digits)));
    if (new Set(labels).size === labels.length || digits === 8) return labels;
  }
}

function fieldPanel(plot: FieldPlot, slices: Slice[]): Panel {
  const [{ grid }] = slices;
  if (slices[0].axes.length === 1) {
    const [axis] = slices[0].axes;
    const shown = thinned(plot.frames, MOST_CURVES);
    const labels = timeLabels(shown);
    const curves = shown.map((frame, at) => ({
      label: labels[at],
      x: grid.centres(axis),
      y: slices[0].take(frame),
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
  const labels = timeLabels(frames);
  const taken = slices.map((slice) => frames.map(slice.take));
  // One colour scale serves every slice and time, so that they can be compared.
  const colour = new Axis(plot.scale, taken.flat());
  const maps = slices.map((slice) => new FieldMap(slice, colour, frames));
  const views = slices.map(({ caption, isRaster }, index) =>
    [
      caption,
      !maps[index].isToScale && "not to scale",
      !isRaster && taken[index][0].includes(NaN) && "grey is inactive",
    ]
      .filter(Boolean)
      .join("; "),
  );
  return {
    title: plot.title,
    views,
    frames: frames.map((own, frame) => ({
      label: labels[frame],
      drawings: maps.map((map, index) => map.draw(plot, taken[index][frame], own)),
    })),
  };
}

export function panelsOf({ figures, cells }: Presentation<Cells>): Panel[] {
  const slices =
    cells &&
    (cells.grid instanceof Grid ? slicesOf(cells.grid, cells.active) : meshSlices(cells.grid, cells.active));
  return figures.map((figure) => panelOf(figure, slices));
}

function panelOf(figure: Figure, slices?: Slice[]): Panel {
  if (figure.kind === "field") {
    if (!slices) throw new Error("A field plot needs its grid.");
    return fieldPanel(figure, slices);
  }
  if (figure.kind === "maps") {
    const views = figure.maps.map(({ caption }) => caption);
    return { title: figure.title, views, frames: [{ label: "", drawings: mapRow(figure) }] };
  }
  const drawing =
    figure.kind === "lines"
      ? linePlot(figure)
      : figure.kind === "bitmap"
        ? bitmap(figure)
        : rangePlot(figure);
  return { title: figure.title, views: [""], frames: [{ label: "", drawings: [drawing] }] };
}
