import type { Bitmap } from "../core/presentation.js";
import type { Markup } from "../formats/markup.js";
import { Axis, BOTTOM_MARGIN, Frame, marginFor, PLOT_WIDTH, svg } from "./axes.js";
import { barMargin, colourBar, image, shadesOf } from "./image.js";

export function bitmap({ title, x, y, scale, columns, values }: Bitmap): Markup {
  const [across, up, colour] = [x, y, scale].map((each) => new Axis(each, [values]));
  const frame = new Frame(marginFor(up), 10, PLOT_WIDTH - marginFor(up) - barMargin(colour), 270);
  const ramp = scale.range ? "grey" : "field";
  const rising = shadesOf(values, colour);
  const falling = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at += columns)
    falling.set(rising.subarray(at, at + columns), values.length - columns - at);
  return svg(title, frame.bottom + BOTTOM_MARGIN, [
    image(frame, columns, falling, ramp),
    frame.outline(),
    frame.horizontalAxis(across),
    frame.verticalAxis(up, -1),
    colourBar(frame, colour, ramp),
  ]);
}
