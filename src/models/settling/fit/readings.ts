// A test's readings, from its table or its lists, as one row for each.
import { SiltflowError, unless } from "../../../core/errors.js";
import { kinds } from "../../../core/quantities.js";
import { missingKey } from "../../../core/schema.js";
import { formatCount } from "../../../core/text.js";
import { CONCENTRATION_NAMES, TIME_COLUMN, type Wanted } from "../../../formats/table/headings.js";
import { Table, type TableColumn } from "../../../formats/table/table.js";
import type { Concentration } from "../../../solids/concentration.js";
import type { SettlingSettings } from "../options.js";
import { LEVELS, type Role, ROLES } from "./options.js";

export type TestSettings = NonNullable<SettlingSettings["data"]>[number];
type Level = (typeof LEVELS)[number];

export interface Readings {
  time: number[];
  /** The interface, or where each concentration was measured, in SI. */
  level: number[];
  levelIs: Level;
  concentration?: Concentration[];
  /** Whether time 0 is the first reading only because a clock gave no other. */
  isFromFirst: boolean;
  warnings: string[];
  /** An error at a reading, in its file or its list. */
  fault(row: number, role: Role, reason: string, hint?: string): SiltflowError;
}

type Columns = Partial<Record<Role, TableColumn>>;

const NOT_THE_INTERFACE = ["bed", "sediment", "cake", "initial", "final", "total", "error", "std", "sd"];

function wantedColumns(isByVolume: boolean): Record<Role, Wanted> {
  const list = (names: string): string[] => names.split(",");
  return {
    time: TIME_COLUMN,
    height: {
      kind: kinds.length,
      names: list(
        "height,h,z,interface,interface height,mudline,mud line,blanket,blanket height,sbh,level,elevation," +
          "hohe,hoehe,hauteur,altura,altezza,hoogte",
      ),
      unlike: [
        ...NOT_THE_INTERFACE,
        "depth",
        "clear",
        "supernatant",
        "water",
        "liquid",
        "column",
        "cylinder",
      ],
    },
    depth: {
      kind: kinds.length,
      names: list(
        "depth,clear liquid,clear water,supernatant,drop,fall,distance settled,tiefe,profondeur,profundidad",
      ),
      unlike: [...NOT_THE_INTERFACE, "blanket", "sludge"],
    },
    volume: {
      kind: kinds.volume,
      names: list("volume,v,sv,ssv,settled volume,sludge volume,interface,volumen"),
      unlike: [...NOT_THE_INTERFACE, "fraction", "clear", "supernatant", "water"],
    },
    concentration: {
      kind: "concentration",
      names: CONCENTRATION_NAMES,
      unlike: ["initial", "start", "feed", "mean", "average", "flocculant", "polymer", "error", "std", "sd"],
      // As in the case itself, unless that gives masses, which bare numbers might then be too.
      unit: isByVolume ? "v/v" : undefined,
    },
  };
}

/** Concentrations with a column for each height, depth or time, turned into one row for each. */
function unfolded(table: Table<Role>, test: TestSettings): Columns | undefined {
  if (test.kind === "interface" || test.columns?.concentration !== undefined) return undefined;
  const level = LEVELS.find((role) => table.has(role));
  const ways: [Role | undefined, Role][] = [
    [level, "time"],
    ["time", test.units?.depth ? "depth" : "height"],
  ];
  for (const [down, across] of ways) {
    if (!down || !table.has(down) || test.columns?.[across] !== undefined || test[across]) continue;
    const place = unless("bad-file", () => table.placeOf(down));
    if (place === undefined) continue;
    // Beside a column that is plainly headed, one number among the headings is only a label.
    const hasOwn = across === "time" ? table.has("time") : level !== undefined;
    const headed = hasOwn
      ? unless("bad-unit", () => table.headedBy(across, place))
      : table.headedBy(across, place);
    if (!headed || headed.length < (hasOwn ? 2 : 1)) continue;
    const side = table.columnAt(place, down);
    const parts = headed.map(({ place: own, rest }) => table.columnAt(own, "concentration", rest));
    const cells = parts.flatMap(({ values }, part) =>
      values.flatMap((value, row) => (Number.isNaN(value + side.values[row]) ? [] : { part, row, value })),
    );
    if (cells.some(({ part }) => parts[part].form !== parts[cells[0].part].form))
      throw table.fault(undefined, "The columns must all give the concentration in the same form.");
    const lines = cells.map(({ row }) => side.lines[row]);
    const isDepth = across === "height" && headed.every(({ rest }) => /depth/i.test(rest));
    return {
      [down]: { ...side, lines, values: cells.map(({ row }) => side.values[row]) },
      [isDepth ? "depth" : across]: {
        heading: "",
        form: "",
        lines,
        values: cells.map(({ part }) => headed[part].value),
      },
      concentration: { ...parts[cells[0]?.part ?? 0], lines, values: cells.map(({ value }) => value) },
    };
  }
  return undefined;
}

