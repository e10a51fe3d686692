import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import { darcy, inspectMesh, readMesh, runCase } from "siltflow";
import { disk, loadMesh, runCaseFile, saveResult } from "siltflow/node";
import { describe, expect, test } from "vitest";
import {
  expectNear,
  failureOf,
  largestDifference,
  needs,
  outputOf,
  scratchFolder,
  siltflow,
  spawn,
} from "./support.js";

/** A 2 by 1 plate of one quadrilateral and two triangles, whose nodes are not numbered from 1. */
const VERSION_2 = `$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "côté ouest"
1 2 "east"
2 1 "all"
2 7 "clay"
$EndPhysicalNames
$Nodes
6
10 0 0 0
11 1 0 0
12 2 0 0
20 0 1 0
21 1 1 0
22 2 1 0
$EndNodes
$Elements
7
1 1 2 1 1 10 20
2 1 2 2 2 12 22
3 3 2 1 1 10 11 21 20
4 2 2 1 2 11 12 22
5 2 2 7 2 11 12 22
6 2 2 1 2 11 21 22
7 2 2 7 2 11 21 22
$EndElements
`;

const VERSION_4 = `$MeshFormat
4.1 0 8
$EndMeshFormat
${/\$PhysicalNames[^]*Names/.exec(VERSION_2)[0]}
$Entities
0 2 2 0
1 0 0 0 0 1 0 1 1 0
2 2 0 0 2 1 0 1 -2 0
1 0 0 0 1 1 0 1 1 0
2 1 0 0 2 1 0 2 1 7 0
$EndEntities
$Comments
$Nodes are next
$EndComments
$Nodes
2 6 10 22
1 1 1 2
10
20
0 0 0 0
0 1 0 1
2 1 0 4
11
12
21
22
1 0 0
2 0 0
1 1 0
2 1 0
$EndNodes
$Elements
4 5 1 6
1 1 1 1
1 10 20
1 2 1 1
2 12 22
2 1 3 1
3 10 11 21 20
2 2 2 2
4 11 12 22
6 11 21 22
$EndElements
`;

const read = (content, name = "a.msh") => readMesh(name, { [name]: content });

describe.each([
  ["2.2", VERSION_2],
  ["4.1", VERSION_4],
])("Gmsh %s", (_, text) => {
  test("is read however it was saved", () => {
    const crlf = text.replaceAll("\n", "\r\n");
    for (const saved of [
      text,
      `\ufeff${crlf}`,
      Buffer.from(crlf, "latin1"),
      Buffer.from(`\ufeff${text}`, "utf16le"),
      gzipSync(text),
      text.trim(),
    ]) {
      const { summary, warnings } = inspectMesh("a.msh", { "a.msh": saved });
      expect(summary).toMatchObject({
        nodes: 6,
        cells: 3,
        measure: 2,
        names: ["côté ouest", "east", "all", "clay"],
      });
      expect(Object.fromEntries(summary.parts.map(({ name, measure }) => [name, measure]))).toEqual({
        all: 2,
        clay: 1,
        "côté ouest": 1,
        east: 1,
      });
      expect(warnings.join()).toMatch(/Split 1 quadrilateral into triangles.*Turned over 1 cell/);
    }
  });

  test("is refused wherever it is cut short", () => {
    for (let length = 12; length < text.trim().length; length++)
      expect(failureOf(() => read(text.slice(0, length))).message, `at ${length}`).toMatch(
        /^a\.msh:\d+: .*cut short/,
      );
  });

  test.each([
    ["11 12 22", "11 12 99", /a\.msh:\d+: Element 4 has the node 99/],
    ["11 12 22\n", "11 12\n", /Element 4 lacks/],
    ["11 12 22", "10 11 12", /a\.msh: Element 4 is degenerate/],
    ["2 1 0\n$EndNodes", "2,0 1 0\n$EndNodes", /not "2,0"/],
    ["2 1 0\n$EndNodes", "2 1 1\n$EndNodes", /curved surface/],
    [/\d\.\d 0 8/, "4 0 8", /version 4 of/],
  ])("names the fault when %s becomes %s", (from, to, message) => {
    expect(failureOf(() => read(text.replace(from, to))).message).toMatch(message);
  });
});

