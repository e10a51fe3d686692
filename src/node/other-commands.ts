// The commands that describe, list, copy and check.
import { join } from "node:path";
import { inspectFile } from "../cases/inspect.js";
import { jsonText, RESULT_FILE } from "../cases/result-files.js";
import { SiltflowError } from "../core/errors.js";
import { FORMAT_VERSION, resultRecord } from "../core/result.js";
import { formatNumber } from "../core/text.js";
import { renderText, textTable } from "../report/terminal.js";
import type { Check } from "../verify/index.js";
import { disk, isFolder } from "./disk.js";
import { exampleFiles, listExamples } from "./examples.js";
import { requireOutside, requireRoom, writeFolder } from "./output-folder.js";
import type { OutputFlags } from "./run-commands.js";
import { complain, print, withProgress } from "./terminal.js";

/** Prints the record or the text, and with --out saves the record. */
function deliver(
  { out, json, force = false }: OutputFlags,
  make: () => { record: unknown; text: string },
): void {
  if (out !== undefined) requireRoom(out, [RESULT_FILE], force);
  const { record, text } = make();
  print(json ? jsonText(record) : text);
  if (out !== undefined) writeFolder(out, new Map([[RESULT_FILE, () => [jsonText(record)]]]), force);
}

export function inspectCommand(file: string, flags: OutputFlags): void {
  if (/\.(ya?ml|json)$/i.test(file)) {
    throw new SiltflowError("unsupported", "inspect reads meshes, decks, GRDECL files and scans.", {
      file,
      hint: 'A case file is checked by "siltflow run".',
    });
  }
  if (flags.out !== undefined) requireOutside(flags.out, isFolder(file) ? file : undefined);
  deliver(flags, () => {
    const { inspection, presentation } = withProgress("Reading", () =>
      inspectFile(file, disk, isFolder(file)),
    );
    for (const warning of inspection.warnings) complain("warning", warning);
    return { record: resultRecord(inspection), text: renderText(presentation) };
  });
}

export function examplesCommand(flags: OutputFlags): void {
  deliver(flags, () => {
    const examples = listExamples();
    const table = textTable(
      examples.map(({ name, model, title }) => [name, model, title]),
      "text",
    );
    return {
      record: { siltflow: FORMAT_VERSION, examples },
      text: `${table}\n\nRun one with "siltflow run NAME", or copy it to edit with "siltflow init NAME".`,
    };
  });
}

export function initCommand(name: string, { out = ".", json, force = false }: OutputFlags): void {
  const files = exampleFiles(name);
  writeFolder(out, files, force);
  const paths = [...files.keys()].map((file) => join(out, file));
  print(
    json
      ? jsonText({ siltflow: FORMAT_VERSION, files: paths })
      : `Wrote ${paths.join(" and ")}. Edit it, then: siltflow run ${paths[0]}`,
  );
}

function checkRow({ suite, name, measured, expected, tolerance, basis, pass }: Check): string[] {
  return [
    pass ? "pass" : "FAIL",
    suite,
    name,
    formatNumber(measured, 7),
    formatNumber(expected, 7),
    formatNumber(tolerance, 2),
    basis,
  ];
}

export async function verifyCommand(
  suite: string | undefined,
  flags: OutputFlags & { full?: boolean },
): Promise<void> {
  // The suites are a fifth of all the code, and the other commands start sooner without them.
  const { verify } = await import("../verify/index.js");
  deliver(flags, () => {
    const verification = withProgress("Verifying", (control) => verify({ suite, full: flags.full }, control));
    const { checks, summary } = verification;
    if (summary.failed > 0) process.exitCode = 1;
    const table = textTable(
      [["", "suite", "check", "measured", "expected", "within", "basis"], ...checks.map(checkRow)],
      "text",
    );
    return {
      record: resultRecord(verification),
      text: `${table}\n\n${summary.passed} passed, ${summary.failed} failed`,
    };
  });
}
