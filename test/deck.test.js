import { gzipSync } from "node:zlib";
import { inspectDeck, readRock, runCase, units, upscale } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, randomNumbers } from "./support.js";

const GRID = "DIMENS\n2 1 2 /\nDX\n4*10 /\nDY\n4*5 /\nDZ\n2*1 2*3 /\nTOPS\n2*100 /\nPORO\n4*0.25 /\n";
const DECK = `${GRID}PERMX\n1 2 3 4 /\n`;
const read = (text, files, selection) => readRock("A.DATA", { "A.DATA": text, ...files }, selection);
const inspect = (text) => inspectDeck("A.DATA", { "A.DATA": text });
const inMillidarcy = (values) => [...values].map((value) => Number((value / units.mD).toPrecision(12)));
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["plain", DECK],
  ["a byte-order mark", `\ufeff${DECK}`],
  ["UTF-16", utf16(`\ufeff${DECK}`)],
  ["UTF-16 with no mark, big-endian", utf16(DECK).swap16()],
  ["Latin-1 comments", Buffer.from(`-- perméabilité\n${DECK}`, "latin1")],
  ["CRLF and Ctrl-Z", `${DECK.replaceAll("\n", "\r\n")}\x1a`],
  ["CR", DECK.replaceAll("\n", "\r")],
  ["gzip", gzipSync(DECK)],
  ["lower case and tabs", DECK.toLowerCase().replaceAll(" ", "\t")],
  ["data on the keyword's line", DECK.replace(/([A-Z])\n/g, "$1 ")],
  ["commas, a touching slash and text after it", `${GRID}PERMX\n1,2, 3 ,4/ and 5 6\n/\n`],
  ["number forms", `${GRID}PERMX -- mD\n1.0D0 +.2E+001--two\n30e-1\u00a01*4.\n/`],
  ["a keyword given twice", `${GRID}PERMX\n4*9 /\nPERMX\n1 2 3 4 /`],
  ["defaults that keep earlier values", `${GRID}PERMX\n1 2 9 4 /\nPERMX\n2* 3 1* /`],
  ["a title like a keyword", `RUNSPEC ====\nTITLE\nPERMX\nGRID =====\n${DECK}`],
  [
    "keywords named in a report or a table",
    `${DECK}RPTGRID\nPERMX\n/\nFAULTS\nF1 1 1 1 1 1 1 X /\n/\nRHO\n1 2\n3 4 /\n`,
  ],
  [
    "skipped and local blocks",
    `${DECK}SKIP\nPERMX\n4*9 /\nENDSKIP\nCARFIN\n'L' 1 1 1 1 1 1 2 1 1 /\nPERMX\n2*7 /\nENDFIN\nEND\nPERMX\n4*8 /`,
  ],
  ["broken fluids", `${DECK}PROPS\nSWOF\nnonsense\nSOLUTION\nSWAT\n2*0.1 /\nSCHEDULE\nPERMX\n4*9 /\nFIELD\n`],
  [
    "boxes",
    `${GRID}PERMX\n4*1 /\nBOX\n1 2 1 1 2 2 /\nPERMX\n3 2 /\nMULTIPLY\nPERMX 2 2 2 /\n/\nENDBOX\nADD\n'PERMX' 1 2 2 1 1 1 1 /\n/`,
  ],
  [
    "a box carried to the next record",
    `${GRID}EQUALS\nPERMX 1 /\nPORO 0.25 2 2 1 1 1 1 /\nPERMX 2 /\nPERMX 0 4* 2 2 /\nPERMX 9 2 2 1 1 2 2 /\n/\nMINVALUE\nPERMX 3 4* 2 2 /\n/\nMAXVALUE\nPERMX 4 /\n/`,
  ],
  ["OPERATE", `${GRID}PERMY\n1 4 9 16 /\nOPERATE\nPERMX 6* MULTP PERMY 1 0.5 /\n/`],
  ["width vectors", "DIMENS\n2 1 2 /\nDXV\n2*10 /\nDYV\n5 /\nDZV\n1 3 /\nTOPS\n2*100 /\nPERMX\n1 2 3 4 /"],
])("the same rock is read with %s", (_, text) => {
  const { domain, rock } = read(text);
  expect(inMillidarcy(rock.permeability.x)).toEqual([1, 2, 3, 4]);
  expect(domain.edges.map((edges) => [...edges])).toEqual([
    [0, 10, 20],
    [0, 5],
    [100, 101, 104],
  ]);
});

