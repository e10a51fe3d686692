import { readMap } from "siltflow";
import { expect, test } from "vitest";
import { failureOf } from "./support.js";

const GRID =
  "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n1.5 2.5 -9999\n4.5 5.5 6.5\n";
const RASTER = { x: [105, 115, 125], y: [205, 215], values: [4.5, 5.5, 6.5, 1.5, 2.5, NaN] };
const read = (text, options) => readMap("map", { map: text }, { unit: "m", ...options });
const rasterIn = (text, options) => {
  const { x, y, values } = read(text, options).map.raster;
  return { x, y, values: [...values] };
};

test.each([
  ["as it is", GRID],
  ["in capitals, with a mark and CRLF", `\ufeff${GRID.toUpperCase().replaceAll("\n", "\r\n")}`],
  ["by its centre", GRID.replace("xllcorner 100", "xllcenter 105").replace("yllcorner 200", "yllcenter 205")],
  ["with dx and dy", GRID.replace("cellsize 10", "dx 10\ndy 10")],
  ["with no NODATA_value", GRID.replace("NODATA_value -9999\n", "")],
  ["with wrapped rows", GRID.replace(" -9999\n4.5 ", "\n-9999 4.5\n\n\t")],
  ["with decimal commas", GRID.replaceAll(".", ",")],
  ["with Fortran's exponents", GRID.replaceAll(".5", ".5D+00")],
  ["with nan for no data", GRID.replaceAll("-9999", "nan")],
  ["with a rounded mark", GRID.replace("-9999", "-3.4028234663852886e+38").replace("-9999", "-3.402823e38")],
])("an ESRI grid %s is read with its first row in the north", (_, text) => {
  expect(rasterIn(text)).toEqual(RASTER);
});

test.each(["1e30", "-999.25", "NaN", "-9999", "1.70141e+38"])(
  "XYZ on a lattice has no data at %s",
  (mark) => {
    const rows = RASTER.values.map(
      (z, at) => `${RASTER.x[at % 3]} ${RASTER.y[Math.floor(at / 3)]} ${z || mark}`,
    );
    expect(rasterIn(rows.reverse().join("\n"))).toEqual(RASTER);
  },
);

test("a value like a mark is kept among its like, and points left out of a lattice have no data", () => {
  const rows = Array.from(
    { length: 144 },
    (_, at) => `${at % 12},${Math.floor(at / 12)},${-990 - (at % 12)}`,
  );
  const text = ["x,y,z", ...rows.toSpliced(50, 1)].join("\n");
  expect(rasterIn(text).values.flatMap((z, at) => (Number.isNaN(z) ? at : []))).toEqual([50]);
  expect(read(text).warnings.join()).toMatch(/1 node/);
  expect(read("0 0 1\n10 0 2\n0 10 3\n10 10 4\n5 5 5").map.points.values).toHaveLength(5);
});

test("feet are converted, and must be stated for the coordinates too", () => {
  const { x, values } = rasterIn(GRID, { unit: "ft", coordinateUnit: "ft" });
  expect([x[0], values[0]]).toEqual([105 * 0.3048, 4.5 * 0.3048]);
  expect(failureOf(() => read(GRID, { unit: "ft" })).key).toBe("coordinateUnit");
  expect(failureOf(() => read("x,y,depth (ft)\n0,0,1\n1,0,2\n0,1,3")).message).toMatch(/in ft here/);
});

test.each([
  [GRID.replace(" 6.5", ""), /5 values for 3 columns and 2 rows/],
  [GRID.replace("5.5", "5.5x"), /map:8.*"5.5x" is not a number/],
  [GRID.replace("cellsize", "celsize"), /cellsize/],
  [GRID.replace("yllcorner 200\n", ""), /yllcorner/],
  [GRID.replaceAll(".5", ",500"), /decimals or thousands/],
])("a damaged grid is refused with the cause (%#)", (text, cause) => {
  expect(failureOf(() => read(text)).message).toMatch(cause);
});
