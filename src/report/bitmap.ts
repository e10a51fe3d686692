import { evenlySpaced } from "../core/interpolate.js";
import type { Bitmap, MapRow } from "../core/presentation.js";
import { Axis, BOTTOM_MARGIN, Frame, marginFor, PLOT_WIDTH, svg } from "./axes.js";
import { Drawing } from "./drawing.js";
import { barMargin, colourBar, image, shadesOf } from "./image.js";
import { mapReader } from "./map-reader.js";

/** A map is to scale if its height is within these. */
const [LEAST_HEIGHT, MOST_HEIGHT] = [80, 420];

function draw(
  { title, columns, values }: Pick<Bitmap, "title" | "columns" | "values">,
  axes: Axis[],
  frame: Frame,
  ramp: "grey" | "field",
  width: number,
): Drawing {
  const [across, up, colour] = axes;
  const rising = shadesOf(values, colour);
  const falling = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at += columns)
    falling.set(rising.subarray(at, at + columns), values.length - columns - at);
  const drawn = svg(title, width, frame.bottom + BOTTOM_MARGIN, [
    image(frame, columns, falling, ramp),
    frame.outline(),
    frame.horizontalAxis(across),
    frame.verticalAxis(up, -1),
    colourBar(frame, colour, ramp),
  ]);
  const edges = [columns, values.length / columns].map((count, axis) =>
    evenlySpaced(0, 1, count + 1).map((share) => axes[axis].valueAt(share)),
  );
  return new Drawing(drawn, frame, mapReader({ frame, axes, edges, values }));
}

export function bitmap(plot: Bitmap, width = PLOT_WIDTH): Drawing {
  const [across, up, colour] = [plot.x, plot.y, plot.scale].map((each) => new Axis(each, [plot.values]));
  const frame = new Frame(marginFor(up), 10, width - marginFor(up) - barMargin(colour), 270);
  return draw(plot, [across, up, colour], frame, plot.scale.range ? "grey" : "field", width);
}

export function mapOfRow({ x, y, scale, columns, maps }: MapRow, index: number, width = PLOT_WIDTH): Drawing {
  const lists = maps.map(({ values }) => values);
  const [across, up, colour] = [x, y, scale].map((each) => new Axis(each, lists));
  const room = width - marginFor(up) - barMargin(colour);
  const aspect = (y.range[1] - y.range[0]) / (x.range[1] - x.range[0]);
  const height = Math.min(MOST_HEIGHT, Math.max(LEAST_HEIGHT, room * aspect));
  const frame = new Frame(marginFor(up), 10, Math.min(room, Math.max(LEAST_HEIGHT, height / aspect)), height);
  const { caption, values } = maps[index];
  return draw({ title: caption, columns, values }, [across, up, colour], frame, "field", width);
}