test.each([
  ["'inc/my perm.inc' /", "inc/my perm.inc"],
  ["inc/p.inc /", "inc/p.inc"],
  ["inc/p.inc\n/", "inc/p.inc"],
  ["p.inc/", "p.inc"],
  ["'.\\INC\\Perméa.inc' /", "inc/perméa.INC"],
  ["p.inc /", "p.inc.gz"],
  ["'$ROCK/p.inc' /", "deep/er/p.inc"],
  ['"a--b.inc" / -- note', "a--b.inc"],
])("INCLUDE %j finds %s", (record, name) => {
  const { rock } = read(`PATHS\n'ROCK' 'deep/er' /\n/\n${GRID}INCLUDE\n${record}\nMULTIPLY\nPERMX 2 /\n/`, {
    [name]: gzipSync("PERMX\n1 2 3 4 /"),
  });
  expect(inMillidarcy(rock.permeability.x)).toEqual([2, 4, 6, 8]);
});

test("units, pore volume, active cells and ignored keywords", () => {
  const { summary, warnings } = inspect(
    `FIELD\nOIL\n${DECK}ACTNUM\n1 0 1 1 /\nNTG\n4*0.5 /\nMULTFLT\n'F' 0.1 /\n/\nPERMZZ\n4*1 /\nSUMMARY\nFOPT\nSCHEDULE\nTSTEP\n1 /`,
  );
  expectNear(summary.poreVolume, 0.125 * 50 * 7 * 0.3048 ** 3, 1e-14);
  expectNear(summary.arrays.PERMX.mean, (8 / 3) * units.mD, 1e-14);
  expect(summary).toMatchObject({
    activeCells: 3,
    floodKeywords: ["OIL", "TSTEP"],
    ignored: ["MULTFLT", "PERMZZ", "SUMMARY"],
    refused: ["MULTFLT", "PERMZZ"],
  });
  expect(warnings).toEqual([
    expect.stringMatching(/A.DATA:21: MULTFLT is not applied/),
    expect.stringMatching(/meant to be PERMZ/),
  ]);
});

test("widths given for the top layer alone go on down, with a warning", () => {
  const { domain, warnings } = read(DECK.replace("2*1 2*3", "2*7"));
  expect([...domain.edges[2]]).toEqual([100, 107, 114]);
  expect(warnings[0]).toMatch(/A.DATA:7: DZ is not given for every cell/);
});

test.each([
  ["a top layer set by EQUALS", DECK.replace("DZ\n2*1 2*3 /", "EQUALS\nDZ 7 4* 1 1 /\n/"), true],
  ["a default in the middle", DECK.replace("2*1 2*3", "2*7 1* 7"), true],
  ["defaults that keep earlier widths", `${DECK}DZ\n2*1 2* /`, false],
])("the warning about missing widths is right for %s", (_, text, isWarned) => {
  expect(read(text).warnings.some((warning) => /DZ is not given/.test(warning))).toBe(isWarned);
});

test("inactive cells may hold anything, unless all cells are asked for", () => {
  const text = `${GRID}ACTNUM\n1 0 1 1 /\nPERMX\n1 -999 3 4 /`;
  expect(inMillidarcy(read(text).rock.permeability.x)).toEqual([1, 0, 3, 4]);
  expect(failureOf(() => read(text, {}, { allCells: true })).message).toMatch(/-999 in cell \(2, 1, 1\)/);
});

