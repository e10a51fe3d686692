import { thinned } from "../core/interpolate.js";
import { describeTime, type FieldPlot, type FieldValues } from "../core/presentation.js";
import { Axis } from "./axes.js";
import { FieldMap } from "./field-map.js";
import { linePlot } from "./line-plot.js";
import type { Panel, View } from "./panels.js";
import { coordinateScale, type Slice, type Stack } from "./slices.js";

/** More times than these would crowd a plot of curves, or swell the report. */
const MOST_CURVES = 11;
const MOST_MAPS = 40;

/** With as many digits as tell them apart. */
function timeLabels(frames: readonly FieldValues[]): string[] {
  for (let digits = 3; ; digits++) {
    const labels = frames.map(({ time }) => (time === undefined ? "" : describeTime(time, digits)));
    if (new Set(labels).size === labels.length || digits === 8) return labels;
  }
}

/** A curve for each time. Where some are left out, a whole panel can draw any one over the others. */
function curvePanel({ title, scale, frames }: FieldPlot, slice: Slice, isWhole: boolean): Panel {
  const [{ grid }, [axis]] = [slice, slice.axes];
  const shown = thinned(frames, MOST_CURVES);
  const labels = timeLabels(shown);
  const x = grid.centres(axis);
  const curves = shown.map((frame, at) => ({ label: labels[at], x, y: slice.take(frame) }));
  const times = isWhole && shown.length < frames.length ? timeLabels(frames) : [""];
  const view: View = {
    draw({ time, width }) {
      const chosen = { label: times[time], x, y: slice.take(frames[time]), style: "fit" as const };
      const all = times.length > 1 ? [...curves, chosen] : curves;
      const plot = { title, x: coordinateScale(grid, axis), y: scale, curves: all };
      return { caption: "", drawing: linePlot({ kind: "lines", ...plot }, width) };
    },
  };
  return { title, times, views: [view] };
}

/** The least, the greatest and the least positive value of the active cells, which are all that an axis needs. */
function extremesOf({ values }: FieldValues, active: Uint8Array): number[] {
  let [low, high, lowestPositive] = [Infinity, -Infinity, Infinity];
  for (let cell = 0; cell < values.length; cell++) {
    if (!active[cell]) continue;
    if (values[cell] < low) low = values[cell];
    if (values[cell] > high) high = values[cell];
    if (values[cell] > 0 && values[cell] < lowestPositive) lowestPositive = values[cell];
  }
  return [low, high, lowestPositive].filter(Number.isFinite);
}

export function fieldPanel(plot: FieldPlot, stacks: Stack[], active: Uint8Array, isWhole: boolean): Panel {
  const middles = stacks.map((stack) => stack.slice(stack.middle));
  if (middles[0].axes.length === 1) return curvePanel(plot, middles[0], isWhole);
  const frames = isWhole ? plot.frames : thinned(plot.frames, MOST_MAPS);
  // On a mesh, shading goes beyond the cells' own values, so even a whole panel looks at some slices.
  const sampled = isWhole ? thinned(frames, 2) : frames;
  const taken = middles.map((slice) => new Map(sampled.map((frame) => [frame, slice.take(frame)])));
  // One colour scale serves every slice and time, so that they can be compared.
  const colour = new Axis(plot.scale, [
    ...taken.flatMap((each) => [...each.values()]),
    ...(isWhole ? frames.map((frame) => extremesOf(frame, active)) : []),
  ]);
  const views = stacks.map((stack, index): View => {
    let kept: { slice: Slice; width?: number; map: FieldMap } | undefined;
    const { axis, count, middle } = stack;
    return {
      slices: count > 1 ? { axis, count, middle } : undefined,
      draw({ time, position = middle, width }) {
        const slice = stack.slice(position);
        if (kept?.slice !== slice || kept.width !== width)
          kept = { slice, width, map: new FieldMap(slice, colour, frames, width) };
        const values = (position === middle && taken[index].get(frames[time])) || slice.take(frames[time]);
        const notes = [
          slice.caption,
          !kept.map.isToScale && "not to scale",
          !slice.isRaster && values.includes(NaN) && "grey is inactive",
        ];
        return {
          caption: notes.filter(Boolean).join("; "),
          drawing: kept.map.draw(plot, values, frames[time]),
        };
      },
    };
  });
  return { title: plot.title, times: timeLabels(frames), views };
}
