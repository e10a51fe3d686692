import { mesh, refineMesh } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, randomNumbers } from "./support.js";

const DEGREE = Math.PI / 180;
const total = (values) => [...values].reduce((sum, value) => sum + value, 0);
const rectangle = (x0, y0, x1, y1) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];

function facetMeasure(cells, facet) {
  const cell = cells.facetCells[2 * facet];
  const corners = cells.dimension + 1;
  return Math.hypot(...cells.outward(cell, cells.cellFacets.indexOf(facet, cell * corners) % corners));
}

const sizeOf = (cells, name) => total([...cells.boundaries[name]].map((facet) => facetMeasure(cells, facet)));
const regionSize = (cells, name) => total([...cells.regions[name]].map((cell) => cells.measureOf(cell)));
/** A hanging node or a face cut two ways would count as outside, and add to this. */
const surfaceOf = (cells) => total(cells.outerFacets().map((facet) => facetMeasure(cells, facet)));

describe("generators", () => {
  test("a box has its volume, its sides and no gaps", () => {
    const box = mesh({ origin: [1, 2, 3], size: [2, 3, 5], cells: [3, 4, 2], growth: [1.5, 1, 1] });
    expect([box.cellCount, box.nodeCount]).toEqual([144, 60]);
    expectNear(box.measure, 30, 1e-13);
    expectNear(surfaceOf(box), 62, 1e-13);
    for (const [name, area] of Object.entries({ xmin: 15, xmax: 15, ymin: 10, ymax: 10, zmin: 6, zmax: 6 }))
      expectNear(sizeOf(box, name), area, 1e-13);
  });

  test("a bent plan is extruded, and one that folds is refused", () => {
    const fan = { origin: [1, 0, 0], size: [1, 1, 2], cells: [4, 60, 3] };
    expectNear(mesh({ ...fan, map: { x: "x * cos(y)", y: "x * sin(y)" } }).measure, 3, 1e-4);
    expect(failureOf(() => mesh({ ...fan, map: { x: "abs(x - 1.5)" } })).message).toMatch(
      /map: .*cell \(1, 1\)/,
    );
  });

  test("refining a ring or a cylinder follows the circles, at second order", () => {
    for (const [options, exact] of [
      [{ disc: [0.5, 1], cellSize: 0.3 }, 0.75 * Math.PI],
      [{ disc: 1, height: 2, cellSize: 0.5 }, 2 * Math.PI],
    ]) {
      const [coarse, fine] = [1, 2].map((refine) => exact - mesh({ ...options, refine }).measure);
      expectNear(coarse / fine, 4, 0.02);
    }
  });

  test("refined tetrahedra keep their shapes, names and regions", () => {
    const options = { size: [1, 1, 1], cells: [2, 2, 2], regions: { low: "z < 0.5" } };
    const [coarse, fine] = [mesh(options), mesh({ ...options, refine: 2 })];
    expect(fine.cellCount).toBe(64 * coarse.cellCount);
    expectNear(fine.leastAngle, coarse.leastAngle, 1e-9);
    expectNear(surfaceOf(fine), 6, 1e-12);
    expectNear(regionSize(fine, "low"), 0.5, 1e-12);
    expectNear(sizeOf(fine, "ymax"), 1, 1e-12);
  });
});

