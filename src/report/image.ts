// Coloured pixels inside a plot, and the bar that explains them.
import { interpolateGreys, interpolateViridis } from "d3-scale-chromatic";
import { encodeBase64 } from "../formats/base64-stream.js";
import { type Markup, markup } from "../formats/markup.js";
import { writePng } from "../formats/png.js";
import { type Axis, Frame, marginFor } from "./axes.js";

const SHADES = 255;
const [BAR_GAP, BAR_WIDTH] = [14, 14];

/** Each gives the colour of a share from 0 to 1. */
export const RAMPS = {
  field: interpolateViridis,
  /** Short of the yellow end, which is faint on white. */
  curves: (share: number): string => interpolateViridis(0.05 + 0.85 * share),
  grey: (share: number): string => interpolateGreys(1 - share),
};
type Ramp = keyof typeof RAMPS;

/** Made once, since a report draws them for every view and time. */
const palettes: Partial<Record<Ramp, Uint8Array>> = {};
const bars: Partial<Record<Ramp, string>> = {};

/** Of "#rrggbb" or "rgb(r, g, b)". */
function channelsOf(colour: string): number[] {
  return colour[0] === "#"
    ? [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16))
    : colour.slice(4, -1).split(",").map(Number);
}

/** Shade 0, for NaN, is transparent. */
export function shadesOf(values: Float64Array, colour: Axis): Uint8Array {
  const shades = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++)
    if (!Number.isNaN(values[at])) shades[at] = 1 + Math.round((SHADES - 1) * colour.share(values[at]));
  return shades;
}

function encode(width: number, shades: Uint8Array, ramp: Ramp): string {
  const palette = (palettes[ramp] ??= new Uint8Array(
    Array.from({ length: SHADES + 1 }, (_, index) =>
      channelsOf(RAMPS[ramp](Math.max(0, index - 1) / (SHADES - 1))),
    ).flat(),
  ));
  return encodeBase64(writePng(width, shades, palette));
}

const place = (frame: Frame, data: string): Markup =>
  markup`<image ${frame.box} preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,${data}"/>`;

/** Fills a frame with shades, row by row from the top. */
export function image(frame: Frame, width: number, shades: Uint8Array, ramp: Ramp = "field"): Markup {
  return place(frame, encode(width, shades, ramp));
}

/** The room that a colour bar takes to the right of its frame. */
export function barMargin(colour: Axis): number {
  return BAR_GAP + BAR_WIDTH + marginFor(colour);
}

export function colourBar(frame: Frame, colour: Axis, ramp: Ramp = "field"): Markup {
  const bar = new Frame(frame.right + BAR_GAP, frame.top, BAR_WIDTH, frame.height);
  const data = (bars[ramp] ??= encode(
    1,
    Uint8Array.from({ length: SHADES }, (_, row) => SHADES - row),
    ramp,
  ));
  return markup`${place(bar, data)}${bar.outline()}${bar.verticalAxis(colour, 1)}`;
}
