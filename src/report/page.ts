import type { Presentation, TextTable } from "../core/presentation.js";
import { Markup, markup } from "../formats/markup.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { typeset } from "./axes.js";
import { type Panel, panelsOf } from "./panels.js";

const STYLE = new Markup(`
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: #f5f6f8; max-width: 1240px; margin: 0 auto; padding: 24px 16px }
h1 { font-size: 24px; margin: 0; overflow-wrap: anywhere }
p { margin: 2px 0 }
.quiet { color: #52606d; font-size: 13px; font-weight: 400 }
.tables { display: flex; flex-wrap: wrap; gap: 14px; align-items: flex-start; margin: 16px 0 }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 480px), 1fr)); gap: 14px; margin: 16px 0 }
.wide { grid-column: 1 / -1 }
.views { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 360px), 1fr)); gap: 8px }
.card { background: #fff; border: 1px solid #d9dde2; border-radius: 6px; padding: 10px 14px; margin: 0; max-width: 100%; box-sizing: border-box; overflow-x: auto }
.warning { background: #fff7e6; border-left: 4px solid #e69f00; padding: 6px 12px; margin: 8px 0; overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 2px 0 2px 20px; text-align: right }
th { border-bottom: 1px solid #d9dde2 }
th:first-child, td:first-child { padding-left: 0; text-align: left }
figcaption, summary { font-weight: 600; margin-bottom: 4px }
svg { display: block; width: 100% }
label, .player { display: flex; gap: 10px; align-items: center }
.player label, label input { flex: 1; min-width: 0 }
button { font: inherit; min-width: 4.5em }
output { min-width: 6em }
`);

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

function figure({ title, views, frames }: Panel): Markup {
  const last = frames.length - 1;
  const shown = frames.map(({ label, drawings }, index) => {
    const row = drawings.map(
      (drawing, view) => markup`<div><p class="quiet">${views[view]}</p>${drawing}</div>`,
    );
    return markup`<div data-time="${label}"${index < last && markup` hidden`}><div class="views">${row}</div></div>`;
  });
  const slider = markup`<div class="player"><button type="button">Play</button><label>Time <input type="range" min="0" max="${last}" value="${last}" autocomplete="off"><output>${frames[last].label}</output></label></div>`;
  return markup`<figure class="card${views.length > 1 && " wide"}"><figcaption>${title}</figcaption>${shown}${last > 0 && slider}</figure>\n`;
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
  const panels = panelsOf(presentation);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
<p>${presentation.heading}</p>
<p class="quiet">${presentation.health}</p>
${warnings.map((warning) => markup`<p class="warning">${warning}</p>`)}
<div class="tables">${presentation.findings.map(table)}</div>
<div class="plots">${panels.map(figure)}</div>
${presentation.settings && markup`<div class="tables">${table(presentation.settings)}</div>`}
${caseText && markup`<details class="card"><summary>The case, with its defaults</summary><pre>${caseText}</pre></details>`}
<p class="quiet">Made with Siltflow.</p>
<script>${SCRIPT}</script>
</body>
</html>
`.text;
}
