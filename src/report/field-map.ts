import { intervalOf } from "../core/interpolate.js";
import type { FieldPlot, FieldValues } from "../core/presentation.js";
import { type Content, type Markup, markup } from "../formats/markup.js";
import { Axis, BOTTOM_MARGIN, Frame, INK, marginFor, PLOT_WIDTH, round, svg } from "./axes.js";
import { contourPath } from "./contours.js";
import { Drawing } from "./drawing.js";
import { barMargin, colourBar, image, shadesOf } from "./image.js";
import { mapReader } from "./map-reader.js";
import { coordinateScale, type Slice } from "./slices.js";
import { streamlinePath } from "./streamlines.js";

/** Pixels along an axis of unequal cells, and the most along any. */
const RESOLUTION = 800;
const [LEAST_SIDE, MOST_HEIGHT] = [100, 380];
/** The short side of a plane too thin to draw to scale. */
const STRETCHED_SIDE = 240;
/** Around a map that is turned, for its axes. */
const TURNED_MARGIN = 55;
const MOST_CONTOURED_CELLS = 300_000;
/** No streamline is drawn on a slice where the fluid crosses it this many times faster than it moves along it. */
const MOST_STEEPNESS = 2;

/** The cell under each pixel along an axis: one pixel a cell where that is exact. */
function cellsUnderPixels(edges: Float64Array, axis: Axis): number[] {
  const cells = edges.length - 1;
  const isEven = edges.every((edge, i) => Math.abs(axis.share(edge) - i / cells) < 1e-6);
  const length = isEven ? Math.min(cells, RESOLUTION) : RESOLUTION;
  return Array.from({ length }, (_, pixel) => intervalOf(edges, axis.valueAt((pixel + 0.5) / length)));
}

/** How far clockwise a map is turned, in radians. */
function turnOf({ axes: [across, up] }: Slice, { down }: FieldValues): number {
  return down && Math.hypot(down[across], down[up]) > 0.999 ? Math.atan2(down[across], -down[up]) : 0;
}

/** The frame of a map that is to scale, in the middle of a stage that holds it and its axes at each of its turns. */
function turnedFrames(aspect: number, turns: number[], room: number): [map: Frame, stage: Frame] {
  const reach = (offset: number): number =>
    Math.max(
      ...turns.map((turn) => Math.abs(Math.cos(turn + offset)) + aspect * Math.abs(Math.sin(turn + offset))),
    );
  const width = Math.min((room - 2 * TURNED_MARGIN) / reach(0), MOST_HEIGHT / reach(Math.PI / 2));
  const stage = new Frame(0, 10, room, width * reach(Math.PI / 2) + 2 * TURNED_MARGIN - BOTTOM_MARGIN);
  const middle = (stage.bottom + BOTTOM_MARGIN) / 2;
  return [new Frame((room - width) / 2, middle - (width * aspect) / 2, width, width * aspect), stage];
}

/** A plane of cells, coloured by a field, on real axes. It is to scale unless that would make it a sliver. */
export class FieldMap {
  readonly isToScale: boolean;
  readonly #edges: Float64Array[];
  readonly #axes: Axis[];
  readonly #frame: Frame;
  /** What the colour bar stands beside. It is the frame, unless that is turned. */
  readonly #stage: Frame;
  /** What is the same at every time. */
  #overlay: Markup | undefined;
  /** The last that were drawn, since a steady flow has the same at every time. */
  #streamlines: { flow: Float64Array[]; drawn: Markup } | undefined;

