import { crc32, gzipSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import { aucFit, inspectScans, readScans, units, writeOpenAuc } from "siltflow";
import { describe, expect, test } from "vitest";
import { beckmanText, fileName } from "./scan-files.js";
import { expectNear, failureOf, largestDifference } from "./support.js";

const { cm, rpm } = units;
const rows = Array.from({ length: 40 }, (_, i) => [6 + 0.03 * i, 0.0125 * i - 0.1, 0.002]);
const scan = (number, more = {}) => beckmanText({ time: 100 * number, rows, ...more });
const folder = (count, extension = "RA1", more = {}) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, j) => [`run/${fileName(j + 1, extension)}`, scan(j + 1, more)]),
  );
const numbersOf = ({ scans }) => scans.map(({ number }) => number);

describe("Beckman files", () => {
  test("the header and columns come out in SI", () => {
    const text =
      "0.6uM DNA\r\nR 2 03.9 16000 0021864 6.1260E10 280 20  \r\n   6.6010  5.50000E-0003   1.91000E-0002\r\n   6.6030 -1.80000E-0003   0.00000E+0000\r\n   6.6040  1.2e+0 0\r\n   6.6070  2 0\r\n";
    const [found] = readScans("B00035.ra2", { "B00035.ra2": text }).scans;
    expect(found).toMatchObject({
      type: "absorbance",
      cell: 2,
      channel: "B",
      number: 35,
      time: 21864,
      omega2t: 6.126e10,
      wavelength: 2.8e-7,
      description: "0.6uM DNA",
    });
    expectNear(found.temperature, 277.05);
    expectNear(found.speed, 16000 * rpm);
    expect(largestDifference(found.radius, [0.06601, 0.06603, 0.06604, 0.06607])).toBeLessThan(1e-15);
    expect([[...found.signal], [...found.deviation]]).toEqual([
      [0.0055, -0.0018, 1.2, 2],
      [0.0191, 0, 0, 0],
    ]);
  });

  test.for([
    ["RA1", "R", "absorbance", "deviation"],
    ["RI1", "I", "intensity", "second"],
    ["IP1", "P", "interference", "deviation"],
    ["FI1", "F", "fluorescence", "deviation"],
    ["WA1", "W", "wavelength", "wavelengths"],
    ["WI1", "W", "wavelength", "second"],
    ["007", "R", "absorbance", "deviation"],
  ])(".%s with the letter %s is %s", ([extension, letter, type, column]) => {
    const [found] = readScans("run", folder(1, extension, { letter })).scans;
    expect([found.type, found.number, found[column].length]).toEqual([type, extension === "007" ? 7 : 1, 40]);
  });

  const clean = scan(1);
  const [title, ...body] = clean.split("\r\n");
  const recast = (change) => [title, ...body.map((line) => change(line.trim()))].join("\n");
  test.for([
    ["Unix line ends", clean.replaceAll("\r\n", "\n")],
    ["old Mac line ends", clean.replaceAll("\r\n", "\r")],
    ["no line end at the end", clean.trimEnd()],
    ["blank lines and Ctrl-Z at the end", `${clean}\r\n\r\n\x1a`],
    ["an empty title", clean.replace(title, "")],
    ["no title", body.join("\r\n")],
    ["a title that looks like a header", clean.replace(title, "R 1 2 3 4 5 6")],
    ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["a Windows code page", Buffer.from(clean.replace(title, "5 µM"), "latin1")],
    ["gzip", gzipSync(clean)],
    ["tabs", recast((line) => line.replace(/ +/g, "\t"))],
    ["commas", recast((line) => line.replace(/ +/g, ","))],
    ["decimal commas", recast((line) => line.replaceAll(".", ","))],
    ["semicolons and decimal commas", recast((line) => line.replaceAll(".", ",").replace(/ +/g, ";"))],
    ["Fortran exponents", recast((line) => line.replaceAll("E", "D"))],
    ["falling radii", [title, body[0], ...body.slice(1, -1).reverse(), ""].join("\n")],
  ])("%s changes nothing", ([, content]) => {
    const [expected, found] = [clean, content].map((each) => readScans("run", { "run/00001.RA1": each }));
    expect({ ...found.scans[0], description: "" }).toEqual({ ...expected.scans[0], description: "" });
    expect(found.warnings).toEqual([]);
  });

  test("a number that is cut short is never read", () => {
    for (let cut = 3; cut < 38; cut++) {
      const { scans, warnings } = readScans("run", { "run/00001.RA1": clean.slice(0, -cut) });
      expect([scans[0].signal.length, warnings.length]).toEqual([39, 1]);
    }
  });
});

