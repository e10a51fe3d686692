import { readingAt } from "../core/errors.js";
import { kinds } from "../core/quantities.js";
import { type Files, pathFrom } from "../formats/files.js";
import { CONCENTRATION_NAMES, TIME_COLUMN } from "../formats/table/headings.js";
import { TABLE_KEYS } from "../formats/table/options.js";
import { Table } from "../formats/table/table.js";

type Options = Record<string, unknown>;

const OUTLET_WORDS = ["underflow", "return", "ras", "was", "waste", "overflow", "effluent", "outflow"];
const WANTED = {
  time: TIME_COLUMN,
  flow: {
    kind: kinds.volumeRate,
    names: "flow,feed flow,feed,inflow,influent,flow rate,q,qf,q f,qin,q in,zulauf,debit,caudal".split(","),
    unlike: OUTLET_WORDS,
  },
  concentration: {
    kind: "concentration",
    names: [...CONCENTRATION_NAMES, "feed concentration", "xf", "x f", "cf", "c f"],
    unlike: OUTLET_WORDS,
  },
  underflow: {
    kind: kinds.volumeRate,
    names:
      "underflow,under flow,underflow rate,return,return flow,return sludge,ras,ras flow,qu,q u,qr,q r".split(
        ",",
      ),
  },
} as const;

/** Replaces a thickener's `feed.file` by tables in time. A key that the case gives is used in place of its column. */
export function withFeedFile(
  options: Options,
  caseFile: string,
  files: Files,
): { options: Options; warnings: string[] } {
  const feed = (options.feed ?? {}) as Options;
  if (typeof feed.file !== "string") return { options, warnings: [] };
  const path = pathFrom(caseFile, feed.file);
  const table = readingAt("feed.file", () => Table.read(files, path, WANTED, feed, "feed"));
  const given: Options = { flow: feed.flow, concentration: feed.concentration, underflow: options.underflow };
  const keyOf = (role: string): string => (role === "underflow" ? role : `feed.${role}`);
  const roles = (["flow", "concentration", "underflow"] as const).filter((role) => {
    if (given[role] !== undefined && table.has(role))
      table.warnings.push(
        `${table.file}: The column of the ${role} is not used, since the case gives ${keyOf(role)}.`,
      );
    return given[role] === undefined;
  });
  // A column found by its unit alone would be the flow's twice over.
  if (roles.includes("underflow") && !table.has("underflow"))
    throw table.fault(
      undefined,
      "The case gives no underflow, and no column is named so.",
      "columns.underflow",
      "its heading, or give underflow",
    );

  for (const role of roles) {
    const { time, [role]: column } = table.complete(["time", role]);
    const { values, lines, form } = column;
    const early = time.values.findIndex((own, row) => row > 0 && own < time.values[row - 1]);
    if (early >= 0) throw table.fault(lines[early], "This time is earlier than the one above it.");
    const negative = values.findIndex((value) => value < 0);
    if (negative >= 0) throw table.fault(lines[negative], `The ${role} cannot be negative.`);
    given[role] = {
      time: time.values,
      values: form ? values.map((value) => ({ value, unit: form })) : values,
    };
  }
  const { underflow, ...columns } = given;
  const rest = Object.entries(feed).filter(([key]) => !TABLE_KEYS.includes(key));
  return {
    options: { ...options, feed: { ...Object.fromEntries(rest), ...columns }, underflow },
    warnings: [...new Set(table.warnings)],
  };
}
