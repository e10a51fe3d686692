import { byId, element, percent, plotWidth, viewOf, watchWidth } from "./dom.js";
import type { MarkName, ScanPicture } from "./messages.js";

type Marks = ScanPicture["marks"];

const NAMES: Record<MarkName, string> = { meniscus: "Meniscus", from: "Window start", to: "Window end" };
/** In cm: a key's step, and the least that the window stays from the meniscus and its ends from each other. */
const STEP = 0.001;
const KEYS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
};

/** The scans, with the meniscus and the ends of the window as sliders that stand on the plot. */
export class ScanView {
  readonly #plot = byId("scan-plot");
  readonly #shade = element("div", { className: "shade" });
  readonly #handles = new Map<MarkName, HTMLElement>();
  #picture: ScanPicture | undefined;
  #isDragging = false;

  constructor(
    private readonly onMove: (name: MarkName, marks: Marks) => void,
    onResize: () => void,
  ) {
    for (const name of Object.keys(NAMES) as MarkName[]) this.#handles.set(name, this.#handle(name));
    byId("scan-stage").append(this.#shade, ...this.#handles.values());
    watchWidth(this.#plot, onResize);
  }

  get width(): number {
    return plotWidth(this.#plot.clientWidth > 0 ? this.#plot : byId("outcome"));
  }

  show(picture: ScanPicture | undefined): void {
    if (this.#isDragging) return;
    this.#picture = picture;
    byId("scans").hidden = !picture;
    if (!picture) return;
    this.#plot.innerHTML = picture.svg;
    const help =
      "Drag the lines, or move them with the arrow keys. The meniscus is fitted from there, unless the case fixes it.";
    byId("scan-note").textContent = picture.isGuess
      ? `No moving boundary was found, so the lines are only guesses. ${help}`
      : help;
    this.#place(picture);
  }

  #handle(name: MarkName): HTMLElement {
    const handle = element(
      "div",
      { className: `mark ${name}`, role: "slider", tabIndex: 0, ariaLabel: NAMES[name] },
      element("span"),
    );
    handle.onpointerdown = (event) => this.#drag(name, handle, event);
    handle.onkeydown = (event) => {
      if (!this.#picture || !Object.hasOwn(KEYS, event.key)) return;
      event.preventDefault();
      const steps = KEYS[event.key] * (event.shiftKey ? 10 : 1);
      this.#move(this.#picture, name, this.#picture.marks[name] + steps * STEP);
      this.onMove(name, this.#picture.marks);
    };
    return handle;
  }

  #drag(name: MarkName, handle: HTMLElement, { pointerId, clientX: startX }: PointerEvent): void {
    const picture = this.#picture;
    if (!picture) return;
    const { extent, frame } = picture;
    const start = picture.marks[name];
    const perPixel =
      ((extent[1] - extent[0]) / frame.width) * (viewOf(this.#plot).width / this.#plot.clientWidth);
    this.#isDragging = true;
    handle.setPointerCapture(pointerId);
    handle.onpointermove = ({ clientX }) => this.#move(picture, name, start + (clientX - startX) * perPixel);
    handle.onlostpointercapture = () => {
      this.#isDragging = false;
      handle.onpointermove = null;
      if (picture.marks[name] !== start) this.onMove(name, picture.marks);
    };
  }

  #move(picture: ScanPicture, name: MarkName, radius: number): void {
    const [low, high] = rangeOf(picture, name);
    const moved = Math.max(low, Math.min(high, STEP * Math.round(radius / STEP)));
    picture.marks = { ...picture.marks, [name]: moved };
    this.#place(picture);
  }

  #place(picture: ScanPicture): void {
    const { frame, extent, marks } = picture;
    const { width, height } = viewOf(this.#plot);
    const xOf = (radius: number): number =>
      frame.left + frame.width * Math.max(0, Math.min(1, (radius - extent[0]) / (extent[1] - extent[0])));
    const upright = { top: percent(frame.top, height), height: percent(frame.height, height) };
    const shaded = {
      left: percent(xOf(marks.from), width),
      width: percent(xOf(marks.to) - xOf(marks.from), width),
    };
    Object.assign(this.#shade.style, upright, shaded);
    for (const [name, handle] of this.#handles) {
      const [now, low, high] = [marks[name], ...rangeOf(picture, name)].map((radius) => radius.toFixed(3));
      Object.assign(handle.style, upright, { left: percent(xOf(marks[name]), width) });
      Object.assign(handle, {
        ariaValueNow: now,
        ariaValueMin: low,
        ariaValueMax: high,
        ariaValueText: `${now} cm`,
      });
      handle.children[0].textContent = `${NAMES[name]} ${now}`;
    }
  }
}

/** The marks keep their order. The meniscus may lie before the scans begin. */
function rangeOf({ extent, limit, marks }: ScanPicture, name: MarkName): number[] {
  if (name === "meniscus") return [Math.min(extent[0], marks.meniscus) - 10 * STEP, marks.from - STEP];
  if (name === "from") return [Math.max(extent[0], marks.meniscus) + STEP, marks.to - STEP];
  return [marks.from + STEP, limit - STEP];
}