describe("folders", () => {
  test("strays are ignored, and each damaged scan is named and skipped", () => {
    const files = {
      ...folder(10),
      "run/list.ra1": "C:\\data\\00001.RA1",
      "run/~tmppars.ra1": new Uint8Array([0, 1, 2]),
      "run/RUN.LOG": "log",
      "run/._00001.RA1": new Uint8Array([0, 5]),
      "run/backup.1": "notes",
      "run/00002.RA1": "",
      "run/00003.RA1": scan(3).slice(0, 700),
      "run/00004.RA1": scan(4).replace("6.3000", "6.3?00"),
      "run/00005.RA1": new Uint8Array(500),
      "run/00006.RA1": scan(6).slice(0, 20),
      "run/00007 - Copy.RA1": scan(7),
    };
    const found = readScans("run", files);
    expect(numbersOf(found)).toEqual([1, 7, 8, 9, 10]);
    for (const named of [
      /00002.RA1: It is empty/,
      /00003.RA1: It stops at/,
      /00004.RA1:13: /,
      /00005.RA1: /,
      /00006.RA1: /,
      /00007 - Copy/,
    ])
      expect(found.warnings.join("\n")).toMatch(named);
    expect(found.warnings.join()).not.toMatch(/list|tmppars|LOG|backup|\._/);
    expect(inspectScans("run", files).summary.ignored.sort()).toEqual([
      "RUN.LOG",
      "backup.1",
      "list.ra1",
      "~tmppars.ra1",
    ]);
  });

  const mixed = { ...folder(12, "RA2", { cell: 2 }), ...folder(3, "IP1", { letter: "P", wavelength: 675 }) };
  for (let number = 1; number <= 12; number++)
    mixed[`run/${fileName(number, "RA1")}`] = scan(number, {
      wavelength: [280, 260, 281, 260][(number - 1) % 4],
      speed: number > 8 ? 30000 : 19998 + (number % 3),
    });

  test.for([
    [{ cell: 2, every: 5 }, [1, 6, 11]],
    [{ cell: 2, first: 3, last: 9, every: 3 }, [3, 6, 9]],
    [{ type: "interference" }, [1, 2, 3]],
    [{ type: "absorbance", cell: 1, wavelength: "280 nm" }, [1, 3, 5, 7, 9, 11]],
    [{ wavelength: "260 nm", speed: "20000 rpm" }, [2, 4, 6, 8]],
    [{ cell: 1, numbers: [11, 5] }, [5, 11]],
  ])("%j selects its scans", ([selection, numbers]) => {
    expect(numbersOf(readScans("run", mixed, selection))).toEqual(numbers);
  });

  test.for([
    [{ type: "absorbance" }, /^scans.cell: .*cell 1, 260 nm \(6 scans\).*cell 2, 280 nm \(12 scans\)/],
    [{ type: "absorbance", cell: 1 }, /^scans.wavelength: .*260 nm.*28[01] nm/],
    [{ cell: 3 }, /^scans.cell: .*choices are 1; 2/],
    [{ cell: 2, wavelength: "230 nm" }, /^scans.wavelength: .*choices are 280 nm/],
    [{ cell: 2, speed: "1000 rpm" }, /^scans.speed: .*50000 rpm/],
    [{ cell: 2, numbers: [13] }, /^scans.numbers: .*1 to 12/],
    [{ cell: 2, first: 13 }, /^scans.first: .*1 to 12/],
  ])("%j is an error that lists the choices", ([selection, message]) => {
    expect(failureOf(() => readScans("run", mixed, selection)).message).toMatch(message);
  });

  test("a zip reads as its folder does, and damage to it is told", () => {
    const members = Object.fromEntries(
      Object.entries({ ...folder(3), "__MACOSX/run/._00001.RA1": "x" }).map(([name, text]) => [
        name,
        strToU8(text),
      ]),
    );
    const zip = zipSync(members, { level: 0 });
    const read = (bytes) => readScans("run.zip", { "run.zip": bytes });
    expect(read(zip).scans.map(({ signal }) => signal)).toEqual(
      readScans("run", folder(3)).scans.map(({ signal }) => signal),
    );
    expect(failureOf(() => read(zip.subarray(0, 1000))).message).toMatch(/^run.zip: .*damaged/);
    expect(read(zip.with(Buffer.from(zip).indexOf("6.3000"), 0x37)).warnings).toEqual([
      expect.stringMatching(/00001.RA1: Its checksum/),
    ]);
  });

  test("two runs in subfolders are not mixed, and an empty or missing folder is named", () => {
    const files = { "all/a/00001.RA1": scan(1), "all/b/00001.RA1": scan(2), "notes/read.txt": "" };
    expect(failureOf(() => readScans("all", files)).key).toBe("scans.subfolder");
    expect(readScans("all", files, { subfolder: "b" }).scans[0].time).toBe(200);
    expect(["notes", "gone"].map((path) => failureOf(() => readScans(path, files)).code)).toEqual([
      "bad-file",
      "missing-file",
    ]);
  });
});