describe("polygons", () => {
  test("holes, zones and lines are followed exactly, with good angles", () => {
    const cells = mesh({
      polygon: [
        [0, 0],
        [10, 0],
        [10, 3],
        [4, 3],
        [4, 8],
        [0, 8],
        [0, 0],
      ],
      sides: ["floor", "end", null, null, "end", "wall"],
      holes: [{ polygon: rectangle(1, 1, 2, 2) }, { name: "slot", polygon: rectangle(6, 2, 6.01, 5) }],
      zones: [
        { name: "band", polygon: rectangle(-5, 4, 20, 6), cellSize: 0.1 },
        { name: "corner", polygon: rectangle(0, 0, 3, 5) },
      ],
      lines: [
        {
          name: "fault",
          points: [
            [3.5, -1],
            [3.5, 7],
          ],
        },
      ],
      cellSize: 0.5,
    });
    expectNear(cells.measure, 50 - 1 - 0.01, 1e-12);
    expectNear(surfaceOf(cells), 36 + 4 + 2, 1e-12);
    for (const [name, length] of Object.entries({
      floor: 10,
      end: 7,
      wall: 8,
      hole1: 4,
      slot: 2.01,
      fault: 7,
    }))
      expectNear(sizeOf(cells, name), length, 1e-12);
    expectNear(regionSize(cells, "band"), 8, 1e-12);
    expectNear(regionSize(cells, "corner"), 14, 1e-12);
    expect(cells.leastAngle).toBeGreaterThanOrEqual(28 * DEGREE);
    expectNear(8 / cells.regions.band.length, (Math.sqrt(3) / 4) * 0.1 ** 2, 0.3);
  });

  test("random stars, with corners of any sharpness and at any scale or place, keep their area", () => {
    const random = randomNumbers(17);
    for (let trial = 0; trial < 40; trial++) {
      const count = 4 + Math.floor(30 * random());
      const [scale, shift] = [
        [1, 0],
        [1e-6, 0],
        [300, 5e6],
      ][trial % 3];
      const arms = Array.from({ length: count }, (_, at) => {
        const [angle, reach] = [(2 * Math.PI * (at + 0.95 * random())) / count, 0.05 + random()];
        return [reach * Math.cos(angle), reach * Math.sin(angle)];
      });
      const area = total(arms.map(([x, y], at) => x * arms.at(at - 1)[1] - y * arms.at(at - 1)[0])) / -2;
      const placed = (points) => points.map((point) => point.map((own) => shift + scale * own));
      const lines = [0, 1].map(() => ({
        points: placed([
          [0, 0],
          [random(), random() - 0.5],
        ]),
      }));
      const cells = mesh({
        polygon: placed(trial % 2 ? arms : arms.toReversed()),
        lines,
        cellSize: 0.2 * scale,
      });
      expectNear(cells.measure, area * scale ** 2, 1e-9);
      expect(cells.cellCount).toBeLessThan(6000);
    }
  });

  test("only the tip of a sharp wedge has thin triangles", () => {
    const cells = mesh({
      polygon: [
        [0, 0],
        [1, 0],
        [1, 0.1],
      ],
      cellSize: 0.02,
    });
    expectNear(cells.leastAngle, Math.atan(0.1), 1e-9);
    const away = [...Array(cells.cellCount).keys()].filter((cell) => cells.centreOf(cell)[0] > 0.3);
    const triangles = away.map((cell) => [...cells.cells.subarray(3 * cell, 3 * cell + 3)]);
    expect(mesh({ nodes: cells.nodes, triangles }).leastAngle).toBeGreaterThanOrEqual(28 * DEGREE);
  });

  test.each([
    [
      {
        polygon: [
          [0, 0],
          [1, 1],
          [1, 0],
          [0, 2],
        ],
      },
      /polygon: This crosses itself at x = 0.666667 m/,
    ],
    [
      {
        polygon: [
          [0, 0],
          [1, 1],
          [1, 0],
          [0, 1],
        ],
      },
      /crosses itself/,
    ],
    [
      {
        polygon: [
          [0, 0],
          [1, 1],
        ],
      },
      /at least 3 points/,
    ],
    [
      {
        polygon: [
          [0, 0],
          [1, 1],
          [2, 2],
        ],
      },
      /No area/,
    ],
    [{ polygon: rectangle(0, 0, 1, 1), sides: ["a"] }, /1 name for 4 edges/],
    [{ disc: 1, holes: [{ centre: [5, 0], radius: 1 }] }, /holes.0: This lies wholly outside/],
    [{ disc: 1, holes: [{ centre: [0, 0], radius: 2 }] }, /No area/],
    [{ disc: 1, zones: [{ centre: [0, 0] }] }, /zones.0: .*radius/],
    [{ disc: 1, cellSize: 1e-5 }, /cellSize: .*memory/],
    [{ disc: 1, zones: [{ centre: [0, 0], radius: 0.5, cellSize: 1e-5 }] }, /zones.0.cellSize: .*memory/],
    [
      {
        disc: 1,
        lines: [
          {
            points: [
              [0, 0],
              [1, 0],
            ],
            cellSize: 1e-9,
          },
        ],
      },
      /lines.0.cellSize: .*memory/,
    ],
    [{ disc: 1, refine: 12 }, /refine: .*memory/],
    [{ disc: 1, leastAngle: "40 deg" }, /at most 33/],
    [{ disc: 1, cells: [3, 3] }, /cannot be given together with disc/],
    [{ disc: 1, curved: { rmax: { centre: [0, 0], radius: 2 } } }, /off the curve/],
    [{ disc: 1, curved: { rim: { centre: [0, 0], radius: 1 } } }, /no boundary "rim".*rmax/],
    [{ disc: 1, boundaries: { far: "x > 5" } }, /true nowhere.*x from -1 to 1/],
    [{ radius: [1, 2], cells: [4] }, /two or three axes/],
  ])("says what is wrong with %j", (options, message) => {
    expect(failureOf(() => mesh(options)).message).toMatch(message);
  });
});

