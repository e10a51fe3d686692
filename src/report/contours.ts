import { contours } from "d3-contour";

/**
 * Lines of equal value through a lattice of cell values, as SVG path data. `place` turns a position in cells
 * into pixels. Lines stop at NaN cells and at the lattice's edge.
 */
export function contourPath(
  values: Float64Array,
  columns: number,
  levels: number[],
  place: (i: number, j: number) => string,
): string {
  const rows = values.length / columns;
  // The library closes every contour around the edge and the gaps. A true crossing lies between two real values.
  const isReal = (i: number, j: number): boolean =>
    i >= 0 && i < columns && j >= 0 && j < rows && !Number.isNaN(values[i + j * columns]);
  const isCrossing = ([x, y]: number[]): boolean =>
    isReal(Math.floor(x - 0.5), Math.floor(y - 0.5)) && isReal(Math.ceil(x - 0.5), Math.ceil(y - 0.5));
  const rings = contours()
    .size([columns, rows])
    .thresholds(levels)(Array.from(values))
    .flatMap(({ coordinates }) => coordinates.flat());
  return rings
    .flatMap((ring) =>
      ring.map((point, at) =>
        isCrossing(point) ? (at > 0 && isCrossing(ring[at - 1]) ? "L" : "M") + place(point[0], point[1]) : "",
      ),
    )
    .join("");
}
