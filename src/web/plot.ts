import type { Cursor, Reading } from "../report/drawing.js";
import type { Choice } from "../report/panels.js";
import { element, percent, plotWidth, viewOf, watchWidth } from "./dom.js";
import { coalesced } from "./notices.js";
import type { Probe } from "./worker/solution.js";

const ARROWS: Record<string, number[]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
/** With Shift held. */
const LONG_STEP = 10;

/** One view of a result that is in a worker. */
export interface Remote {
  draw(choice: Choice): Promise<{ caption: string; svg: string; isReadable: boolean }>;
  read(probe: Probe): Promise<Reading | undefined>;
}

/** A drawing with its caption, and a read-out that follows the pointer or the arrow keys. */
export class Plot {
  readonly #caption = element("p", { className: "quiet" });
  readonly #drawing = element("div");
  readonly #spot = element("div", { className: "spot", hidden: true });
  readonly #stage = element("div", { className: "stage" }, this.#drawing, this.#spot);
  readonly #reading = element("output", { className: "reading" });
  readonly element = element("div", { className: "view" }, this.#caption, this.#stage, this.#reading);
  readonly redraw = coalesced(() => this.#draw());
  readonly #reread = coalesced(() => this.#read());
  readonly #observer = watchWidth(this.#stage, this.redraw);
  #cursor: Cursor | undefined;
  /** Where the pointer has gone, and the steps that keys have asked for, since the last reading. */
  #point: number[] | undefined;
  #steps: [number, number] = [0, 0];

  constructor(
    title: string,
    private readonly remote: Remote,
    private readonly choice: () => Omit<Choice, "width">,
  ) {
    Object.assign(this.#stage, {
      role: "application",
      ariaLabel: `${title}. The arrow keys read its values.`,
    });
    for (const type of ["pointermove", "pointerdown"] as const)
      this.#stage.addEventListener(type, (event) => this.#onPointer(event));
    this.#stage.addEventListener("keydown", (event) => this.#onKey(event));
  }

  dispose(): void {
    this.#observer.disconnect();
    this.element.remove();
  }

  async #draw(): Promise<void> {
    if (!this.element.isConnected) return;
    this.element.ariaBusy = "true";
    const { caption, svg, isReadable } = await this.remote.draw({
      ...this.choice(),
      width: plotWidth(this.#stage),
    });
    this.#caption.textContent = caption;
    this.#drawing.innerHTML = svg;
    if (isReadable) this.#stage.tabIndex = 0;
    // The read-out stays on its cell while the time or the slice changes.
    if (this.#cursor) await this.#reread();
    this.element.ariaBusy = "false";
  }

  #onPointer({ clientX, clientY }: PointerEvent): void {
    if (this.#stage.tabIndex < 0) return;
    const box = this.#drawing.getBoundingClientRect();
    const scale = viewOf(this.#drawing).width / box.width;
    this.#point = [(clientX - box.left) * scale, (clientY - box.top) * scale];
    this.#reread();
  }

  #onKey(event: KeyboardEvent): void {
    if (!Object.hasOwn(ARROWS, event.key) || event.altKey || event.metaKey) return;
    event.preventDefault();
    ARROWS[event.key].forEach((step, axis) => (this.#steps[axis] += step * (event.shiftKey ? LONG_STEP : 1)));
    this.#reread();
  }

  async #read(): Promise<void> {
    if (!this.element.isConnected) return;
    const probe = this.#point ? { point: this.#point } : { from: this.#cursor, steps: this.#steps };
    [this.#point, this.#steps] = [undefined, [0, 0]];
    const reading = await this.remote.read(probe);
    if (!reading) return;
    const { width, height } = viewOf(this.#drawing);
    this.#cursor = reading.cursor;
    this.#spot.hidden = !reading.at.every((part, axis) => part >= 0 && part <= [width, height][axis]);
    Object.assign(this.#spot.style, {
      left: percent(reading.at[0], width),
      top: percent(reading.at[1], height),
    });
    this.#reading.replaceChildren(...reading.parts.map((part) => element("span", {}, `${part} `)));
  }
}