test("a case takes a mesh's names, its unit, and values by region or by the file's cells", () => {
  const run = (rock, boundary = "east") =>
    runCase("a.yaml", {
      "m/a.msh": VERSION_2,
      "a.yaml": `siltflow: 1
model: darcy
domain: { file: m/a.msh, unit: cm, refine: 1 }
fluid: { viscosity: 1 Pa s }
rock: { permeability: ${rock} }
boundary:
  côté ouest: { pressure: 1 Pa }
  ${boundary}: { pressure: 0 Pa }`,
    });
  for (const rock of [
    "{ clay: 1 m2, all: 3 m2 }",
    "{ otherwise: 3 m2, clay: 1 m2 }",
    "{ values: [3, 1, 1], unit: m2 }",
    "{ all: 3 m2, clay: { x: 1 m2, y: 9 m2 } }",
  ])
    expectNear(run(rock).summary.outflow.east, 0.75, 1e-12);
  expect(failureOf(() => run("1 D", "eats")).message).toMatch(
    /^a\.yaml:8: boundary\.eats: .*Did you mean "east".*côté ouest, east/,
  );
  expect(failureOf(() => run("1 D", "clay")).message).toMatch(/name of a region/);
  expect(failureOf(() => run("{ sand: 1 D }")).message).toMatch(/a\.yaml:5: .*no region "sand".*all, clay/);
  expect(failureOf(() => run("{ clay: 1 D }")).message).toMatch(/no value in cell 1 .*otherwise/);
});

test("an upright section is laid flat with its height along y", () => {
  const cells = read(VERSION_2.replace(/^(\d\d) (\d) (\d) 0$/gm, "$1 $2 5 $3"));
  expect(cells.bounds).toEqual([
    [0, 2],
    [0, 1],
  ]);
  expect(cells.warnings.join()).toMatch(/y along \(0, 0, 1\)/);
});

