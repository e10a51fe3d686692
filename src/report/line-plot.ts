import type { Curve, LinePlot } from "../core/presentation.js";
import { type Markup, markup } from "../formats/markup.js";
import { Axis, BOTTOM_MARGIN, Frame, INK, marginFor, PLOT_WIDTH, round, svg } from "./axes.js";
import { curveReader } from "./curve-reader.js";
import { Drawing } from "./drawing.js";
import { barMargin, colourBar, RAMPS } from "./image.js";

/** Okabe and Ito's colours, which people with any colour vision can tell apart. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES = ["none", "6 3", "2 2"];
const LEGEND_ROW = 17;

/** `index` counts the curves that have a colour of their own. */
function stroke({ style, level, x }: Curve, index: number, ramp?: Axis): Markup {
  if (style === "fit") return markup`fill="none" stroke="${INK}" stroke-width="0.7"`;
  const isRamped = ramp !== undefined && level !== undefined;
  const colour = isRamped ? RAMPS.curves(ramp.share(level)) : COLOURS[index % COLOURS.length];
  const width = style === "dots" ? (x.length > 100 ? 2.2 : 4.5) : isRamped ? 1 : 1.8;
  const dashes = isRamped || style ? "none" : DASHES[Math.floor(index / COLOURS.length) % DASHES.length];
  return markup`fill="none" stroke="${colour}" stroke-width="${width}" stroke-linejoin="round" stroke-dasharray="${dashes}"`;
}

/** NaN breaks the line. A point that would land on the one before is left out, which keeps long series small. */
function pathOf({ x, y, style }: Curve, frame: Frame, across: Axis, up: Axis): string {
  const steps: string[] = [];
  for (let i = 0, last = [NaN, NaN]; i < x.length; i++) {
    const point = [frame.x(across.unbounded(x[i])), frame.y(up.unbounded(y[i]))];
    if (Number.isNaN(point[0] + point[1])) point.fill(NaN);
    if (Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) < (style === "dots" ? 1 : 0.5)) continue;
    if (!Number.isNaN(point[0]))
      steps.push(Number.isNaN(last[0]) || style === "dots" ? `M${point.join(" ")}h0` : `L${point.join(" ")}`);
    last = point;
  }
  return steps.join("");
}

function legend(curves: Curve[], strokes: Markup[], room: number): { rows: number; keys: Markup[] } {
  let [x, row] = [60, 0];
  const keys = curves.flatMap(({ label, style }, index) => {
    if (!label) return [];
    const width = 40 + 6.5 * label.length;
    if (x > 60 && x + width > room) [x, row] = [60, row + 1];
    const [left, y] = [x, 10 + row * LEGEND_ROW];
    x += width;
    const sample = style === "dots" ? "h0m7 0h0m7 0h0m7 0h0" : "h20";
    return markup`<path d="M${left} ${y}${sample}" ${strokes[index]} stroke-linecap="round"/><text x="${left + 25}" y="${y + 4}">${label}</text>`;
  });
  return { rows: keys.length > 0 ? row + 1 : 0, keys };
}

function band(
  { label, from, to }: NonNullable<LinePlot["bands"]>[number],
  frame: Frame,
  across: Axis,
): Markup {
  const [left, right] = [from, to].map((edge) => frame.x(across.share(edge)));
  return markup`<path d="M${left} ${frame.top}v${frame.height}H${right}V${frame.top}z" fill="#0072b2" fill-opacity="0.07" stroke="#9aa5b1" stroke-dasharray="3 3"/><text x="${round(left + 4)}" y="${frame.top + (from === to ? 28 : 14)}" font-size="11">${label}</text>`;
}

export function linePlot({ title, x, y, curves, colour, bands = [] }: LinePlot, width = PLOT_WIDTH): Drawing {
  const across = new Axis(
    x,
    curves.map((curve) => curve.x),
  );
  const up = new Axis(
    y,
    curves.map((curve) => curve.y),
    0.04,
  );
  const ramp = colour && new Axis(colour, [curves.flatMap(({ level }) => level ?? [])]);
  let coloured = 0;
  const strokes = curves.map((curve) => stroke(curve, curve.style === "fit" ? 0 : coloured++, ramp));
  const { rows, keys } = legend(curves, strokes, width);
  const room = width - marginFor(up) - (ramp ? barMargin(ramp) : 24);
  const frame = new Frame(marginFor(up), 10 + rows * LEGEND_ROW, room, 270);
  const lines = curves.map(
    (curve, index) =>
      markup`<path d="${pathOf(curve, frame, across, up)}" ${strokes[index]} stroke-linecap="round"/>`,
  );
  const drawn = svg(title, width, frame.bottom + BOTTOM_MARGIN, [
    keys,
    frame.horizontalAxis(across, true),
    frame.verticalAxis(up, -1, true),
    bands.map((each) => band(each, frame, across)),
    frame.outline(),
    frame.clip(lines),
    ramp && colourBar(frame, ramp, "curves"),
  ]);
  return new Drawing(drawn, frame, curveReader(curves, frame, [across, up], ramp));
}