describe("OpenAUC", () => {
  const checksum = (bytes) => crc32(bytes, 0xffffffff);

  /** Two scans of three points with deviations, laid out by the offsets of the format's description. */
  function byOffsets(version, wavelength) {
    const bytes = Buffer.alloc(296 + 2 * 43 + 4);
    bytes.write(`UCDA${version}RA\x03B`, 0, "latin1");
    bytes.write("5 µM", 26, "latin1");
    [5.8, 9.9, 0.002, -1, 3, 0, 0.5].forEach((value, i) => bytes.writeFloatLE(value, 266 + 4 * i));
    bytes.writeUInt16LE(2, 294);
    for (const [at, time] of [
      [296, 60],
      [339, 120],
    ]) {
      bytes.write("DATA", at);
      bytes.writeFloatLE(20.5, at + 4);
      bytes.writeFloatLE(45000, at + 8);
      bytes.writeUInt32LE(time, at + 12);
      bytes.writeFloatLE(2 ** 30, at + 16);
      bytes.writeUInt16LE(wavelength, at + 20);
      bytes.writeFloatLE(0.002, at + 22);
      bytes.writeUInt32LE(3, at + 26);
      [0, 65535, 13107, 0, 65535, 13107].forEach((value, i) => bytes.writeUInt16LE(value, at + 30 + 2 * i));
    }
    bytes.writeUInt32LE(checksum(bytes.subarray(0, -4)), bytes.length - 4);
    return bytes;
  }
  const read = (bytes) => readScans("a.RA.3.B.280.auc", { "a.RA.3.B.280.auc": bytes }).scans;

  test.for([
    ["05", 2800],
    ["04", 10000],
  ])("version %s is read", ([version, wavelength]) => {
    const [, second] = read(byOffsets(version, wavelength));
    expect(second).toMatchObject({
      type: "absorbance",
      cell: 3,
      channel: "B",
      description: "5 µM",
      time: 120,
      omega2t: 2 ** 30,
      wavelength: 2.8e-7,
      temperature: 293.65,
    });
    expect(
      largestDifference(
        [...second.radius, ...second.signal, ...second.deviation],
        [0.058, 0.05802, 0.05804, -1, -0.2, 3, 0.5, 0, 0.1],
      ),
    ).toBeLessThan(1e-12);
  });

  test("what is written differs from that only in its identifier and its unused last radius", () => {
    expect(checksum(Buffer.from("123456789"))).toBe(0xd202d277);
    const expected = byOffsets("05", 2800);
    const written = Buffer.from(writeOpenAuc(read(expected)));
    expect(written.readUInt32LE(written.length - 4)).toBe(checksum(written.subarray(0, -4)));
    const [ours, theirs] = [written, expected].map((bytes) => [
      ...bytes.fill(0, 10, 26).fill(0, 270, 274).subarray(0, -4),
    ]);
    expect(ours).toEqual(theirs);
  });

  test("uneven radii are interpolated and flagged", () => {
    const radius = [6, 6.001, 6.002, 6.0035, 6.004].map((each) => each * cm);
    const bytes = writeOpenAuc([{ time: 5, radius, signal: radius.map((each) => 1e4 * each - 600) }]);
    expect(largestDifference(read(bytes)[0].signal, [0, 0.1, 0.2, 0.3, 0.4])).toBeLessThan(1e-5);
    expect(bytes.at(-5)).toBe(0b00010000);
  });

  test.for([
    [byOffsets("05", 2800).fill(7, 330, 331), /checksum/],
    [byOffsets("05", 2800).subarray(0, 350), /cut short/],
    [byOffsets("06", 2800), /version 6/],
    [Buffer.from("not a scan"), /does not start as/],
  ])("a bad file is refused (%#)", ([bytes, message]) => {
    expect(failureOf(() => read(bytes)).message).toMatch(message);
  });
});