describe("cells of one's own", () => {
  const nodes = [...rectangle(0, 0, 1, 1), [0.5, 0.5]];

  test("clockwise ones are turned, and the user is told", () => {
    const cells = mesh({
      nodes,
      triangles: [
        [0, 1, 2],
        [0, 3, 2],
      ],
      boundaries: { diagonal: [[2, 0]] },
    });
    expect([cells.measureOf(0), cells.measureOf(1)]).toEqual([0.5, 0.5]);
    expect(cells.warnings).toEqual([expect.stringMatching(/1 cell .*clockwise/)]);
    expect(cells.isOuter(cells.boundaries.diagonal[0])).toBe(false);
  });

  test.each([
    [
      [
        [0, 1, 2],
        [0, 4, 2],
      ],
      /index 1 is degenerate.*\(0.5, 0.5\)/,
    ],
    [
      [
        [0, 1, 2],
        [0, 1, 3],
      ],
      /index 1 overlaps/,
    ],
    [[[0, 1, 5]], /from 0 to 4/],
    [[[0, 1, 1.5]], /whole numbers, not 1.5/],
  ])("%j are refused", (triangles, message) => {
    expect(failureOf(() => mesh({ nodes, triangles })).message).toMatch(message);
  });
});

test("local refinement stays conforming, keeps its angles and splits what was marked", () => {
  const random = randomNumbers(5);
  let cells = mesh({
    polygon: rectangle(0, 0, 2, 1),
    cellSize: 0.5,
    lines: [
      {
        name: "cut",
        points: [
          [0.5, 0],
          [1, 1],
        ],
      },
    ],
  });
  const start = cells.leastAngle;
  for (let round = 0; round < 25; round++) {
    const marked = [cells.cellAt([0.7501, 0.5]), Math.floor(random() * cells.cellCount)];
    const finer = refineMesh(cells, marked);
    for (const cell of marked)
      expectNear(finer.measureOf(finer.cellAt(cells.centreOf(cell))), cells.measureOf(cell) / 4, 1e-6);
    cells = finer;
  }
  expectNear(cells.measure, 2, 1e-12);
  expectNear(surfaceOf(cells), 6, 1e-12);
  expectNear(sizeOf(cells, "cut"), Math.hypot(0.5, 1), 1e-12);
  expect(cells.leastAngle).toBeGreaterThan(start / 2);
  expect(cells.cellCount).toBeLessThan(3000);
  expect(failureOf(() => refineMesh(cells, [-1])).code).toBe("bad-value");
});

test.each([[{ disc: [1e-4, 1] }], [{ disc: [0.3, 1], height: 1, cellSize: 0.25 }]])(
  "points are found in %j, and not in its hole",
  (options) => {
    const cells = mesh(options);
    for (let cell = 0; cell < cells.cellCount; cell += 7) {
      expect(cells.cellAt(cells.centreOf(cell))).toBe(cell);
      const [corner] = cells.cornersOf(cell);
      expectNear(Math.max(...cells.weightsAt(cells.cellAt(corner), corner)), 1, 1e-9);
    }
    for (const x of [0, 1.001, NaN])
      expect(cells.cellAt([x, 0, 0.5].slice(0, cells.dimension))).toBeUndefined();
  },
);
