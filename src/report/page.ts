import type { Presentation, TextTable } from "../core/presentation.js";
import { Markup, markup } from "../formats/markup.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { typeset } from "./axes.js";
import { type Panel, panelsOf } from "./panels.js";
import { STYLE } from "./style.js";

/** Shows the drawing for the time that a slider points to, and moves the slider to the end while its button is pressed in. */
const SCRIPT = new Markup(`
addEventListener("input", ({ target }) => {
  const figure = target.closest("figure");
  figure.querySelectorAll("[data-time]").forEach((drawing, index) => {
    drawing.hidden = index !== target.valueAsNumber;
    if (!drawing.hidden) figure.querySelector("output").textContent = drawing.dataset.time;
  });
});
const playing = new Map();
addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  const slider = target.closest("figure").querySelector("input");
  const show = (frame) => {
    slider.value = frame;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const stop = () => {
    clearInterval(playing.get(slider));
    playing.delete(slider);
    target.textContent = "Play";
  };
  if (playing.has(slider)) return stop();
  if (slider.value === slider.max) show(0);
  const next = () => (show(slider.valueAsNumber + 1), slider.value === slider.max && stop());
  playing.set(slider, setInterval(next, Math.max(120, Math.min(500, 5000 / slider.max))));
  target.textContent = "Pause";
});
`);

function table([headings, ...rows]: TextTable): Markup {
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`);
  return markup`<div class="card"><table><tr>${headings.map((heading) => markup`<th scope="col">${typeset(heading)}</th>`)}</tr>${body}</table></div>`;
}

function figure({ title, views, times }: Panel): Markup {
  const last = times.length - 1;
  const shown = times.map((label, index) => {
    const row = views
      .map((view) => view.draw({ time: index }))
      .map(({ caption, drawing }) => markup`<div><p class="quiet">${caption}</p>${drawing}</div>`);
    return markup`<div data-time="${label}"${index < last && markup` hidden`}><div class="views">${row}</div></div>`;
  });
  const slider = markup`<div class="player"><button type="button">Play</button><label>Time <input type="range" min="0" max="${last}" value="${last}" autocomplete="off"><output>${times[last]}</output></label></div>`;
  return markup`<figure class="card${views.length > 1 && " wide"}"><figcaption>${title}</figcaption>${shown}${last > 0 && slider}</figure>\n`;
}

/** What stands above the plots. */
export function renderFindings(
  { heading, health, findings }: Presentation<unknown>,
  warnings: readonly string[],
): Markup {
  return markup`<p>${heading}</p>
<p class="quiet">${health}</p>
${warnings.map((warning) => markup`<p class="warning">${warning}</p>`)}
<div class="tables">${findings.map(table)}</div>`;
}

/** What stands below them. */
export function renderSettings({ settings }: Presentation<unknown>, caseText?: string): Markup {
  return markup`${settings && markup`<div class="tables">${table(settings)}</div>`}
${caseText && markup`<details class="card"><summary>The case, with its defaults</summary><pre>${caseText}</pre></details>`}`;
}

export interface PageContent {
  title: string;
  presentation: Presentation<Cells>;
  warnings: readonly string[];
  /** The case, to show at the foot. */
  caseText?: string;
}

/** One HTML page that needs no other file and no network. */
export function renderPage({ title, presentation, warnings, caseText }: PageContent): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
${renderFindings(presentation, warnings)}
<div class="plots">${Array.from(panelsOf(presentation), figure)}</div>
${renderSettings(presentation, caseText)}
<p class="quiet">Made with Siltflow.</p>
<script>${SCRIPT}</script>
</body>
</html>
`.text;
}
