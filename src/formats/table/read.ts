import { SiltflowError } from "../../core/errors.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { parseOptions, section } from "../../core/schema.js";
import { quote, suggest } from "../../core/text.js";
import { asFiles, type FileContents, type Files } from "../files.js";
import { CONCENTRATION_NAMES, TIME_COLUMN, type Wanted, wordsIn } from "./headings.js";
import { tableKeys, type TableOptions } from "./options.js";
import { Table, type TableColumn } from "./table.js";

export type ColumnKindName = keyof typeof kinds | "concentration";

function wantedAs(name: string, kind: ColumnKindName): Wanted {
  const names = [wordsIn(name)];
  if (kind === "concentration") return { kind, names: name === kind ? CONCENTRATION_NAMES : names };
  if (Object.hasOwn(kinds, kind))
    return name === "time" && kind === name ? TIME_COLUMN : { kind: kinds[kind] as Kind, names };
  throw new SiltflowError("bad-value", `${quote(kind)} is not a kind of quantity.`, {
    key: name,
    hint: suggest(String(kind), [...Object.keys(kinds), "concentration"]),
  });
}

/**
 * Reads columns of a spreadsheet's CSV into SI, without the rows that lack one of them. `wanted` gives the kind of each, by its heading.
 *
 * @example
 * const files = { "test.csv": "Time (min);Height (cm)\n0;35\n2;31,5" };
 * readTable("test.csv", files, { time: "time", height: "length" }).columns.height.values; // [0.35, 0.315]
 */
export function readTable<Name extends string>(
  path: string,
  files: Files | FileContents,
  wanted: Record<Name, ColumnKindName>,
  options: TableOptions = {},
): { columns: Record<Name, TableColumn>; warnings: string[] } {
  const names = Object.keys(wanted) as Name[];
  if (names.length === 0) throw new SiltflowError("bad-value", "Name at least one column.");
  const roles = Object.fromEntries(names.map((name) => [name, wantedAs(name, wanted[name])]));
  const table = Table.read(asFiles(files), path, roles, parseOptions(section(tableKeys(names)), options));
  return { columns: table.complete(names), warnings: table.warnings };
}
