import { formatCount } from "../core/text.js";
import { byId, download, element, onClick } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine, Refusal } from "./engine.js";
import type { MarkName, Problem, ScanPicture } from "./messages.js";
import { coalesced, complain, problemElement } from "./notices.js";
import type { Project } from "./project.js";
import { Results } from "./results.js";
import { Runner } from "./runner.js";
import { ScanView } from "./scan-view.js";

/** A case is checked once the typing has paused for this long. */
const PAUSE_MS = 300;
const MOST_LISTED = 200;

/** The case that is shown: its text, files and faults, and its result. */
export class Bench {
  project: Project | undefined;
  readonly #editor = new Editor((text) => this.#onTyped(text));
  readonly #results = new Results();
  readonly #runner = new Runner();
  readonly #check = coalesced(() => this.#inspect());
  readonly #scans = new ScanView((name, marks) => this.#onMark(name, marks), this.#check);
  #pause: ReturnType<typeof setTimeout> | undefined;
  /** The marks that are still to be written into the case, one after another. */
  #writing: Promise<void> = Promise.resolve();
  #unwritten = 0;

  /** `helper` does all but solving, so that a case can be checked during a run. */
  constructor(
    private readonly helper: Engine,
    private readonly onChange: () => void,
  ) {
    onClick("run", () => this.#run());
    onClick("revert", () => this.#revert());
    onClick("save-case", () => this.#save().catch(complain));
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || byId("bench").hidden) return;
      event.preventDefault();
      this.#run();
    });
  }

  show(project: Project): void {
    const isOther = project !== this.project;
    this.project = project;
    this.#editor.show(project.source.text, isOther);
    if (isOther) {
      this.#scans.show(undefined);
      this.#runner.forget();
    }
    const paths = [...project.source.files.keys()].sort();
    byId("file-count").textContent =
      project.source.path + (paths.length > 0 ? ` and ${formatCount(paths.length, "other file")}` : "");
    const listed = paths.length > MOST_LISTED ? [...paths.slice(0, MOST_LISTED), "…"] : paths;
    byId("file-list").replaceChildren(...listed.map((path) => element("li", {}, path)));
    byId("about-text").innerHTML = project.about ?? "";
    Object.assign(byId("about"), { hidden: !project.about, open: !this.#results.showFor(project) });
    this.#showProblem(project.failure, false);
    this.#refresh(project);
    this.#check();
  }

  #refresh(project: Project): void {
    this.#results.showFor(project);
    byId<HTMLButtonElement>("revert").disabled = !project.isEdited;
    this.onChange();
  }

  #onTyped(text: string): void {
    if (!this.project) return;
    this.project.edit(text);
    this.#refresh(this.project);
    clearTimeout(this.#pause);
    this.#pause = setTimeout(this.#check, PAUSE_MS);
  }

  #onMark(name: MarkName, marks: ScanPicture["marks"]): void {
    const { project } = this;
    if (!project) return;
    const write = async (): Promise<void> => {
      const { source } = project;
      const text = await this.helper.call("moveMark", source, name, marks);
      if (project.source !== source) return;
      project.edit(text);
      if (project !== this.project) return;
      this.#editor.show(text);
      this.#onTyped(text);
    };
    this.#unwritten++;
    this.#writing = this.#writing
      .then(write)
      .catch(complain)
      .finally(() => this.#unwritten--);
  }

  /** Checks the case, and draws its scans if it has any. An answer about a case that has since changed is dropped. */
  async #inspect(): Promise<void> {
    const { project } = this;
    if (!project) return;
    const { source, edition } = project;
    const isCurrent = (): boolean => this.project?.source === source && this.#unwritten === 0;
    let problem = await this.helper.call("checkCase", source);
    if (!problem && isCurrent()) {
      try {
        const picture = await this.helper.call("pictureScans", source, edition, this.#scans.width);
        if (isCurrent()) this.#scans.show(picture);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        ({ problem } = error);
      }
    }
    if (!isCurrent()) return;
    // Marks cannot be written into a case that is at fault.
    byId("scans").inert = problem !== undefined;
    this.#showProblem(problem ?? project.failure, document.activeElement !== byId("text"));
  }

  /** At its line if that is in the case, and otherwise above the case. */
  #showProblem(problem: Problem | undefined, reveal: boolean): void {
    this.#editor.unmark();
    const isInCase = problem?.line !== undefined && problem.file === this.project?.source.path;
    const isMarked = isInCase && this.#editor.mark(problem.line as number, problem.text, reveal);
    byId("fault").replaceChildren(...(problem && !isMarked ? [problemElement(problem)] : []));
  }

  async #run(): Promise<void> {
    await this.#writing;
    const { project } = this;
    if (!project) return;
    const { source, finished, problem } = await this.#runner.run(project);
    if (finished) this.#results.take(finished);
    const isAsRun = !project.differsFrom(source);
    if (isAsRun && (finished || problem)) project.failure = problem;
    if (this.project) this.#refresh(this.project);
    if (project !== this.project) return;
    if (isAsRun && (finished || problem)) this.#showProblem(problem, true);
    if (finished) byId<HTMLDetailsElement>("about").open = false;
  }

  #revert(): void {
    if (!this.project || !confirm(`Discard your changes to ${this.project.name}?`)) return;
    this.project.revert();
    this.show(this.project);
    byId("run").focus();
  }

  async #save(): Promise<void> {
    await this.#writing;
    const { project } = this;
    if (!project) return;
    const { source } = project;
    download(await this.helper.call("packCase", source));
    project.saved = source;
  }
}