describe("VTU", () => {
  /** A cube, with a prism on one side and a pyramid on top. The prism's nodes repeat the cube's. */
  const arrays = {
    points: [0,0,0, 1,0,0, 1,1,0, 0,1,0, 0,0,1, 1,0,1, 1,1,1, 0,1,1, 0.5,0.5,2, 1,0,0, 2,0,0, 1,1,0, 1,0,1, 2,0,1, 1,1,1], // prettier-ignore
    connectivity: [0, 1, 2, 3, 4, 5, 6, 7, 4, 5, 6, 7, 8, 9, 11, 10, 12, 14, 13],
    offsets: [8, 13, 19],
    types: [12, 14, 13],
    MaterialIDs: [1, 1, 5],
  };

  function write({ format, encoding, packed, word = 4, order = "LE" }) {
    const words = (values) =>
      Buffer.concat(
        values.map((value) => {
          const bytes = Buffer.alloc(word);
          if (word === 4) bytes[`writeUInt32${order}`](value);
          else bytes[`writeBigUInt64${order}`](BigInt(value));
          return bytes;
        }),
      );
    const appended = [];
    const array = (name) => {
      const data = Buffer.alloc(4 * arrays[name].length);
      arrays[name].forEach((value, at) =>
        data[`write${name === "points" ? "Float" : "Int32"}${order}`](value, 4 * at),
      );
      const blocks = Array.from({ length: Math.ceil(data.length / 50) }, (_, at) =>
        deflateSync(data.subarray(50 * at, 50 * at + 50)),
      );
      const pieces = packed
        ? [
            words([blocks.length, 50, data.length % 50, ...blocks.map(({ length }) => length)]),
            Buffer.concat(blocks),
          ]
        : [words([data.length]), data];
      const stored =
        encoding === "raw"
          ? Buffer.concat(pieces)
          : Buffer.from(pieces.map((piece) => piece.toString("base64")).join(""));
      const offset = Buffer.concat(appended).length;
      appended.push(stored);
      const content = { ascii: arrays[name].join(" "), binary: `\n  ${stored}\n`, appended: "" }[format];
      return `<DataArray type='${name === "points" ? "Float32" : "Int32"}' Name="${name}" format="${format}" offset="${offset}">${content}</DataArray>`;
    };
    const head = `<?xml version="1.0"?><!-- a <comment> -->
<VTKFile type="UnstructuredGrid" header_type="UInt${8 * word}" byte_order="${order === "LE" ? "Little" : "Big"}Endian"${packed ? ' compressor="vtkZLibDataCompressor"' : ""}>
<UnstructuredGrid><Piece NumberOfPoints="15" NumberOfCells="3"><Points>${array("points")}</Points>
<Cells>${["connectivity", "offsets", "types"].map(array).join("")}</Cells><CellData>${array("MaterialIDs")}</CellData></Piece></UnstructuredGrid>`;
    const tail =
      format === "appended"
        ? [`<AppendedData encoding="${encoding}">\n _`, ...appended, "\n</AppendedData>"]
        : [];
    return Buffer.concat([head, ...tail, "</VTKFile>"].map((part) => Buffer.from(part)));
  }

  test.each([
    { format: "ascii" },
    { format: "binary" },
    { format: "binary", packed: true, word: 8, order: "BE" },
    { format: "appended", encoding: "raw", order: "BE" },
    { format: "appended", encoding: "raw", packed: true, word: 8 },
    { format: "appended", encoding: "base64", packed: true },
  ])("mixed solids are joined and split, in %j", (encoding) => {
    const bytes = write(encoding);
    const cells = read(bytes, "a.vtu");
    expectNear(cells.measure, 1 + 1 / 3 + 1 / 2, 1e-14);
    expect([cells.nodeCount, cells.outerFacets().length, cells.regions[5].length]).toEqual([
      11,
      8 + 4 + 6,
      3,
    ]);
    for (let length = 60; length < bytes.length - 28; length += 7)
      expect(failureOf(() => read(bytes.subarray(0, length), "a.vtu")).message, `at ${length}`).toMatch(
        /cut short/,
      );
  });

  test("the fields that a run writes can be read as a mesh", () => {
    const folder = scratchFolder();
    const result = darcy({
      domain: { disc: 1, cellSize: 0.3 },
      fluid: { viscosity: 1 },
      rock: { permeability: 1 },
      boundary: { rmax: { pressure: 1 } },
    });
    saveResult(result, folder);
    const { nodes, cells } = loadMesh(join(folder, "fields.vtu"));
    expect({ nodes, cells }).toEqual({ nodes: result.grid.nodes, cells: result.grid.cells });
  });

  test.each([
    ['<VTKFile type="PolyData"><PolyData/></VTKFile>', /holds "PolyData"/],
    ["# vtk DataFile Version 2.0", /neither a Gmsh mesh nor a VTU file/],
    ["", /empty/],
  ])("%j is refused", (text, message) => {
    expect(failureOf(() => read(text, "a.vtu")).message).toMatch(message);
  });
});

