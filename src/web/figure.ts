import { element } from "./dom.js";
import type { Engine } from "./engine.js";
import type { Outline } from "./messages.js";
import { Plot } from "./plot.js";

/** Playing takes about this long, unless that would flicker or drag. */
const [PLAY_MS, LEAST_FRAME_MS, MOST_FRAME_MS] = [5000, 80, 500];

function slider(count: number, value: number): HTMLInputElement {
  return element("input", { type: "range", min: "0", max: String(count - 1), value: String(value) });
}

/** The time slider, with a button that moves it to the end as fast as its frames can be drawn. */
function player(time: HTMLInputElement, times: string[], redraw: () => Promise<unknown>): HTMLElement {
  const shown = element("output", { ariaHidden: "true" });
  const label = (): string => (shown.value = time.ariaValueText = times[time.valueAsNumber]);
  const show = (): Promise<unknown> => (label(), redraw());
  const frameMs = Math.max(LEAST_FRAME_MS, Math.min(MOST_FRAME_MS, PLAY_MS / times.length));
  const button = element("button", { type: "button" }, "Play");
  let presses = 0;
  button.onclick = async () => {
    const press = ++presses;
    const isPlaying = button.textContent === "Play";
    button.textContent = isPlaying ? "Pause" : "Play";
    if (!isPlaying) return;
    let next = (time.valueAsNumber + 1) % times.length;
    for (; press === presses && next < times.length && time.isConnected; next = time.valueAsNumber + 1) {
      time.valueAsNumber = next;
      await Promise.all([show(), new Promise((resolve) => setTimeout(resolve, frameMs))]);
    }
    if (press === presses) button.textContent = "Play";
  };
  time.oninput = show;
  label();
  return element("div", { className: "player" }, button, element("label", {}, "Time", time, shown));
}

/** One of a result's panels, with a slider for its times and one for each view's slices. */
export function figureOf(
  engine: Engine,
  { title, times, views }: Outline["panels"][number],
  panel: number,
): { figure: HTMLElement; plots: Plot[] } {
  const time = slider(times.length, times.length - 1);
  const plots = views.map((slices, view) => {
    const position = slices && slider(slices.count, slices.middle);
    const plot = new Plot(
      title,
      {
        draw: (choice) => engine.call("draw", panel, view, choice),
        read: (probe) => engine.call("read", panel, view, probe),
      },
      () => ({ time: time.valueAsNumber, position: position?.valueAsNumber }),
    );
    if (position) {
      position.oninput = plot.redraw;
      plot.element.prepend(element("label", {}, `Slice along ${slices.axis}`, position));
    }
    return plot;
  });
  const redraw = (): Promise<unknown> => Promise.all(plots.map((plot) => plot.redraw()));
  const enlarge = element(
    "button",
    { type: "button", className: "enlarge", ariaPressed: "false" },
    "Enlarge",
  );
  const figure = element(
    "figure",
    { className: views.length > 1 ? "card wide" : "card" },
    element("figcaption", {}, element("span", {}, title), enlarge),
    ...(times.length > 1 ? [player(time, times, redraw)] : []),
    element("div", { className: "views" }, ...plots.map((plot) => plot.element)),
  );
  enlarge.onclick = () => (enlarge.ariaPressed = String(figure.classList.toggle("large")));
  return { figure, plots };
}
