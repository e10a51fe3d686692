import { CaseDocument } from "../../cases/document.js";
import { present } from "../../cases/models.js";
import { resultFiles, type OutputFiles, REPORT_FILE, stemOf } from "../../cases/result-files.js";
import { type CaseRun, runDocument } from "../../cases/run.js";
import type { Progress } from "../../core/progress.js";
import { join } from "../../formats/files.js";
import type { Cursor, Reader, Reading } from "../../report/drawing.js";
import { renderFindings, renderSettings } from "../../report/page.js";
import { type Choice, type Panel, panelsOf } from "../../report/panels.js";
import type { Outline, Problem, Source } from "../messages.js";
import { placesInArchive, zipOf } from "./archive.js";
import { blobFiles, blobOf } from "./blob-files.js";
import { problemOf } from "./problem.js";

/** What to read off a plot: the datum at a point, or that which is some steps right and up from another. */
export type Probe = { point: number[] } | { from?: Cursor; steps: [number, number] };

/** A run's result, kept to be drawn, read and saved. */
export class Solution {
  #panels: Panel[] = [];
  /** For each panel and view, that of its latest drawing. */
  #readers: (Reader | undefined)[][] = [];
  #files: OutputFiles = new Map();
  #folder = "";

  /** A run that stops part of the way gives both. */
  solve(source: Source, onProgress: (progress: Progress) => void): { outline?: Outline; problem?: Problem } {
    const files = blobFiles(source.files);
    let run: CaseRun | undefined;
    let problem: Problem | undefined;
    try {
      const document = CaseDocument.parse(source.text, source.path);
      run = runDocument(document, files, { onProgress }, (partial) => (run = partial));
    } catch (error) {
      problem = problemOf(error, files);
    }
    return { outline: run && this.#keep(run, source), problem };
  }

  draw(panel: number, view: number, choice: Choice): { caption: string; svg: string; isReadable: boolean } {
    const { caption, drawing } = this.#panels[panel].views[view].draw(choice);
    this.#readers[panel][view] = drawing.reader;
    return { caption, svg: drawing.text, isReadable: drawing.reader !== undefined };
  }

  read(panel: number, view: number, probe: Probe): Reading | undefined {
    const reader = this.#readers[panel][view];
    const cursor = "point" in probe ? reader?.nearest(probe.point) : reader?.step(probe.from, ...probe.steps);
    return cursor && reader?.read(cursor);
  }

  report(): File {
    const page = blobOf(this.#files.get(REPORT_FILE)?.() ?? []);
    return new File([page], `${this.#folder}.html`, { type: "text/html" });
  }

  /** The folder that the command would write. */
  archive(): File {
    const inFolder = [...this.#files].map(([name, content]) => [join(this.#folder, name), content] as const);
    return zipOf(this.#folder, new Map(inFolder));
  }

  #keep({ result, title: given, resolvedText }: CaseRun, source: Source): Outline {
    const name = stemOf(source.path);
    const title = given ?? name;
    const presentation = present(result);
    // The saved case finds its files once the results are unpacked beside the downloaded case.
    const placeOf = placesInArchive(source);
    const caseText = resolvedText((path) => join("..", placeOf(path)));
    this.#folder = `${name}-results`;
    this.#files = resultFiles(result, presentation, title, caseText);
    this.#panels = [...panelsOf(presentation, true)];
    this.#readers = this.#panels.map(() => []);
    return {
      title,
      findings: renderFindings(presentation, result.warnings).text,
      settings: renderSettings(presentation, caseText).text,
      panels: this.#panels.map((panel) => ({ ...panel, views: panel.views.map(({ slices }) => slices) })),
    };
  }
}
