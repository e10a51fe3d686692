// A finished sweep as an object, as JSON and as files. They depend on its runs alone, not on where or when those were done.
import { jsonText, REPORT_FILE, RESULT_FILE } from "../../cases/result-files.js";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SiltflowError } from "../../core/errors.js";
import { FORMAT_VERSION } from "../../core/result.js";
import { writeCsv } from "../../formats/csv.js";
import { renderPage } from "../../report/page.js";
import type { Design, Shard } from "../../sweep/plan.js";
import { PAGE, presentSweep, warningsOf } from "../../sweep/present.js";
import type { SweepRun } from "../../sweep/record.js";
import { type Scenario, type Statistics, statisticsData, statisticsOver } from "../../sweep/statistics.js";
import { SweepTable } from "../../sweep/table.js";
import { isFolder } from "../disk.js";
import { type OutputFiles, unusedPath, writeFolder } from "../output-folder.js";
import type { Ledger } from "./ledger.js";
import { hashOf } from "./prepare.js";

export const TABLE_FILE = "runs.csv";
const STATISTICS_FILE = "statistics.csv";
export const SWEEP_FILES = [TABLE_FILE, STATISTICS_FILE, REPORT_FILE, RESULT_FILE];

const CHUNK_LENGTH = 1 << 16;

/** In SI throughout. */
export interface SweepResult {
  model: string;
  summary: { runs: number; failed: number };
  samples?: Design["samples"];
  /** If these are the runs of one shard only. */
  shard?: Shard;
  /** Over all runs, by each number's dotted path in their summaries. */
  statistics: Record<string, Statistics>;
  /** The same for each combination of listed values, if other keys are sampled. */
  scenarios?: Scenario[];
  warnings: string[];
  /** In the order of the values. */
  runs: SweepRun[];
}

export class FinishedSweep {
  readonly table: SweepTable;
  /** The result but for its runs, which are read from the ledger as they are needed. */
  readonly overview: Omit<SweepResult, "runs">;

  constructor(
    private readonly ledger: Ledger,
    readonly show: readonly string[] = [],
  ) {
    const { model, samples, shard } = ledger.header;
    const table = (this.table = new SweepTable(ledger.header, ledger, ledger.size));
    this.overview = {
      model,
      summary: { runs: table.runs.length, failed: table.errors.size },
      ...(samples && { samples }),
      ...(shard && { shard }),
      statistics: statisticsOver(table, [...table.runs.keys()]),
      ...(table.scenarioKeys.length > 0 && { scenarios: this.#scenarios() }),
      warnings: warningsOf(table, show),
    };
  }

  toResult(): SweepResult {
    return { ...this.overview, runs: [...this.ledger] };
  }

  /** In pieces that each end a line, with a line for each run. */
  *json(): Generator<string, void, void> {
    let text = jsonText({ siltflow: FORMAT_VERSION, ...this.overview }).replace(/\n}\n$/, ',\n  "runs": [\n');
    let left = this.ledger.size;
    for (const run of this.ledger) {
      text += `    ${JSON.stringify(run)}${--left > 0 ? "," : ""}\n`;
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = "";
    }
    yield `${text}  ]\n}\n`;
  }

  /** Returns where the files went: beside the record, unless that would replace files that differ from them. */
  save(folder: string, overwrite: boolean, onNotice?: (text: string) => void): string {
    const files = this.#files();
    const isThere = (path: string, content: () => Iterable<string | Uint8Array>): boolean =>
      existsSync(path) && !isFolder(path) && hashOf([readFileSync(path)]) === hashOf(content());
    try {
      const changed = [...files].filter(
        ([name, content]) => overwrite || !isThere(join(folder, name), content),
      );
      if (changed.length > 0) writeFolder(folder, new Map(changed), overwrite);
      return folder;
    } catch (error) {
      if (!(error instanceof SiltflowError) || error.code !== "output-exists" || !isFolder(folder))
        throw error;
      const instead = unusedPath(join(folder, "results"));
      onNotice?.(`${error.reason} It differs, so the results go to ${instead}. To replace it, add --force.`);
      writeFolder(instead, files, false);
      return instead;
    }
  }

  #scenarios(): Scenario[] {
    const { table } = this;
    const groups = new Map(
      table.groupedBy(table.scenarioKeys).map(({ rows }) => [table.runs[rows[0]], rows]),
    );
    const scenarios: Scenario[] = [];
    for (const { run, values } of this.ledger) {
      const rows = groups.get(run);
      if (!rows) continue;
      const listed = Object.fromEntries(table.scenarioKeys.map(({ key }) => [key, values[key]]));
      scenarios.push({ values: listed, statistics: statisticsOver(table, rows) });
    }
    return scenarios;
  }

  #files(): OutputFiles {
    const { table, show, overview } = this;
    const page = (): string =>
      renderPage({
        title: table.header.title,
        presentation: presentSweep(table, show, PAGE),
        warnings: overview.warnings,
      });
    return new Map<string, () => Iterable<string>>([
      [TABLE_FILE, () => writeCsv(table.toData())],
      [STATISTICS_FILE, () => writeCsv(statisticsData(table))],
      [REPORT_FILE, () => [page()]],
      [RESULT_FILE, () => this.json()],
    ]);
  }
}
