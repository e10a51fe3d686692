import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { readCase } from "../cases/run.js";
import { SiltflowError } from "../core/errors.js";
import { quote, suggest } from "../core/text.js";
import { disk } from "./disk.js";
import type { OutputFiles } from "./output-folder.js";

export interface Example {
  name: string;
  model: string;
  title: string;
}

/** The package finds itself by its own name, wherever it is installed. */
const manifestPath = (): string => createRequire(import.meta.url).resolve("siltflow/package.json");
export const inPackage = (path: string): string => join(dirname(manifestPath()), path);
const folder = (): string => inPackage("examples");

export function packageVersion(): string {
  return (JSON.parse(readFileSync(manifestPath(), "utf8")) as { version: string }).version;
}

export function exampleNames(): string[] {
  return readdirSync(folder())
    .flatMap((file) => /^(.+)\.yaml$/.exec(file)?.[1] ?? [])
    .sort();
}

export function examplePath(name: string): string {
  const names = exampleNames();
  if (names.includes(name)) return join(folder(), `${name}.yaml`);
  throw new SiltflowError("missing-file", `There is no example ${quote(name)}.`, {
    hint: suggest(name, names),
  });
}

export function listExamples(): Example[] {
  return exampleNames().map((name) => {
    const { model, title } = readCase(examplePath(name), disk).data;
    return { name, model: String(model), title: String(title) };
  });
}

/** An example's case file and any file that it names. */
export function exampleFiles(name: string): OutputFiles {
  const paths = [examplePath(name), ...readCase(examplePath(name), disk).paths().values()];
  return new Map(paths.map((path) => [basename(path), () => [readFileSync(path)]]));
}
