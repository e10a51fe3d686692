import type { Progress } from "../core/progress.js";
import { byId, onClick } from "./dom.js";
import { Engine, type Refusal } from "./engine.js";
import type { Problem, Source } from "./messages.js";
import { complain } from "./notices.js";
import type { Project } from "./project.js";
import type { Finished } from "./results.js";

export interface Ending {
  source: Source;
  finished?: Finished;
  problem?: Problem;
}

/** A worker that has run is quicker than a new one. One that ran for longer than this may hold much memory, and is ended. */
const LONGEST_REUSED_SECONDS = 3;

/** Runs one case at a time and shows how far it is. The last result stays in another worker until there is a new one. */
export class Runner {
  readonly #bar = byId<HTMLProgressElement>("progress");
  #engine: Engine | undefined;
  #spare: Engine | undefined;

  constructor() {
    onClick("cancel", () => {
      this.#engine?.stop();
      byId("run").focus();
    });
  }

  /** Ends any run that is under way. A run that is cancelled has neither a result nor a problem. */
  async run(project: Project): Promise<Ending> {
    this.#engine?.stop();
    const engine = (this.#engine = this.#spare ?? new Engine((progress) => this.#showProgress(progress)));
    this.#spare = undefined;
    const { source, name } = project;
    const start = performance.now();
    this.#showState(`Running ${name}`, true);
    const { outline, problem } = await engine
      .call("solve", source)
      .catch((refusal: Refusal) => ({ outline: undefined, problem: refusal.problem }));
    const seconds = (performance.now() - start) / 1000;
    if (this.#engine === engine) {
      this.#engine = undefined;
      this.#showState(
        problem ? `${name} failed.` : outline ? `Solved ${name} in ${seconds.toFixed(1)} s.` : "Cancelled.",
        false,
      );
    }
    const release = (): void => {
      if (this.#spare || !(outline || problem) || seconds > LONGEST_REUSED_SECONDS) return engine.stop();
      engine.call("forget").catch(complain);
      this.#spare = engine;
    };
    if (!outline) release();
    return {
      source,
      problem,
      finished: outline && { project, source, engine, outline, isPartial: problem !== undefined, release },
    };
  }

  /** Clears what was said of the last run. */
  forget(): void {
    if (!this.#engine) this.#showState("", false);
  }

  #showState(status: string, isRunning: boolean): void {
    byId("status").textContent = status;
    byId("stage").textContent = "";
    byId<HTMLButtonElement>("cancel").disabled = this.#bar.hidden = !isRunning;
    this.#bar.value = 0;
  }

  #showProgress({ stage, fraction }: Progress): void {
    this.#bar.value = fraction;
    byId("stage").textContent = `${(100 * fraction).toFixed(0)} %, ${stage}`;
  }
}