describe("other projects' meshes", () => {
  const { SILTFLOW_DATA } = process.env;
  const path = (name) => join(SILTFLOW_DATA, "meshes", name);
  if (!SILTFLOW_DATA) process.stderr.write("Tests on real meshes are skipped: SILTFLOW_DATA is not set.\n");

  test("have the counts, measures and names that meshio finds", (context) => {
    needs(context, SILTFLOW_DATA, "SILTFLOW_DATA");
    const rows = readFileSync(path("SOURCES.md"), "utf8")
      .split("\n")
      .filter((line) => /^\| \S+\.(msh|vtu) /.test(line));
    expect(rows.length).toBe(readdirSync(path("")).length - 1);
    for (const row of rows) {
      const [, name, format, nodes, cells, measure, names] = row.split("|").map((cell) => cell.trim());
      if (format.includes("LZMA")) {
        expect(failureOf(() => loadMesh(path(name))).message).toMatch(/LZMA/);
        continue;
      }
      const highest = /tetra|hexa/.test(cells) ? /tetra|hexa/ : /triangle|quad/;
      const count = cells
        .split(", ")
        .reduce((sum, each) => sum + (highest.test(each) ? parseInt(each) : 0), 0);
      const { summary } = inspectMesh(path(name), disk);
      expect(summary, name).toMatchObject({
        nodes: Number(nodes),
        cells: count,
        names: names ? names.split(", ") : [],
      });
      expectNear(summary.measure, Number(measure), 1e-9);
    }
  });

  test("all carry a linear pressure exactly, through a full tensor", (context) => {
    needs(context, SILTFLOW_DATA, "SILTFLOW_DATA");
    for (const name of readdirSync(path("")).filter((each) => !/md$|lzma/.test(each))) {
      const cells = loadMesh(path(name));
      const { fields } = darcy({
        domain: { mesh: cells, boundaries: { everywhere: "1" } },
        fluid: { viscosity: 1 },
        rock: { permeability: { xx: 2, xy: 1, yy: 3, ...(cells.dimension === 3 && { zz: 1 }) } },
        boundary: { everywhere: { pressure: { formula: "x - 2*y" } } },
      });
      expect(largestDifference(fields.velocity.y, Array(cells.cellCount).fill(5)), name).toBeLessThan(1e-8);
    }
  });

  test("are the same in the binary files that meshio makes of them", (context) => {
    needs(context, SILTFLOW_DATA, "SILTFLOW_DATA");
    needs(context, spawn("sh", ["-c", "/usr/bin/python3 -c 'import meshio'"]).status === 0, "python3-meshio");
    const folder = scratchFolder();
    const convert =
      "import sys, meshio; meshio.write('a.msh', meshio.read(sys.argv[1]), sys.argv[2], binary=True)";
    for (const [name, format] of [
      ["skfem-box.msh", "gmsh22"],
      ["skfem-internal.msh", "gmsh"],
    ]) {
      outputOf("/usr/bin/python3", ["-c", convert, path(name), format], folder);
      const [text, binary] = [path(name), join(folder, "a.msh")].map(
        (file) => inspectMesh(file, disk).summary,
      );
      expect(binary.format).toMatch(/binary/);
      expect(binary.parts.map((part) => [part.name, part.count])).toEqual(
        text.parts.map((part) => [part.name, part.count]),
      );
      const bytes = readFileSync(join(folder, "a.msh"));
      for (let length = 50; length < bytes.length - 2; length += 331)
        expect(failureOf(() => read(bytes.subarray(0, length))).message).toMatch(/cut short/);
    }
  });

  test("the annulus and the Forchheimer column meet their answers", (context) => {
    needs(context, SILTFLOW_DATA, "SILTFLOW_DATA");
    const [annulus, column] = ["annulus", "forchheimer-column"].map((name) =>
      runCaseFile(join(SILTFLOW_DATA, `../cases/${name}.yaml`)),
    );
    expect(largestDifference(annulus.probes[0].velocity, [-2e-4, 3e-4])).toBeLessThan(1e-15);
    expect(largestDifference(Object.values(annulus.summary.outflow), [0, 0])).toBeLessThan(1e-16);
    expectNear(column.summary.outflow.xmax, 1.3032976e-3, 1e-7);
    expectNear(column.probes[0].pressure, 84149.46, 1e-7);
  });
});

test("the command describes a mesh, and exits with 2 for a damaged one", () => {
  const folder = scratchFolder({ "a.msh": VERSION_4, "b.MSH": VERSION_4.slice(0, 300) });
  expect(siltflow(folder, "inspect", "a.msh").stdout).toMatch(
    /1 quadrilateral and 2 triangles[^]*clay +region +2 +1/,
  );
  expect(JSON.parse(siltflow(folder, "inspect", "a.msh", "--json").stdout).summary).toMatchObject({
    nodes: 6,
    cells: 3,
    measure: 2,
  });
  expect(siltflow(folder, "inspect", "b.MSH")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/b\.MSH:\d+: .*cut short/),
  });
});
