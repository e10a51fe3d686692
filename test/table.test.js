import { readTable } from "siltflow";
import { describe, expect, test } from "vitest";
import { failureOf } from "./support.js";

const CURVE = { time: "time", height: "length" };
const read = (content, options, wanted = CURVE) => readTable("t.csv", { "t.csv": content }, wanted, options);
const rounded = ({ values }) => values.map((value) => Number(value.toPrecision(12)));
const timesOf = (cells, options, heading = "Time") =>
  rounded(read(`${heading};h (m)\n${cells.map((cell) => `${cell};1`).join("\n")}`, options).columns.time);

const CLEAN = "Time (min),Height (cm)\n0,35\n2.5,31.5\n1200,8\n";

describe("a table as spreadsheets save it", () => {
  test.each([
    ["clean", CLEAN],
    ["semicolons and decimal commas", "Time (min);Height (cm)\r\n0;35\r\n2,5;31,5\r\n1.200;8\r\n"],
    ["tabs", "t/min\theight / cm\n0\t35\n2,5\t31,5\n1 200\t8"],
    ["spaces", "# Time (min) Height (cm)\n0 35\n 2.5   31.5\n1200 8"],
    ["spaces and decimal commas", "time_min height_cm\n0 35\n2,5 31,5\n1200 8"],
    ["aligned columns", "Elapsed time (min)   Height in cm\n------   ----\n0      35\n2.5    31.5\n1200   8"],
    ["a declared separator", "sep=|\ntime [min]|height [cm]\n0|35\n2.5|31.5\n1'200|8"],
    ["quotes", '"Time, min", "Height\n(cm)"\n"0", "35"\n"2.5", "31.5"\n"1,200", ="8"'],
    ["quoted decimal commas", 'Time (min),Height (cm)\n0,35\n"2,5","31,5"\n1200,8'],
    ["whole lines in quotes", CLEAN.replace(/^.+$/gm, '"$&"')],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
    [
      "a Windows code page",
      Buffer.from("Zeit (min);T (°C);Height (µm)\n0;20;350000\n2,5;20;315000\n1200;21;8E4", "latin1"),
    ],
    [
      "a title and notes",
      `Test 4, lime\nDate,2025-03-14,Run,3\nHeight,35 cm\n\n${CLEAN}\nRead by eye, twice\n3 rows`,
    ],
    ["a title of numbers", `35 cm, 5 g/l\n${CLEAN}`],
    ["units twice", "Time (min),Height (cm)\nmin,-\n0,35\n2.5,31.5\n1200,8"],
    ["a row of units", "Time,Height\nmin,(cm)\n0,35\n2.5,31.5\n1200,8"],
    ["units in the cells", "time,height\n0 s,35cm\n2.5 min,315 mm\n20 h,0.08 m"],
    ["capitals", "TIME (S),HEIGHT (MM)\n0,350\n150,315\n72000,80"],
    ["empty rows and columns", ",,,\n,Time (min),,Height (cm),\n,0,,35,\n,,,,\n,2.5,,31.5,\n\n,1200,,8,"],
    ["other columns", 'Run,Height (cm),Note,Time (min)\nA,35,,0\nA,31.5,"cloudy, 2 flocs",2.5\nA,8,,1200'],
    ["a repeated header", "Time (min),Height (cm)\n0,35\nTime (min),Height (cm)\n2.5,31.5\n# 3,30\n1200,8"],
    ["a stopwatch", "Time,Height (cm)\n00:00:00,35\n00:02:30,31.5\n20:00:00,8"],
    ["dates beside times", "Date,Time,Height (cm)\n14/03/2025,9:00,35\n,9:02:30,31.5\n15/03/2025,5:00,8"],
    ["a clock beside minutes", "Clock,Time (min),Height (cm)\n9:00,0,35\n9:02,2.5,31.5\n5:00,1200,8"],
  ])("%s", (_, content) => {
    const { columns, warnings } = read(content);
    expect(rounded(columns.time)).toEqual([0, 150, 72000]);
    expect(rounded(columns.height)).toEqual([0.35, 0.315, 0.08]);
    expect(warnings).toEqual([]);
  });

  test("says what it leaves out or takes on trust", () => {
    const { columns, warnings } = read("t (s),Pegel (m)\n0,3\n1,#N/A\n2,\n3,1\nMean,2");
    expect(columns.height).toMatchObject({ values: [3, 1], lines: [2, 5] });
    expect(warnings.join("\n")).toMatch(/t.csv:6: "Mean 2".*\n.*"Pegel \(m\)".*\n.*t.csv:3: Left out 2 rows/);
  });

  test("takes columns and units from the options", () => {
    const options = { columns: { time: 2, height: 1 }, units: { time: "h", height: "mm" } };
    expect(read("30,0\n20,1", options).columns.time.values).toEqual([0, 3600]);
    const twins = "t (s),Height A (m),Height B (m)\n0,1,2\n1,3,4";
    expect(read(twins, { columns: { height: "height b" } }).columns.height.values).toEqual([2, 4]);
  });

  test.each([
    ["solids_volume_fraction", "0.2", 0.2, ""],
    ["phi (%)", "20", 0.2, ""],
    ["Solids (% w/w)", "20", 20, "wt%"],
    ["Solids (wt%)", "20%", 20, "wt%"],
    ["mass fraction", "0.2", 20, "wt%"],
    ["MLSS [mg/L]", "3500", 3.5, "kg/m3"],
    ["X_g_L", "3.5", 3.5, "kg/m3"],
    ["concentration", "12 vol%", 0.12, ""],
  ])("reads a concentration headed %s", (heading, cell, value, form) => {
    const { concentration } = read(
      `t/s,${heading}\n0,${cell}`,
      {},
      { concentration: "concentration" },
    ).columns;
    expect([rounded(concentration), concentration.form]).toEqual([[value], form]);
  });
});