  constructor(
    private readonly slice: Slice,
    private readonly colour: Axis,
    times: readonly FieldValues[],
    private readonly width = PLOT_WIDTH,
  ) {
    const { grid } = slice;
    this.#edges = slice.axes.map((axis) => grid.edges[axis]);
    this.#axes = slice.axes.map((axis) => new Axis(coordinateScale(grid, axis), [grid.edges[axis]]));
    const left = marginFor(this.#axes[1]);
    const room = this.width - left - barMargin(colour);
    const aspect = this.#axes[0].isLog ? 0.6 : grid.extent(slice.axes[1]) / grid.extent(slice.axes[0]);
    const turns = times.map((at) => turnOf(slice, at));
    if (turns.some(Boolean)) {
      [this.#frame, this.#stage] = turnedFrames(aspect, turns, left + room);
      this.isToScale = true;
      return;
    }
    const trueHeight = Math.min(MOST_HEIGHT, room * aspect);
    const shrinkage = Math.min(1, this.width / PLOT_WIDTH) ** 1.5;
    const [across, height] = [trueHeight / aspect, trueHeight].map((side) =>
      side < shrinkage * LEAST_SIDE ? shrinkage * STRETCHED_SIDE : side,
    );
    this.isToScale = !this.#axes[0].isLog && Math.abs(height / across / aspect - 1) < 0.01;
    this.#frame = this.#stage = new Frame(
      left + (room - across) / 2,
      10,
      across,
      height,
      grid.depth && slice.axes[1] === grid.dimension - 1,
    );
  }

  /** `values` are the slice's own of `at`, one of the plot's times. */
  draw(plot: FieldPlot, values: Float64Array, at: FieldValues): Drawing {
    const frame = this.#frame;
    const turn = round((180 / Math.PI) * turnOf(this.slice, at));
    const map = [
      markup`<rect ${frame.box} fill="${this.slice.isRaster ? "#fff" : "#d9dde2"}"/>`,
      this.#cells(values),
      plot.contours && values.length <= MOST_CONTOURED_CELLS && this.#contours(values, plot.contours),
      this.#flow(at),
      (this.#overlay ??= markup`${this.#drawOverlay(plot)}`),
    ];
    const drawn = svg(
      `${plot.title} ${this.slice.caption}`.trim(),
      this.width,
      this.#stage.bottom + BOTTOM_MARGIN,
      [
        turn ? markup`<g transform="rotate(${turn} ${frame.x(0.5)} ${frame.y(0.5)})">${map}</g>` : map,
        colourBar(this.#stage, this.colour),
      ],
    );
    const { isRaster, nameOf } = this.slice;
    const lattice = { frame, axes: [...this.#axes, this.colour], edges: this.#edges, values };
    return new Drawing(
      drawn,
      frame,
      mapReader({ ...lattice, turn: turnOf(this.slice, at), isRaster, nameOf }),
    );
  }

  #drawOverlay({ showsMesh, paths, walls, markers = [], marksPlan }: FieldPlot): Content {
    const [frame, { axes, caption, outline, labels }] = [this.#frame, this.slice];
    return [
      showsMesh && this.#lines(this.slice.edges?.(), "#fff", 0.25),
      caption === "" &&
        this.#lines(
          paths?.map((path) => path.map((at) => axes.map((axis) => at[axis]))),
          "#fff",
          0.8,
        ),
      this.#lines(walls, "#f28e2b", 2.5),
      this.#lines(outline, INK, 1.2),
      showsMesh && labels?.map(({ text, at }) => this.#label(text, at)),
      frame.outline(),
      frame.horizontalAxis(this.#axes[0]),
      frame.verticalAxis(this.#axes[1], -1),
      // In a slice of a larger grid, a point is seldom in the plane.
      (caption === "" || (marksPlan && !axes.includes(2))) &&
        markers.map(({ label, at }) => this.#marker(label, at)),
    ];
  }

  #cells(values: Float64Array): Markup {
    const [columns, rows] = this.#edges.map((edges, axis) => cellsUnderPixels(edges, this.#axes[axis]));
    if (!this.#frame.isFlipped) rows.reverse();
    const stride = this.#edges[0].length - 1;
    const shades = shadesOf(values, this.colour);
    const pixels = new Uint8Array(columns.length * rows.length);
    for (let y = 0, at = 0; y < rows.length; y++)
      for (let x = 0; x < columns.length; x++) pixels[at++] = shades[columns[x] + rows[y] * stride];
    return image(this.#frame, columns.length, pixels);
  }

  #contours(values: Float64Array, of: NonNullable<FieldPlot["contours"]>): Markup {
    const centres = this.#edges.map((edges) => edges.slice(1).map((edge, i) => (edge + edges[i]) / 2));
    const coordinate = (axis: number, position: number): number => {
      const [before, after] = [Math.floor(position - 0.5), Math.ceil(position - 0.5)].map(
        (cell) => centres[axis][cell],
      );
      return before + ((position - 0.5) % 1) * (after - before);
    };
    const levels = this.colour
      .ticks(12)
      .map(({ value }) => value)
      .filter((level) => Math.abs(this.colour.share(level) - 0.5) < 0.49);
    // A level that a uniform field sits on would trace its rounding errors.
    const first = this.colour.share(values.find((value) => !Number.isNaN(value)) ?? 0);
    const varies = values.some((value) => Math.abs(this.colour.share(value) - first) > 0.01);
    const traced = typeof of === "object" ? of : varies && { values, levels };
    const path = traced
      ? contourPath(traced.values, centres[0].length, traced.levels, (i, j) =>
          this.#pixels([coordinate(0, i), coordinate(1, j)]).join(" "),
        )
      : "";
    return markup`<path d="${path}" fill="none" stroke="#fff" stroke-opacity="0.75" stroke-width="0.8"/>`;
  }

  #flow({ flow, flowGradient }: FieldValues): Markup | undefined {
    if (!flow) return undefined;
    if (flow !== this.#streamlines?.flow) {
      const path = streamlinePath(this.#frame, this.#velocityOnPage(flow, flowGradient));
      const drawn = markup`<path d="${path}" fill="none" stroke="#fff" stroke-opacity="0.85" stroke-width="0.8" stroke-linejoin="round"/>`;
      this.#streamlines = { flow, drawn };
    }
    return this.#streamlines.drawn;
  }

  #velocityOnPage(flow: Float64Array[], gradient?: Float64Array[][]): (x: number, y: number) => number[] {
    const { slice } = this;
    const [across, up] = slice.axes.map((axis) =>
      slice.take({ values: flow[axis], gradient: gradient?.[axis] }),
    );
    const [columns, rows] = this.#edges.map((edges, axis) => cellsUnderPixels(edges, this.#axes[axis]));
    const [left, bottom] = [this.#frame.x(0), this.#frame.y(0)];
    const [width, height] = [this.#frame.x(1) - left, this.#frame.y(1) - bottom];
    const [perAcross, perUp] = [width, height].map(
      (side, axis) => side / slice.grid.extent(slice.axes[axis]),
    );
    const others = flow.flatMap((values, axis) =>
      slice.axes.includes(axis) ? [] : [slice.take({ values, gradient: gradient?.[axis] })],
    );
    return (x, y) => {
      const column = columns[Math.floor(((x - left) / width) * columns.length)];
      const cell =
        column + rows[Math.floor(((y - bottom) / height) * rows.length)] * (this.#edges[0].length - 1);
      const isInPlane = others.every(
        (through) => Math.abs(through[cell]) < MOST_STEEPNESS * Math.hypot(across[cell], up[cell]),
      );
      return isInPlane ? [across[cell] * perAcross, up[cell] * perUp] : [NaN, NaN];
    };
  }

  #lines(lines: number[][][] | undefined, colour: string, width: number): Markup | undefined {
    const path = lines
      ?.map((ends) => `M${ends.map((end) => this.#pixels(end).join(" ")).join("L")}`)
      .join("");
    return path
      ? markup`<path d="${path}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-linecap="round"/>`
      : undefined;
  }

  /** Inside the frame, whichever edge it is near. */
  #label(text: string, at: number[]): Markup {
    const [x, y] = this.#pixels(at);
    const { left, right, top, bottom } = this.#frame;
    const [anchor, shift] = x < left + 30 ? ["start", 3] : x > right - 30 ? ["end", -3] : ["middle", 0];
    return markup`<text x="${x + Number(shift)}" y="${Math.min(bottom - 4, Math.max(top + 12, y + 4))}" text-anchor="${anchor}" font-size="11" stroke="#fff" stroke-width="3" paint-order="stroke">${text}</text>`;
  }

  #marker(label: string, at: readonly number[]): Markup {
    const [x, y] = this.#pixels(this.slice.axes.map((axis) => at[axis]));
    return markup`<circle cx="${x}" cy="${y}" r="7.5" fill="#fff" stroke="${INK}"/><text x="${x}" y="${y + 3.5}" text-anchor="middle" font-size="10">${label}</text>`;
  }

  #pixels([across, up]: number[]): number[] {
    return [this.#frame.x(this.#axes[0].share(across)), this.#frame.y(this.#axes[1].share(up))];
  }
}
