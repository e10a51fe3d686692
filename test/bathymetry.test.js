import { existsSync } from "node:fs";
import { join } from "node:path";
import { estuary, readBathymetry, runCase, sampleEstuary } from "siltflow";
import { expect, test } from "vitest";
import { failureOf, largestDifference, randomNumbers, scratchFolder, siltflow } from "./support.js";

const [EAST, NORTH] = [512345.25, 5812345.5];
const CORNERS = [
  [0, 0],
  [100, 0],
  [100, 60],
  [0, 60],
];
const onMap = ([x, y]) => [EAST + x, NORTH + y];

const bedOf = (points, domain = { polygon: CORNERS.map(onMap), cellSize: 25 }) =>
  estuary({ domain, bed: { points }, time: { end: 0.1, steps: 4 } });

test.each([
  [
    "random points",
    (random) => [...CORNERS, ...Array.from({ length: 300 }, () => [100 * random(), 60 * random()])],
  ],
  [
    "a lattice, twice over",
    () => Array.from({ length: 154 }, (_, at) => [10 * (at % 11), 10 * (Math.floor(at / 11) % 7)]),
  ],
])("a plane is found exactly from %s in UTM, and a lake rests on it", (_, places) => {
  const plane = (x, y) => -3 + 0.01 * x - 0.02 * y;
  const { fields, grid, warnings } = bedOf(
    places(randomNumbers(5)).map((at) => [...onMap(at), plane(...at)]),
  );
  const exact = fields.bed.map((_, cell) =>
    plane(grid.centreOf(cell)[0] - EAST, grid.centreOf(cell)[1] - NORTH),
  );
  expect(largestDifference(fields.bed, exact)).toBeLessThan(1e-9);
  expect(largestDifference(fields.velocity.x, exact.fill(0))).toBeLessThan(1e-13);
  expect(warnings).toEqual([]);
});

test("the triangles are Delaunay's, and points at one place are averaged", () => {
  // The short diagonal of this rhombus joins the two deep points.
  const points = [
    [-30, 0, 0],
    [30, 0, 0],
    [0, 10, -2],
    [0, -10, -1],
    [0, -10, -3],
  ];
  const result = bedOf(points, { size: [6, 2], cells: [1, 1] });
  expect(sampleEstuary(result, [3, 1]).bed).toBeCloseTo(-1.8, 12);
  expect(result.warnings).toEqual([expect.stringMatching(/1 point at the place of another/)]);
});

test.each([
  [
    CORNERS.slice(1).map((at) => [...onMap(at), -1]),
    /do not cover the domain: x = 5123\d\d\.?\d* m, y = 58123.* m outside/,
  ],
  [CORNERS.map((at) => [...at, -1]), /They have x from 0 to 100 m/],
  [
    [
      [0, 0, 1],
      [1, 1, 1],
      [2, 2, 1],
    ],
    /not on one line/,
  ],
  [[], /three points/],
  [[[0, 0]], /needs x, y and z/],
])("points that give no bed are refused: %j", (points, message) => {
  expect(failureOf(() => bedOf(points)).message).toMatch(message);
});

test.each([
  ["bare XYZ", "10.5 20 -2.25\n  30   40.5  -3\n"],
  ["XYZ with comments", "# survey of 3 May\r\n10.5\t20\t-2.25\r\n30\t40.5\t-3\r\n"],
  ["numbered points", "Point,Northing,Easting,Elevation,Code\n1,20,10.5,-2.25,BED\n2,40.5,30,-3,BED\n"],
  ["depths", "X;Y;Depth (cm)\n10,5;20;225\n30;40,5;300\n"],
  ["quoted numbers", 'x,y,depth\n"10.5","20",2.25\n"30","40.5",3\n'],
  ["a grid with a gap", "10.5 20 -2.25\n20 30 -9999\n30 40.5 -3\n"],
  ["unknown headings", "a,b,c\n10.5,20,-2.25\n30,40.5,-3\n"],
  ["bare depths", "10.5,20,2.25\n30,40.5,3\n", { positive: "down" }],
  ["columns by place", "1 20 10.5 -2.25\n2 40.5 30 -3\n", { columns: { x: 3, y: 2, z: 4 } }],
])("a survey is read from %s", (_, text, options = {}) => {
  expect(readBathymetry("a", { a: text }, options).points).toEqual({
    x: [10.5, 30],
    y: [20, 40.5],
    z: [-2.25, -3],
  });
});

test.each([
  ["1 20 10.5 -2.25\n2 40.5 30 -3\n", /Set bed\.columns\.x/],
  ["lon,lat,depth\n8.1,53.5,2\n8.2,53.6,3\n", /is an angle/],
  ["x,y,depth\n1,2,-2\n3,4,-3\n", /bed\.positive/],
])("an ambiguous survey is refused: %j", (text, message) => {
  expect(failureOf(() => readBathymetry("a", { a: text })).message).toMatch(message);
});

const SURVEY = CORNERS.map((at) => `${at.join(" ")} -1.5`).join("\n");
const CASE = `siltflow: 1
model: estuary
domain: { size: [100 m, 60 m], cells: [4, 2] }
bed: { file: data/survey.xyz }
time: { end: 10 min }
`;

test("a case reads its survey from beside it, and is told where that falls short", () => {
  const files = { "site/case.yaml": CASE, "site/data/survey.xyz": SURVEY };
  expect(runCase("site/case.yaml", files).summary.water.stored).toBeCloseTo(9000, 8);
  const error = failureOf(() => runCase("site/case.yaml", files, { set: { "domain.size.0": "120 m" } }));
  expect([error.line, error.message]).toEqual([4, expect.stringMatching(/is 20 m outside/)]);
});

test("the command writes the results so far when a basin is pumped dry", () => {
  const folder = scratchFolder({
    "a.yaml": `${CASE}boundary: { xmin: { discharge: -40 m3/s } }`,
    "data/survey.xyz": SURVEY,
  });
  const { status, stderr } = siltflow(folder, "run", "a.yaml");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/runs dry at t = /)]);
  expect(existsSync(join(folder, "a-results/report.html"))).toBe(true);
});

test("three decimals in every cell are no thousands, whatever the sign", () => {
  expect(readBathymetry("a", { a: "1.125 2.250 -3.125\n4.500 5.125 -6.250" }).points.z).toEqual([
    -3.125, -6.25,
  ]);
});