test("MINPV, layers and multipliers from both sides and both sections", () => {
  expect(inspect(`${DECK}MINPV\n20 /`).summary.activeCells).toBe(2);
  const { domain, rock } = read(
    `${GRID}PERMX\n4*1 /\nMULTX\n4*0.5 /\nMULTX-\n1 1 1 0.5 /\nEDIT\nMULTX\n4*0.4 /`,
    {},
    { layers: 2 },
  );
  expect([...domain.edges[2]]).toEqual([101, 104]);
  expectNear(upscale({ domain, rock }).summary.permeability.x, units.mD / 5.5);
});

test("dipping layers are read with a warning, and refused with gravity", () => {
  const text = DECK.replace("2*100", "100 102");
  expect(read(text).warnings[0]).toMatch(/not level.* up to 2 m/);
  const files = {
    "A.DATA": text,
    "c.yaml":
      "siltflow: 1\nmodel: darcy\nunits: si\ndomain: {file: A.DATA}\nfluid: {viscosity: 1, density: 1}\ngravity: 9.8",
  };
  expect(failureOf(() => runCase("c.yaml", files)).message).toMatch(/c.yaml:6: gravity: .*not level/);
});

describe("corner-point grids", () => {
  /** A 2 × 2 × 2 grid whose nodes are where `place` puts those of the box [0, 1, 3] × [0, 2, 5] × [10, 11, 14]. */
  function cornerPoint(place = (point) => point, editDepths = () => {}) {
    const node = (i, j, k) => place([[0, 1, 3][i], [0, 2, 5][j], [10, 11, 14][k]]);
    const coord = [0, 1, 2].flatMap((j) => [0, 1, 2].flatMap((i) => [...node(i, j, 0), ...node(i, j, 2)]));
    const corners = [0, 1, 1, 2];
    const zcorn = corners.flatMap((k) => corners.flatMap((j) => corners.map((i) => node(i, j, k)[2])));
    editDepths(zcorn);
    return `SPECGRID\n2 2 2 1 F /\nCOORD\n${coord.join(" ")} /\nZCORN\n${zcorn.join(" ")} /\nPERMX\n8*1 /\nPORO\n8*0.5 /`;
  }

  test.each([
    ["as it is", (point) => point, 0],
    ["turned on the map", ([x, y, z]) => [5e5 + 0.6 * x - 0.8 * y, 6e6 + 0.8 * x + 0.6 * y, z], 1],
    ["mirrored", ([x, y, z]) => [x, -y, z], 1],
  ])("a box is read %s", (_, place, notes) => {
    const { domain, warnings } = read(cornerPoint(place));
    expect(
      largestDifference(
        domain.edges.flatMap((edges) => [...edges]),
        [0, 1, 3, 0, 2, 5, 10, 11, 14],
      ),
    ).toBeLessThan(1e-8);
    expect(warnings.filter((warning) => /turned/.test(warning))).toHaveLength(notes);
  });

  test.each([
    [
      "dip",
      cornerPoint(([x, y, z]) => [x, y, z + 0.1 * x]),
      /ZCORN: .*not a box: a corner of cell \(1, 1, 1\)/,
      30,
    ],
    [
      "leaning pillars",
      cornerPoint(([x, y, z]) => [x + 0.2 * z, y, z]),
      /COORD: .*not a box: pillar \(1, 1\) leans/,
      30,
    ],
    ["shear", cornerPoint(([x, y, z]) => [x + 0.2 * y, y, z]), /not a box: pillar \(1, 2\)/, 30],
    [
      "one dropped corner",
      cornerPoint(undefined, (zcorn) => (zcorn[63] += 2)),
      /corner of cell \(2, 2, 2\) is at depth 16, not 14/,
      31.5,
    ],
  ])("%s is refused by name, and still inspected", (_, text, message, poreVolume) => {
    const error = failureOf(() => read(text));
    expect([error.code, error.message]).toEqual(["unsupported", expect.stringMatching(message)]);
    expectNear(inspect(text).summary.poreVolume, poreVolume, 1e-12);
    expect(inspect(text).warnings.join()).toMatch(message);
  });
});

