import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { loadScans } from "siltflow/node";
import { expect, test } from "vitest";
import { velocityRun } from "./scan-files.js";
import { expectNear, scratchFolder, siltflow } from "./support.js";

const RUN = { species: [[5, 0.7]], count: 16, end: 10000 };
const scans = velocityRun(RUN);
const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

test("auc says what it chose, and saves a case that gives the same result", () => {
  const first = scans["00001.RA1"].replace("A sample", "<script>=1+1");
  const folder = scratchFolder(
    inFolder("my run", { ...scans, "00001.RA1": first, "00009.RA1": scans["00009.RA1"].slice(0, 4000) }),
  );
  const before = readdirSync(join(folder, "my run"));
  const { status, stdout, stderr } = siltflow(folder, "auc", "my run/");
  expect([status, readdirSync(join(folder, "my run"))]).toEqual([0, before]);
  expect(stderr).toMatch(/^warning: 00009.RA1: .*skipped/m);
  expect(stdout).toMatch(/Chosen from the scans\nwindow +6.1\d* to 7.1\d* cm\nmeniscus /);

  const text = (name) => readFileSync(join(folder, "my run-results", name), "utf8");
  const { summary } = JSON.parse(text("result.json"));
  expectNear(summary.peaks[0].s, 5e-13, 0.005);
  expect(text("case.resolved.yaml")).toMatch(/window: \[6.1\d* cm, 7.1\d* cm\]/);
  const again = JSON.parse(siltflow(folder, "run", "my run-results/case.resolved.yaml", "--json").stdout);
  expect([again.summary, again.chosen]).toEqual([summary, {}]);

  for (const part of [
    "and the fit",
    "Residuals",
    "Residual bitmap",
    "c(s)",
    "s20,w",
    "partial specific volume",
    "&#60;script&#62;=1+1",
  ])
    expect(text("report.html")).toContain(part);
  expect(text("scans.csv").trim().split("\n")).toHaveLength(1 + summary.points);
  expect(loadScans(join(folder, "my run-results/corrected.auc")).scans).toHaveLength(15);
});

test("results never go into the folder of the scans", () => {
  const folder = scratchFolder(inFolder("run", scans));
  symlinkSync("run", join(folder, "link"));
  expect(siltflow(join(folder, "run"), "auc", ".", "--every", "2").stdout).toContain(
    "../run-results/report.html",
  );
  for (const out of ["run", "run/fits", "link/fits"])
    expect(siltflow(folder, "auc", "run", "--out", out)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/never written to/),
    });
  expect(readdirSync(join(folder, "run"))).toEqual(Object.keys(scans));
});

test("a zip of two cells is inspected, needs a choice, and is fitted with one", () => {
  const both = { ...scans, ...velocityRun({ ...RUN, species: [[7, 0.5]], cell: 2 }), "notes.txt": "" };
  const folder = scratchFolder({
    "run.zip": zipSync(
      Object.fromEntries(Object.entries(inFolder("12", both)).map(([name, text]) => [name, strToU8(text)])),
    ),
  });
  expect(siltflow(folder, "inspect", "run.zip").stdout).toMatch(
    /32 scans in 2 series[^]*Ignored files: 12\/notes.txt/,
  );
  expect(siltflow(folder, "auc", "run.zip")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: --cell: .*cell 1.*cell 2/),
  });
  expectNear(
    JSON.parse(siltflow(folder, "auc", "run.zip", "--cell", "2", "--wavelength", "280", "--json").stdout)
      .summary.peaks[0].s,
    7e-13,
    0.005,
  );
  expect(readdirSync(folder)).toEqual(["run.zip"]);
});

test.for([
  [["gone"], /^error: There is no folder or file gone/],
  [["other"], /^error: There are no scans in other/],
  [["run", "--set", "window=[5 cm, 5.5 cm]"], /^error: window: .*The scans cover 5.8\d* to 7.2/],
  [["run", "--wavelength", "230"], /^error: --wavelength: .*280 nm/],
])("auc %j fails with a message", ([args, message]) => {
  const folder = scratchFolder({ ...inFolder("run", scans), "other/notes.txt": "" });
  expect(siltflow(folder, "auc", ...args)).toEqual({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
