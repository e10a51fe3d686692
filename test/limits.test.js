import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { darcy, runCase, withLimits } from "siltflow";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { exampleTexts, smallCases } from "./examples.js";
import { failureOf, root } from "./support.js";

const BOX = {
  domain: { size: [1, 1], cells: [20, 10] },
  fluid: { viscosity: 1 },
  rock: { permeability: 1 },
  boundary: { xmin: { pressure: 1 }, xmax: { pressure: 0 } },
};
const caseOf = (model, rest) => `siltflow: 1\nmodel: ${model}\n${rest}`;
const refusalOf = (text, files, limits) =>
  failureOf(() => runCase("a.yaml", { "a.yaml": text, ...files }, { limits }));

/** A clock that goes on by a millisecond whenever it is read, so that no test waits or depends on the machine. */
function useTickingClock() {
  let now = 0;
  const real = Date.now;
  Date.now = () => now++;
  onTestFinished(() => void (Date.now = real));
  return () => now;
}

describe.each(smallCases)("$path", ({ path, set }) => {
  const run = (limits) => runCase(path, exampleTexts, { set, limits });
  const expectRefused = (limits, words) =>
    expect(failureOf(() => run(limits))).toMatchObject({
      code: "over-limit",
      reason: expect.stringContaining(words),
    });

  test("is refused beyond each limit, and unchanged within them", () => {
    const { summary, series, diagnostics } = run({ cells: 2e4, memory: 1e8, steps: 1e4, time: 100 });
    expect(summary).toEqual(run().summary);
    expectRefused({ cells: 10 }, "10 cells");
    expectRefused({ memory: 2e3 }, "0.002 MB");
    if (series.time.length > 0) {
      const steps = Math.floor((diagnostics.steps ?? 20) / 2);
      expectRefused({ steps }, `${steps} steps`);
    }
    const readings = useTickingClock();
    expectRefused({ time: 0.05 }, "0.05 s");
    expect(readings()).toBeLessThan(60);
  });
});

test("a run of exactly the cells and steps that are allowed passes", () => {
  const transient = {
    ...BOX,
    rock: { permeability: 1, porosity: 0.2, compressibility: 1 },
    initial: { pressure: 0 },
    time: { end: 0.7, steps: 7 },
  };
  expect(withLimits({ cells: 200, steps: 7 }, () => darcy(transient)).diagnostics.steps).toBe(7);
  expect(failureOf(() => withLimits({ cells: 199 }, () => darcy(transient))).key).toBe("domain.cells");
  const onProgress = vi.fn();
  expect(failureOf(() => withLimits({ steps: 6 }, () => darcy(transient, { onProgress }))).key).toBe("time");
  expect(onProgress).not.toHaveBeenCalled();
});

test("limits end with their call, and inner ones cannot loosen them", () => {
  const loosened = () => withLimits({ cells: 1e6 }, () => darcy(BOX));
  expect(failureOf(() => withLimits({ cells: 100 }, loosened)).code).toBe("over-limit");
  expect(darcy(BOX).diagnostics.cells).toBe(200);
  useTickingClock();
  expect(
    failureOf(() => withLimits({ time: 0.005 }, () => withLimits({ time: 9 }, () => darcy(BOX)))).reason,
  ).toContain("0.005 s");
});

test.each([
  [{ cell: 5 }, "unknown-key"],
  [{ time: "5 s" }, "bad-value"],
  [{ memory: NaN }, "bad-value"],
  [{ steps: 0 }, "bad-value"],
])("the mistaken limit %o is an error, and not no limit", (limits, code) => {
  expect(failureOf(() => withLimits(limits, () => 1))).toMatchObject({
    code,
    key: `limits.${Object.keys(limits)}`,
  });
});

test("small files that claim or unpack to much are refused before they are", () => {
  const limits = { cells: 1e4, memory: 1e6 };
  const spaces = Buffer.alloc(2e6, " ");
  const rock = (file) => caseOf("upscale", `domain: { file: ${file} }`);
  const refusals = [
    refusalOf(rock("a.grdecl"), { "a.grdecl": "DIMENS\n300 300 300 /\nPERMX\n27000000*1 /" }, limits),
    refusalOf(rock("a.gz"), { "a.gz": gzipSync(spaces) }, limits),
    refusalOf(
      caseOf("auc-fit", "scans: { folder: a.zip }"),
      { "a.zip": zipSync({ "00001.RA1": spaces }) },
      limits,
    ),
    refusalOf(`${rock("a.gz")}\ntitle: [${"1,".repeat(5000)}]`, {}, limits),
  ];
  expect(refusals.map(({ code, file }) => `${code} ${file}`)).toEqual(
    ["a.grdecl", "a.gz", "a.zip", "a.yaml"].map((file) => `over-limit ${file}`),
  );
});

test("files that include each other a billion times are stopped by the limit on time", () => {
  const twice = (level) => [`${level}.inc`, level < 30 ? `INCLUDE\n${level + 1}.inc /\n`.repeat(2) : ""];
  const files = Object.fromEntries(Array.from({ length: 31 }, (_, level) => twice(level)));
  useTickingClock();
  expect(refusalOf(caseOf("upscale", "domain: { file: 0.inc }"), files, { time: 1 }).code).toBe("over-limit");
});

test("a line that strays far from a drawn domain is refused before it is divided", () => {
  const polygon = [
    [0, 0],
    [1, 0],
    [0, 1],
  ];
  const domain = {
    polygon,
    cellSize: 0.1,
    lines: [
      {
        points: [
          [0, 0],
          [1e9, 1e9],
        ],
      },
    ],
  };
  expect(failureOf(() => darcy({ ...BOX, boundary: {}, domain }))).toMatchObject({
    code: "too-large",
    key: "domain.lines.0",
  });
});

test("a case reads only the files that it is given, even in Node", () => {
  const onDisk = `${root}examples/shale-barriers.grdecl`;
  for (const path of [onDisk, "examples/shale-barriers.grdecl", "constructor", "__proto__"]) {
    expect(refusalOf(caseOf("upscale", `domain: { file: "${path}" }`)).code).toBe("missing-file");
    const deck = { "a.grdecl": `INCLUDE\n'${path}' /` };
    expect(refusalOf(caseOf("upscale", "domain: { file: a.grdecl }"), deck).code).toBe("missing-file");
  }
});
