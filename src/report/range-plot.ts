import { inUnit, type RangePlot } from "../core/presentation.js";
import { markup } from "../formats/markup.js";
import { Axis, BOTTOM_MARGIN, Frame, PLOT_WIDTH, svg } from "./axes.js";
import { Drawing } from "./drawing.js";
import { COLOURS } from "./line-plot.js";

const ROW_HEIGHT = 56;
/** In a narrower plot, the keys stand one above the other. */
const ONE_ROW_WIDTH = 400;
const BAND = markup`stroke="#b6d7ec" stroke-width="12"`;
const DOT = markup`r="5" fill="${COLOURS[1]}"`;

export function rangePlot({ title, x, legend, rows }: RangePlot, width = PLOT_WIDTH): Drawing {
  const axis = new Axis(
    x,
    rows.map(({ value, low, high }) => [value, low, high]),
    0.08,
  );
  const [keyX, keyY] = width < ONE_ROW_WIDTH ? [31, 30] : [160, 12];
  const frame = new Frame(40, keyY + 18, width - 70, ROW_HEIGHT * rows.length);
  const marks = rows.map(({ label, value, low, high }, row) => {
    const y = frame.top + (row + 0.6) * ROW_HEIGHT;
    const [at, from, to] = [value, low, high].map((each) => frame.x(axis.share(each)));
    return markup`<text x="${frame.left - 10}" y="${y + 4}" text-anchor="end">${label}</text><path d="M${from} ${y}H${to}" ${BAND}/><circle cx="${at}" cy="${y}" ${DOT}/><text x="${at}" y="${y - 12}" text-anchor="middle">${inUnit(value, x.unit, 4)}</text>`;
  });
  const keys = markup`<circle cx="50" cy="12" ${DOT}/><text x="62" y="16">${legend.value}</text><path d="M${keyX} ${keyY}h24" ${BAND}/><text x="${keyX + 31}" y="${keyY + 4}">${legend.range}</text>`;
  const drawn = svg(title, width, frame.bottom + BOTTOM_MARGIN, [
    keys,
    frame.horizontalAxis(axis, true),
    frame.outline(),
    marks,
  ]);
  return new Drawing(drawn, frame);
}
