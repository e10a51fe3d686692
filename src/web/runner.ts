import type { Progress } from "../core/progress.js";
import { byId, onClick } from "./dom.js";
import { Engine, type Refusal } from "./engine.js";
import type { Problem, Source } from "./messages.js";
import type { Project } from "./project.js";
import type { Finished } from "./results.js";

export interface Ending {
  source: Source;
  finished?: Finished;
  problem?: Problem;
}

/** Runs one case at a time, each in a worker of its own, and shows how far it is. */
export class Runner {
  readonly #bar = byId<HTMLProgressElement>("progress");
  #engine: Engine | undefined;

  constructor() {
    onClick("cancel", () => {
      this.#engine?.stop();
      byId("run").focus();
    });
  }

  /** Ends any run that is under way. A run that is cancelled has neither a result nor a problem. */
  async run(project: Project): Promise<Ending> {
    this.#engine?.stop();
    const engine = (this.#engine = new Engine((progress) => this.#showProgress(progress)));
    const { source, name } = project;
    const start = performance.now();
    this.#showState(`Running ${name}`, true);
    const { outline, problem } = await engine
      .call("solve", source)
      .catch((refusal: Refusal) => ({ outline: undefined, problem: refusal.problem }));
    if (this.#engine === engine) {
      this.#engine = undefined;
      const seconds = ((performance.now() - start) / 1000).toFixed(1);
      this.#showState(
        problem ? `${name} failed.` : outline ? `Solved ${name} in ${seconds} s.` : "Cancelled.",
        false,
      );
    }
    if (!outline) engine.stop();
    return {
      source,
      problem,
      finished: outline && { project, source, engine, outline, isPartial: problem !== undefined },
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
    this.#bar.removeAttribute("value");
  }

  #showProgress({ stage, fraction }: Progress): void {
    this.#bar.value = fraction;
    byId("stage").textContent = `${(100 * fraction).toFixed(0)} %, ${stage}`;
  }
}