describe(".mwrs", () => {
  function run(version, takeIntensity) {
    const shift = version === "1.0" ? 0 : 2;
    const bytes = Buffer.alloc(24 + shift + 6 + 48);
    bytes.write("\x02A");
    [7, 40000, 39990].slice(0, 2 + shift / 2).forEach((value, i) => bytes.writeUInt16BE(value, 2 + 2 * i));
    bytes.writeUInt16BE(205, 6 + shift);
    bytes.writeFloatBE(2 ** 33, 8 + shift);
    bytes.writeInt32BE(600, 12 + shift);
    [4, 5800, 50, 3, 280, 0, 281].forEach((value, i) => bytes.writeUInt16BE(value, 16 + shift + 2 * i));
    for (let i = 0; i < 12; i++) bytes.writeInt32BE(1000 * (i - 1), 30 + shift + 4 * i);
    const xml = `<?xml version="1.0"?>\n<settings_mwrs_experiment version="${version}">\n<runID name="r" take_intensity="${takeIntensity}"/></settings_mwrs_experiment>`;
    return { "run/r.2.A.x.007.mwrs": bytes, "run/r.mwrs.xml": xml };
  }

  test.for([
    ["1.0", "Y", 1e-3, 40000],
    ["1.2", "Y", 1e-3, 39990],
    ["1.3", "Y", 1, 39990],
    ["1.4", "Y", 1, 39990],
    ["1.4", "N", 1e-4, 39990],
  ])("version %s, intensity %s", ([version, takeIntensity, scale, speed]) => {
    const [found] = readScans("run", run(version, takeIntensity), { wavelength: "281 nm" }).scans;
    expect(found).toMatchObject({
      type: takeIntensity === "N" ? "absorbance" : "intensity",
      cell: 2,
      channel: "A",
      number: 7,
      time: 600,
      omega2t: 2 ** 33,
      temperature: 293.65,
      speed: speed * rpm,
    });
    expect(
      largestDifference(
        [...found.radius, ...found.signal],
        [0.058, 0.05805, 0.0581, 0.05815, ...[7000, 8000, 9000, 10000].map((value) => value * scale)],
      ),
    ).toBeLessThan(1e-12);
  });

  test("neighbouring wavelengths are kept apart, and the settings file is needed", () => {
    const { "run/r.mwrs.xml": _, ...alone } = run("1.4", "N");
    expect(failureOf(() => readScans("run", run("1.4", "N"))).message).toMatch(/280 nm.*281 nm/);
    expect(failureOf(() => readScans("run", alone)).message).toMatch(/\.mwrs\.xml/);
  });
});

test("a wavelength scan is passed over beside radial ones, and cannot be fitted", () => {
  const spectrum = folder(1, "WA1", { letter: "W", wavelength: 6.5 });
  expect(readScans("run", { ...spectrum, ...folder(2) }).scans).toHaveLength(2);
  expect(failureOf(() => aucFit({ scans: { data: readScans("run", spectrum).scans } })).message).toMatch(
    /is a spectrum/,
  );
});
