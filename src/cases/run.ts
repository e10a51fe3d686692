import { Document, isScalar, visit } from "yaml";
import { SiltflowError } from "../core/errors.js";
import { type Limits, withLimits } from "../core/limits.js";
import type { RunControl } from "../core/progress.js";
import { FORMAT_VERSION } from "../core/result.js";
import { missingKey, parseOptions } from "../core/schema.js";
import { quote } from "../core/text.js";
import { asFiles, type FileContents, type Files, requireFile } from "../formats/files.js";
import { COST, readText } from "../formats/text.js";
import { renderPage } from "../report/page.js";
import { withBedFile } from "./bed-file.js";
import { caseSchema } from "./case-schema.js";
import { withDataFiles } from "./data-files.js";
import { withDeck } from "./deck-domain.js";
import { CaseDocument } from "./document.js";
import { withFeedFile } from "./feed-file.js";
import { withFloodDeck } from "./flood-deck.js";
import { withMapFiles } from "./map-files.js";
import { withMesh } from "./mesh-domain.js";
import { modelNamed, type ModelResult, present } from "./models.js";
import { withScans } from "./scan-folder.js";

export interface CaseOptions extends RunControl {
  /** Values to replace, by dotted path, such as `{ "fluid.viscosity": "2 cP" }`. */
  set?: Record<string, unknown>;
  /** For a case from a stranger. Beyond them the error's code is `over-limit`. */
  limits?: Limits;
}

export interface CaseRun {
  result: ModelResult;
  title?: string;
  /** The case as YAML, in SI and with its defaults. `relocate` rewrites each path for where that will be kept. */
  resolvedText(relocate: (path: string) => string): string;
}

function requireVersion(version: unknown): void {
  if (version === undefined)
    throw missingKey("siltflow", `A case file starts with "siltflow: ${FORMAT_VERSION}".`);
  if (version === FORMAT_VERSION) return;
  if (typeof version !== "number") {
    throw new SiltflowError(
      "bad-value",
      `This must be the number ${FORMAT_VERSION}, not ${quote(version)}.`,
      { key: "siltflow" },
    );
  }
  throw new SiltflowError(
    "unsupported",
    `This release reads case files of version ${FORMAT_VERSION}, not ${quote(version)}.`,
    { key: "siltflow" },
  );
}

/** Lists of plain values go on one line, as people write them. */
function toYaml(data: unknown): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, { Seq: (_, node) => void (node.flow = node.items.every(isScalar)) });
  return document.toString({ flowCollectionPadding: false });
}

function solve(
  source: CaseDocument,
  files: Files,
  control: RunControl,
  onPartial?: (run: CaseRun) => void,
): CaseRun {
  const { data } = source;
  requireVersion(data.siltflow);
  const model = modelNamed(data.model);
  const checked = parseOptions(caseSchema(String(data.model), model, data.units !== undefined), data);
  const { siltflow, model: name, title, units: _units, $schema: _schema, ...settings } = checked;
  const deck = withDeck(withMesh(settings, model.takesMesh === true, source.file, files), source.file, files);
  const scans = withScans(deck.options, source.file, files);
  const feed = withFeedFile(scans.options, source.file, files);
  const bed = withBedFile(feed.options, source.file, files);
  const maps = withMapFiles(bed.options, source.file, files);
  const flood = withFloodDeck(withDataFiles(maps.options, source.file, files), source.file, files);

  const resolvedText = (result: ModelResult, relocate: (path: string) => string): string => {
    const resolved = CaseDocument.of({ siltflow, model: name, title, units: "si", ...settings });
    for (const [key, path] of source.paths()) resolved.put(key, relocate(path));
    for (const [key, value] of Object.entries(model.caseValues?.(result as never) ?? {})) {
      if (value !== undefined) resolved.put(key, value);
    }
    return toYaml(resolved.data);
  };
  const runOf = (result: ModelResult): CaseRun => {
    result.warnings.unshift(
      ...deck.warnings,
      ...scans.warnings,
      ...feed.warnings,
      ...bed.warnings,
      ...maps.warnings,
      ...flood.warnings,
    );
    return {
      result,
      title: title === undefined ? flood.title : String(title),
      resolvedText: (relocate) => resolvedText(result, relocate),
    };
  };
  try {
    return runOf(model.run(flood.options as never, control) as ModelResult);
  } catch (error) {
    if (!(error instanceof SiltflowError)) throw error;
    if (error.partial) onPartial?.(runOf(error.partial as ModelResult));
    throw flood.locate(error);
  }
}

/** Runs a case, and gives any error the file and line of its key. `onPartial` hears what a run that stops has so far. */
export function runDocument(
  source: CaseDocument,
  files: Files,
  { set = {}, ...control }: Omit<CaseOptions, "limits">,
  onPartial?: (run: CaseRun) => void,
): CaseRun {
  for (const [key, value] of Object.entries(set)) source.set(key, value);
  try {
    return solve(source, files, control, onPartial);
  } catch (error) {
    throw error instanceof SiltflowError && error.file === undefined && error.isBadInput
      ? error.at(source.placeOf(error.key))
      : error;
  }
}

/** A case file, or the case that runs a deck. */
export function readCase(path: string, files: Files): CaseDocument {
  if (/\.(data|grdecl)(\.gz)?$/i.test(path))
    return CaseDocument.of({
      siltflow: FORMAT_VERSION,
      model: "waterflood",
      deck: { file: requireFile(files, path).path },
    });
  const found = readText(files, path, COST.tree);
  return CaseDocument.parse(found.text, found.path);
}

/**
 * Runs a case file or a deck (.DATA). `files` holds it and whatever it names; in Node, `runCaseFile` from `siltflow/node` reads the disk.
 *
 * @example
 * runCase("column.yaml", { "column.yaml": text }, { set: { "fluid.viscosity": "2 cP" } }).summary;
 */
export function runCase(path: string, files: Files | FileContents, options: CaseOptions = {}): ModelResult {
  const source = asFiles(files);
  const run = (): ModelResult => runDocument(readCase(path, source), source, options).result;
  return options.limits ? withLimits(options.limits, run) : run();
}

/** A result's report, as one HTML page that needs no other file. */
export function renderReport(result: ModelResult, title: string = result.model): string {
  return renderPage({ title, presentation: present(result), warnings: result.warnings });
}