test.each([
  [["00:05:30", "01:00:00", "26:00:00"], {}, [330, 3600, 93600]],
  [["11:45 AM", "12:15 PM", "1:00 pm"], {}, [0, 1800, 4500]],
  [["23:50:00", "23:55:00", "00:10:00"], {}, [0, 300, 1200]],
  [["9:20:00", "9:25:00"], { start: "9:15" }, [300, 600]],
  [["0:00", "5:30"], { clock: "m:ss" }, [0, 330]],
  [["0:00", "5:30"], { clock: "h:mm" }, [0, 19800]],
  [["2025-03-30T01:30:00+01:00", "2025-03-30T03:30:00+02:00"], {}, [0, 3600]],
  [["01/02/2025 23:00", "02/02/2025 01:00"], { dates: "day-first" }, [0, 7200]],
  [["1/12/25 11:00 PM", "1/13/25 1:00 AM"], {}, [0, 7200]],
  [["28.02.2024", "1 Mar 2024"], {}, [0, 172800]],
  [["0 days 00:05:00", "1 day, 0:00:00", "25h 30min"], {}, [300, 86400, 91800]],
])("reads the times %j with %j", (cells, options, seconds) => {
  expect(timesOf(cells, options)).toEqual(seconds);
});

test("a heading can say what a clock shows", () => {
  expect(timesOf(["0:30", "75:00"], {}, "Time (mm:ss)")).toEqual([30, 4500]);
  expect(timesOf(["9:30", "9:45"], {}, "Time (hh:mm)")).toEqual([0, 900]);
});

test.each([
  ["t,Height (m)\n0,1", /t.csv:2: The time has no unit. Set units.time/],
  ["Time,Height (m)\n0:00,2\n5:30,1", /t.csv:2: "0:00" could be hours and minutes.*Set clock/],
  ["Time,Height (m)\n01:00:00,2\n02:00:00,1", /t.csv:2: .*time of day, or the time since.*Set start/],
  ["Time,Height (m)\n12:50:00,2\n12:55:00,2\n1:05:00,1", /t.csv:4: "1:05:00" is earlier/],
  ["Time,Height (m)\n01/02/2025,2\n01/03/2025,1", /t.csv:3: .*day or the month first. Set dates/],
  ["Time,Height (m)\n2025-02-28,2\n2025-02-30,1", /t.csv:3: "2025-02-30" is no date/],
  ["t (s);Height (m)\n0;2\n1,234;1", /t.csv:3: "1,234" could be 1234 or 1.234. Set decimal/],
  ["t (s)\tHeight (m)\n500\t2\n1.500\t1", /t.csv:3: "1.500" could be 1.5 or 1500/],
  ["t (s),Height (m)\n0,2\n1,5,1,2", /t.csv:3: This row has 4 cells, and the header has 2/],
  ["t_s T_K height_m\n0 290 2\n1 1.5\n2 290 1", /t.csv:3: This row has 2 cells/],
  ["t (s),Height (m)\n0,3o\n1,2\n2,1", /t.csv:2: .*"o" is not a known unit/],
  ["t (s),Height (m)\n0,3\n1,2\n2,<1", /t.csv:4: The height "<1" is not a number/],
  ["t (s),Height (ml)\n0,3\n1,2", /t.csv:1: .*not a unit of length/],
  ["t (s),Height (m),Height (m)\n0,3,3\n1,2,2", /t.csv:1: The height could be any of.*Set columns.height/],
  ['t (s),Height (m),Note\n0,3,"thick\n1,2,\n2,1,', /t.csv:2: A quote opens here/],
  ["t (s),Height (m)\n0,3\n1,2\nt (h),Height (m)\n2,1", /t.csv:4: A second table starts here/],
  ["0,3\n1,2", /no header to say which column is the time/],
  ["", /no row of two or more numbers/],
  [new Uint8Array([0x50, 0x4b, 3, 4, 0]), /workbook. Save its sheet as CSV/],
])("refuses %j", (content, message) => {
  expect(failureOf(() => read(content)).message).toMatch(message);
});

test("a row of units does not overrule a heading's", () => {
  expect(failureOf(() => read("Time (min),height_cm\nmin,mm\n0,35\n1,30")).message).toMatch(
    /both in cm and in mm/,
  );
  const wanted = { time: "time", concentration: "concentration" };
  expect(read("Time,Concentration (g/l)\nmin,-\n0,0.5\n1,0.6", {}, wanted).columns.concentration.form).toBe(
    "kg/m3",
  );
});

test("refuses a unit that is open or that the options contradict", () => {
  expect(failureOf(() => read(CLEAN, { units: { time: "s" } })).message).toMatch(
    /in min here, and units.time says s/,
  );
  const solids = (options) => read("t/s,Solids (%)\n0,20", options, { concentration: "concentration" });
  expect(failureOf(solids).message).toMatch(/by mass or by volume. Set units.concentration/);
  expect(solids({ units: { concentration: "vol%" } }).columns.concentration.values).toEqual([0.2]);
});
