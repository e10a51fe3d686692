import { scaleLinear, scaleLog } from "d3-scale";
import type { Scale } from "../core/presentation.js";
import { formatNumber } from "../core/text.js";
import { parseUnit } from "../core/units.js";
import { type Content, type Markup, markup } from "../formats/markup.js";

export const INK = "#1f2933";
export const PLOT_WIDTH = 560;
/** The width of a digit at the plots' font size. */
const DIGIT_WIDTH = 7.6;
/** Values that span less than this ratio read better on a linear axis. */
const LEAST_LOG_RATIO = 20;

export const round = (pixels: number): number => Math.round(pixels * 10) / 10;

/** "m3/day" as "m³/day". */
export function typeset(text: string): string {
  return text.replace(
    /\b(m|cm|ft|s)([23])\b/g,
    (_, unit: string, power: string) => unit + (power === "2" ? "²" : "³"),
  );
}

/** A function of its own, since the engine would otherwise compile all of its caller for this loop's sake. */
function widen(extremes: Record<"low" | "high" | "lowestPositive", number>, list: ArrayLike<number>): void {
  for (let i = 0; i < list.length; i++) {
    const value = list[i];
    if (value < extremes.low) extremes.low = value;
    if (value > extremes.high) extremes.high = value;
    if (value > 0 && value < extremes.lowestPositive) extremes.lowestPositive = value;
  }
}

/** Maps SI values to the interval from 0 to 1, and has ticks at round numbers of the unit shown. */
export class Axis {
  readonly title: string;
  readonly isLog: boolean;
  readonly #label: string;
  readonly #unit: string;
  readonly #factor: number;
  readonly #scale;
  /** The ends, or their logarithms. */
  readonly #start: number;
  readonly #end: number;
  #labelWidth: number | undefined;

