import type { Curve, LinePlot } from "../core/presentation.js";
import { type Markup, markup } from "../formats/markup.js";
import { Axis, BOTTOM_MARGIN, Frame, marginFor, PLOT_WIDTH, svg } from "./axes.js";

/** Okabe and Ito's colours, which people with any colour vision can tell apart. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES = ["none", "6 3", "2 2"];
const LEGEND_ROW = 17;

function stroke(index: number): Markup {
  return markup`fill="none" stroke="${COLOURS[index % COLOURS.length]}" stroke-width="1.8" stroke-linejoin="round" stroke-dasharray="${DASHES[Math.floor(index / COLOURS.length) % DASHES.length]}"`;
}

/** A value off the axes, or NaN, breaks the line. A point that would land on the one before is left out, which keeps long series small. */
function pathOf({ x, y }: Curve, frame: Frame, across: Axis, up: Axis): string {
  const steps: string[] = [];
  for (let i = 0, last = [NaN, NaN]; i < x.length; i++) {
    const point =
      !across.holds(x[i]) || !up.holds(y[i])
        ? [NaN, NaN]
        : [frame.x(across.share(x[i])), frame.y(up.share(y[i]))];
    if (Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) < 0.5) continue;
    if (!Number.isNaN(point[0]))
      steps.push(Number.isNaN(last[0]) ? `M${point.join(" ")}h0` : `L${point.join(" ")}`);
    last = point;
  }
  return steps.join("");
}

function legend(curves: Curve[]): { rows: number; keys: Markup[] } {
  let [x, row] = [60, 0];
  const keys = curves.map(({ label }, index) => {
    const width = 40 + 6.5 * label.length;
    if (x + width > PLOT_WIDTH) [x, row] = [60, row + 1];
    const [left, y] = [x, 10 + row * LEGEND_ROW];
    x += width;
    return markup`<path d="M${left} ${y}h20" ${stroke(index)}/><text x="${left + 25}" y="${y + 4}">${label}</text>`;
  });
  return { rows: row + 1, keys };
}

export function linePlot({ title, x, y, curves }: LinePlot): Markup {
  const across = new Axis(
    x,
    curves.map((curve) => curve.x),
  );
  const up = new Axis(
    y,
    curves.map((curve) => curve.y),
    0.04,
  );
  const { rows, keys } = curves.some(({ label }) => label) ? legend(curves) : { rows: 0, keys: [] };
  const frame = new Frame(marginFor(up), 10 + rows * LEGEND_ROW, PLOT_WIDTH - marginFor(up) - 24, 270);
  const lines = curves.map(
    (curve, index) =>
      markup`<path d="${pathOf(curve, frame, across, up)}" ${stroke(index)} stroke-linecap="round"/>`,
  );
  return svg(title, frame.bottom + BOTTOM_MARGIN, [
    keys,
    frame.horizontalAxis(across, true),
    frame.verticalAxis(up, -1, true),
    frame.outline(),
    lines,
  ]);
}
