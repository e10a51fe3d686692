// The parts of the workbench that need no browser.
import { expect, test } from "vitest";
import { Grid } from "../dist/src/mesh/grid.js";
import { panelsOf } from "../dist/src/report/panels.js";
import { withValue } from "../src/web/worker/case-text.ts";

test.for([
  ["a: 1 # one\n", "a: 1 # one\ncell: { meniscus: 6 cm }\n"],
  ["cell: { meniscus: 5 cm, bottom: 7 cm } # walls", "cell: { meniscus: 6 cm, bottom: 7 cm } # walls"],
  ["cell: { bottom: 7 cm }", "cell: { bottom: 7 cm, meniscus: 6 cm }"],
  ["cell: {}", "cell: { meniscus: 6 cm }"],
  ["cell: {\n  bottom: 7 cm # low\n  }", "cell: { meniscus: 6 cm,\n  bottom: 7 cm # low\n  }"],
  ["cell: # none\nb: 2", "cell: { meniscus: 6 cm } # none\nb: 2"],
  ["cell:\nb: 2", "cell: { meniscus: 6 cm }\nb: 2"],
  [
    "cell:\n    bottom: 7 cm # low\n\n# next\nb: 2",
    "cell:\n    bottom: 7 cm # low\n    meniscus: 6 cm\n\n# next\nb: 2",
  ],
  [
    "a: &c { meniscus: 5 cm, b: 2 }\ncell: *c",
    'a: &c { meniscus: 5 cm, b: 2 }\ncell: {"meniscus": 6 cm,"b":2}',
  ],
  ['{\n\t"a": 1\n}', '{\n\t"a": 1, "cell": { "meniscus": "6 cm" }\n}'],
])("a value is written into %j and the rest is left", ([before, after]) => {
  expect(withValue(before, ["cell", "meniscus"], "6 cm")).toBe(after);
});

const scale = { label: "Value", unit: "" };
const edges = (...lists) => lists.map((list) => Float64Array.from(list));

/** Each cell holds its own number, plus 100 for each frame. */
function fieldPanel(grid, frames = [{}], active = new Uint8Array(grid.cellCount).fill(1)) {
  const filled = frames.map((frame, at) => ({
    ...frame,
    values: Float64Array.from(active, (_, cell) => cell + 100 * at),
  }));
  const [panel] = panelsOf(
    { figures: [{ kind: "field", title: "", scale, frames: filled }], cells: { grid, active } },
    true,
  );
  return panel;
}

/** At shares of the frame from its top left corner. */
function readAt(panel, across, down, choice = {}) {
  const { frame, reader } = panel.views[0].draw({ time: 0, ...choice }).drawing;
  const cursor = reader.nearest([frame.left + across * frame.width, frame.top + down * frame.height]);
  return cursor && reader.read(cursor).parts.join("; ");
}

test("maps are read right with unequal cells, depth, a logarithmic radius and inactive cells", () => {
  const section = fieldPanel(
    new Grid(edges([0, 1, 10], [100, 102, 110]), false, true),
    [{}],
    Uint8Array.of(1, 1, 1, 0),
  );
  expect(readAt(section, 0.2, 0.1)).toBe("cell (2, 1); x = 5.5 m; Depth = 101 m; Value = 1");
  expect(readAt(section, 0.2, 0.3, { width: 320 })).toMatch(/^cell \(2, 2\).*no value/);
  expect(readAt(section, 1.1, 0.5)).toBeUndefined();
  const radial = fieldPanel(new Grid(edges([1, 10, 100, 1000], [0, 1, 2]), true));
  expect(readAt(radial, 0.5, 0.9)).toMatch(/^cell \(2, 1\).*Value = 1$/);
});

test("a map that is turned for gravity is read as it is seen", () => {
  // Gravity along x puts the last column at the foot of the page, and the last row at the right.
  const panel = fieldPanel(new Grid(edges([0, 1, 2], [0, 1, 2])), [{ down: [1, 0] }]);
  expect([readAt(panel, 0.2, 0.8), readAt(panel, 0.8, 0.2)]).toEqual([
    expect.stringMatching(/^cell \(2, 1\)/),
    expect.stringMatching(/^cell \(1, 2\)/),
  ]);
});

test("every time can be drawn, on a line of cells as on a plane", () => {
  const frames = Array.from({ length: 60 }, (_, time) => ({ time }));
  const plane = fieldPanel(new Grid(edges([0, 1, 2], [0, 1, 2])), frames);
  expect(readAt(plane, 0.8, 0.8, { time: 37 })).toMatch(/Value = 3701$/);
  const line = fieldPanel(new Grid(edges([0, 1, 2])), frames);
  const { reader } = line.views[0].draw({ time: 37 }).drawing;
  expect(reader.read(reader.step(reader.step(undefined, 0, 0), 0, 1)).parts).toEqual([
    "37 s",
    expect.any(String),
    expect.stringMatching(/370[01]$/),
  ]);
});

test("a curve is read past its gaps, and a bitmap by its rows from the bottom", () => {
  const curves = [{ label: "a", x: [4, 3, 2, 1], y: [0.4, NaN, 0.2, 0.1] }];
  const range = { ...scale, range: [0, 2] };
  const [lines, bitmap] = panelsOf({
    figures: [
      { kind: "lines", title: "", x: scale, y: { label: "Share", unit: "%" }, curves },
      {
        kind: "bitmap",
        title: "",
        x: range,
        y: range,
        scale,
        columns: 2,
        values: Float64Array.of(1, 2, 3, 4),
      },
    ],
  });
  const { reader } = lines.views[0].draw({ time: 0 }).drawing;
  expect(reader.read(reader.step([2, 0], 1, 0)).parts).toEqual(["a", "Value = 4", "Share = 40 %"]);
  expect(readAt(bitmap, 0.1, 0.1)).toMatch(/Value = 3$/);
});