test.each([
  [`${GRID}PERMX\n1 2 3 /`, /A.DATA:13: PERMX: This has 3 values and needs 4/],
  [`${GRID}PERMX\n1,5 2,5 3,5 4,5 /`, /8 values .* decimals need a point/],
  [`${GRID}PERMX\n1 2 -3 4 /`, /A.DATA:13: PERMX: This is -3 in cell \(1, 1, 2\)/],
  [`${GRID}PERMX\n1 2\n3 NaN /`, /A.DATA:15: PERMX: "NaN" is not a number/],
  [`${GRID}PERMX\n1 2 3 4e /`, /"4e" is not a number/],
  [`${GRID}PERMX\n1 2 3 4\nPERMY\n4*1 /`, /closing \/ missing/],
  [`${GRID}PERMX\n1 2 3 4`, /ends before the closing/],
  [`${GRID}PERMX\n99999999999*1 /`, /99,999,999,999 values/],
  [`${GRID}EQUALS\nPERMX 1 1 1 /\n/`, /No value is set for cell \(2, 1, 1\)/],
  [`${DECK}EQUALS\nPERMX 1 1 3 /\n/`, /box 1 3 1 1 1 2 does not fit/],
  [`${DECK}EQUALS\nPERMY 1 /\n/\n'PERMZ' 1 /\n/`, /A.DATA:18: .* belongs to no keyword/],
  [`${GRID}COPY\nPERMX PERMY /\n/`, /PERMX has not been given/],
  [`${DECK}MULTIREG\nPERMX 2 1 /\n/`, /MULTIREG: This changes PERMX/],
  [`${DECK}DZ\n1 2 3 3 /`, /DZ: This is 2 in cell \(2, 1, 1\) and 1 in cell \(1, 1, 1\)/],
  [`${GRID}INCLUDE\n'gone.inc' /`, /A.DATA:13: INCLUDE: There is no file "gone.inc"/],
  [`${GRID}INCLUDE\nB.INC /`, /B.INC:1: INCLUDE: .*circular: A.DATA includes B.INC includes A.DATA/],
  [gzipSync(DECK).subarray(0, 40), /damaged or cut short/],
  [new Uint8Array([0, 0, 0, 16, 70, 73]), /binary file/],
  ["DIMENS\n1000 1000 1000 /", /too large for memory/],
  ["PERMX\n1 /", /size is not known yet/],
  [GRID, /gives no PERMX/],
  ["", /no DIMENS or SPECGRID/],
])("bad deck %# is named", (text, message) =>
  expect(failureOf(() => read(text, { "B.INC": "INCLUDE\n'./A.DATA' /" })).message).toMatch(message),
);

test("long arrays in any mix of forms are read to the last bit, and a fault after them has its line", () => {
  const random = randomNumbers(7);
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const digits = (most) =>
    Array.from({ length: 1 + random() * most }, () => Math.floor(10 * random())).join("");
  const items = Array.from({ length: 30_000 }, () => {
    const mantissa = pick(digits(6), `${digits(4)}.`, `.${digits(9)}`, `${digits(9)}.${digits(12)}`);
    return (
      pick("", "+") + mantissa + pick("", "", `${pick("e", "E", "d", "D")}${pick("", "+", "-")}${digits(2)}`)
    );
  });
  const gap = () => pick(" ", " ", "\t", "\n", ", ", " -- µ 𝑘 1.5\n", "\u00a0");
  const body = items.map((item) => pick("", "", "", "1*") + item + gap()).join("");
  const start = `DIMENS\n${items.length} 1 1 /\nEQUALS\nDX 1 /\nDY 1 /\nDZ 1 /\nPERMX 1 /\n/\nNTG\n${body}`;
  expect([...read(`${start}/`).rock.netToGross]).toEqual(
    items.map((item) => Number(item.replace(/d/i, "e"))),
  );
  for (const fault of ["1e", "1.2.3", "1e+", "-", "5x"])
    expect(failureOf(() => read(`${start}${fault} /`)).line).toBe(start.split("\n").length);
});