  /** Spans all the values in `lists`. `padding` is the share of that span which is added at each end. */
  constructor({ label, unit, log, decades = 12, range }: Scale, lists: ArrayLike<number>[], padding = 0) {
    const extremes = { low: Infinity, high: -Infinity, lowestPositive: Infinity };
    for (const list of range ? [range] : lists) widen(extremes, list);
    const { lowestPositive } = extremes;
    let { low, high } = extremes;
    if (low > high) [low, high] = [0, 0];
    this.#factor = parseUnit(unit).factor;
    this.isLog = log === true && high >= LEAST_LOG_RATIO * lowestPositive;
    if (this.isLog) low = Math.max(lowestPositive, high / 10 ** decades);
    // A field that is uniform but for the solver's tolerance must not be stretched into a pattern.
    if (high - low <= 1e-7 * Math.abs(high)) {
      const margin = 0.1 * Math.abs(high) || this.#factor;
      [low, high] = [low - margin, high + margin];
    }
    [this.#label, this.#unit] = [label, typeset(unit)];
    this.title = unit ? `${label} (${this.#unit})` : label;
    this.#scale = (this.isLog ? scaleLog() : scaleLinear()).domain([low / this.#factor, high / this.#factor]);
    if (padding > 0) this.#scale.domain([-padding, 1 + padding].map(this.#scale.invert));
    [this.#start, this.#end] = this.#scale.domain().map((end) => (this.isLog ? Math.log(end) : end));
  }

  /** What the scale gives, but quickly enough for every pixel of a map. */
  #place(value: number): number {
    const shown = value / this.#factor;
    return ((this.isLog ? Math.log(shown) : shown) - this.#start) / (this.#end - this.#start);
  }

  /** Values off the axis are put at its ends. */
  share(value: number): number {
    return this.isLog && value <= 0 ? 0 : Math.min(1, Math.max(0, this.#place(value)));
  }

  /** The share, for a line that may run off the axis. NaN for a value that the axis has no place for. */
  unbounded(value: number): number {
    return this.isLog && value <= 0 ? NaN : Math.min(100, Math.max(-100, this.#place(value)));
  }

  valueAt(share: number): number {
    return this.#scale.invert(share) * this.#factor;
  }

  /** "Pressure = 1.25 bar" */
  describe(value: number): string {
    return `${this.#label} = ${formatNumber(value / this.#factor)} ${this.#unit}`.trimEnd();
  }

  ticks(about = 6): { value: number; text: string }[] {
    let shown = this.#scale.ticks(about);
    if (this.isLog) {
      const [low, high] = this.#scale.domain().map(Math.log10);
      const leading = high - low < 2.5 ? [1, 2, 5] : [1];
      const stride = Math.ceil((high - low) / (about + 1));
      const powers = Array.from(
        { length: Math.floor(high) - Math.floor(low) + 1 },
        (_, i) => Math.floor(low) + i,
      ).filter((power) => power % stride === 0);
      shown = powers
        .flatMap((power) => leading.map((digit) => Number(`${digit}e${power}`)))
        .filter((tick) => Math.log10(tick) >= low - 1e-9 && Math.log10(tick) <= high + 1e-9);
    }
    return shown.map((tick) => ({ value: tick * this.#factor, text: formatNumber(tick, 10) }));
  }

  /** The most that its labels can need, in pixels. */
  get labelWidth(): number {
    return (this.#labelWidth ??=
      DIGIT_WIDTH *
      Math.max(
        1,
        ...[2, 3, 4, 5, 6, 7].flatMap((about) => this.ticks(about)).map(({ text }) => text.length),
      ));
  }
}

/** The rectangle inside a plot's axes, in pixels. */
export class Frame {
  constructor(
    readonly left: number,
    readonly top: number,
    readonly width: number,
    readonly height: number,
    /** The vertical axis counts downward, as depth does. */
    readonly isFlipped = false,
  ) {}

  get right(): number {
    return this.left + this.width;
  }

  get bottom(): number {
    return this.top + this.height;
  }

  x(share: number): number {
    return round(this.left + share * this.width);
  }

  y(share: number): number {
    return round(this.top + (this.isFlipped ? share : 1 - share) * this.height);
  }

  /** Whether a point is inside it, or within `slack` of that. */
  holds([x, y]: number[], slack = 0): boolean {
    return (
      x >= this.left - slack && x <= this.right + slack && y >= this.top - slack && y <= this.bottom + slack
    );
  }

  /** The attributes of an SVG element that fills it. */
  get box(): Markup {
    return markup`x="${round(this.left)}" y="${round(this.top)}" width="${round(this.width)}" height="${round(this.height)}"`;
  }

  /** Hides what lies outside it. */
  clip(content: Content): Markup {
    const view = [this.left, this.top, this.width, this.height].map(round).join(" ");
    return markup`<svg ${this.box} viewBox="${view}">${content}</svg>`;
  }

  outline(): Markup {
    return markup`<rect ${this.box} fill="none" stroke="${INK}"/>`;
  }

  horizontalAxis(axis: Axis, gridLines = false): Markup {
    const ticks = axis
      .ticks(Math.max(2, Math.min(7, this.width / (axis.labelWidth + 36))))
      .map(({ value, text }) => {
        const x = this.x(axis.share(value));
        return markup`${gridLines && markup`<path d="M${x} ${this.top}v${this.height}" stroke="#e4e7eb"/>`}<path d="M${x} ${round(this.bottom)}v5" stroke="${INK}"/><text x="${x}" y="${round(this.bottom + 18)}" text-anchor="middle">${text}</text>`;
      });
    return markup`${ticks}<text x="${this.x(0.5)}" y="${round(this.bottom + 37)}" text-anchor="middle">${axis.title}</text>`;
  }

  /** `side` is -1 for the left and 1 for the right. */
  verticalAxis(axis: Axis, side: -1 | 1, gridLines = false): Markup {
    const edge = round(side < 0 ? this.left : this.right);
    const ticks = axis.ticks(Math.max(2, Math.min(6, this.height / 40))).map(({ value, text }) => {
      const y = this.y(axis.share(value));
      return markup`${gridLines && markup`<path d="M${round(this.left)} ${y}h${round(this.width)}" stroke="#e4e7eb"/>`}<path d="M${edge} ${y}h${5 * side}" stroke="${INK}"/><text x="${edge + 8 * side}" y="${y + 4}" text-anchor="${side < 0 ? "end" : "start"}">${text}</text>`;
    });
    const titleAt = round(edge + side * (axis.labelWidth + (side < 0 ? 16 : 24)));
    return markup`${ticks}<text transform="translate(${titleAt} ${this.y(0.5)}) rotate(-90)" text-anchor="middle">${axis.title}</text>`;
  }
}

/** The room that a vertical axis takes beside its frame. */
export function marginFor(axis: Axis): number {
  return Math.ceil(axis.labelWidth) + 32;
}

/** The room that a horizontal axis takes below its frame. */
export const BOTTOM_MARGIN = 46;

export function svg(title: string, width: number, height: number, content: Content): Markup {
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${Math.ceil(height)}" role="img" aria-label="${title}" font-family="system-ui, sans-serif" font-size="12" fill="${INK}">${content}</svg>`;
}