function columnsOf(table: Table<Role>, test: TestSettings, key: string): Columns {
  const level =
    LEVELS.find((role) => test[role] || test.columns?.[role] !== undefined) ??
    LEVELS.find((role) => table.has(role)) ??
    "height";
  const isInterface = (): boolean =>
    !test[level] && /interface|mud ?line|blanket/i.test(table.headings[table.placeOf(level)] ?? "");
  // One concentration, given once or in every row, is a note of the start.
  const varies = (): boolean =>
    new Set(table.column("concentration").values.filter(Number.isFinite)).size > 1;
  const isProfile = test.kind
    ? test.kind === "profiles"
    : table.has("concentration") && !isInterface() && varies();
  const roles: Role[] = isProfile ? ["time", level, "concentration"] : ["time", level];
  const inFile = roles.filter((role) => !test[role]);
  if (inFile.length === 0)
    throw new SiltflowError("bad-value", "Give the readings in a table or in lists, not both.", { key });
  const columns: Columns = table.complete(inFile);
  // A curve with a column of its mean concentration has a new height at each time.
  const [times, levels] = [columns.time, columns[level]].map((own) => new Set(own?.values).size);
  const rows = columns.concentration?.values.length ?? 0;
  if (isProfile && !test.kind && levels > 2 && times > rows / 2 && levels > times / 2)
    throw table.fault(
      undefined,
      "The heights could be those of the interface, or those at which the concentrations were measured.",
      "kind",
      "interface or profiles",
    );
  return columns;
}

/** `key` is the test's place in the options. `isByVolume` says that its start is given as a volume fraction. */
export function readingsOf(test: TestSettings, key: string, isByVolume: boolean): Readings {
  if (test.file !== undefined && test.text === undefined)
    throw new SiltflowError("unsupported", "Only a case file can name a file.", {
      key: `${key}.file`,
      hint: "In a program, give the table as text.",
    });
  const table =
    test.text === undefined
      ? undefined
      : new Table(test.text, test.file ?? `${key}.text`, wantedColumns(isByVolume), test, key);
  const columns = table ? (unfolded(table, test) ?? columnsOf(table, test, key)) : {};
  const [first] = Object.values(columns);
  const count = first?.values.length ?? Math.max(...ROLES.map((role) => test[role]?.length ?? 0));
  const filled = <Value>(role: Role, values: Value[] | undefined): Value[] | undefined => {
    if (!values || values.length === count) return values;
    if (values.length === 1) return Array<Value>(count).fill(values[0]);
    const reason = `This has ${formatCount(values.length, "value")} for ${formatCount(count, "reading")}.`;
    throw new SiltflowError("bad-value", reason, { key: `${key}.${role}` });
  };

  const [levelIs, second] = LEVELS.filter((role) => test[role] ?? columns[role]);
  if (second)
    throw new SiltflowError("bad-value", `Give this or the ${levelIs}, not both.`, {
      key: `${key}.${second}`,
    });
  const time = filled("time", test.time ?? columns.time?.values);
  const level = levelIs && filled(levelIs, test[levelIs] ?? columns[levelIs]?.values);
  const hint = "A test needs a file, or lists of time and height.";
  if (!time || !level) throw missingKey(`${key}.${time ? "height" : "time"}`, hint);
  const { values, form: unit } = columns.concentration ?? {};
  const measured = test.concentration ?? values?.map((value) => (unit ? { value, unit } : value));
  if (test.kind === "profiles" && !measured) throw missingKey(`${key}.concentration`, "Profiles need it.");
  return {
    time,
    level,
    levelIs,
    concentration: test.kind === "interface" ? undefined : filled("concentration", measured),
    isFromFirst: columns.time?.isFromFirst === true,
    warnings: table?.warnings ?? [],
    fault: (row, role, reason, hint) =>
      table && columns[role]
        ? new SiltflowError("bad-value", reason, { file: table.file, line: first.lines[row], hint })
        : new SiltflowError("bad-value", reason, {
            key: `${key}.${role}.${test[role]?.length === 1 ? 0 : row}`,
            hint,
          }),
  };
}
