import { byId, download, onClick } from "./dom.js";
import type { Engine } from "./engine.js";
import { figureOf } from "./figure.js";
import type { Outline, Source } from "./messages.js";
import { complain } from "./notices.js";
import type { Plot } from "./plot.js";
import type { Project } from "./project.js";

export interface Finished {
  project: Project;
  /** The case as it was run. */
  source: Source;
  /** The worker that holds the result. */
  engine: Engine;
  outline: Outline;
  isPartial: boolean;
  /** Gives up the result and its worker. */
  release(): void;
}

/** The latest result. Only one is kept, since one may take gigabytes. */
export class Results {
  #finished: Finished | undefined;
  #plots: Plot[] = [];

  constructor() {
    onClick("save-results", () => this.#save("save-results", "archive"));
    onClick("save-report", () => this.#save("save-report", "report"));
  }

  take(finished: Finished): void {
    for (const plot of this.#plots) plot.dispose();
    this.#finished?.release();
    this.#finished = finished;
    const { title, findings, settings, panels } = finished.outline;
    const figures = panels.map((panel, index) => figureOf(finished.engine, panel, index));
    this.#plots = figures.flatMap(({ plots }) => plots);
    byId("title").textContent = title;
    byId("findings").innerHTML = findings;
    byId("settings").innerHTML = settings;
    byId("plots").replaceChildren(...figures.map(({ figure }) => figure));
  }

  /** Shows it if it is this project's, and says if it was. */
  showFor(project: Project): boolean {
    const own = this.#finished?.project === project ? this.#finished : undefined;
    const caveats = [
      own?.isPartial && "The run stopped early. These are its results so far.",
      own && project.differsFrom(own.source) && "The case has changed since this run.",
    ].filter(Boolean);
    Object.assign(byId("caveat"), { textContent: caveats.join(" "), hidden: caveats.length === 0 });
    byId("result").hidden = !own;
    byId("waiting").hidden = Boolean(own);
    return Boolean(own);
  }

  async #save(id: string, what: "archive" | "report"): Promise<void> {
    const button = byId(id);
    if (!this.#finished || button.ariaBusy === "true") return;
    const { textContent } = button;
    Object.assign(button, { textContent: "Writing…", ariaBusy: "true" });
    await this.#finished.engine.call(what).then(download, complain);
    Object.assign(button, { textContent, ariaBusy: "false" });
  }
}
