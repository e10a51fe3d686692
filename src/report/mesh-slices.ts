// Pictures of a mesh. A plane through it is divided into pixels, which are then drawn as a grid's cells are.
import { formatNumber } from "../core/text.js";
import { Grid } from "../mesh/grid.js";
import { Mesh } from "../mesh/mesh.js";
import type { Prisms } from "../mesh/prisms.js";
import { boundsOf, centroid } from "../mesh/simplex.js";
import { type Slice, type Stack, stackOf } from "./slices.js";

const PIXELS = 280_000;
const [LEAST_SIDE, MOST_SIDE] = [260, 800];
/** More edges than these would be a grey blur. */
const MOST_EDGES = 45_000;
/** Along each axis of a 3D mesh, at each hundredth of its extent. */
const PLANES = 99;

/** The cell under each pixel, or -1, with the way to the pixel from that cell's centre. */
interface Raster {
  cells: Int32Array;
  arms: Float64Array[];
}

function rasterOf(mesh: Mesh, grid: Grid, axes: number[], centreOf: (cell: number) => number[]): Raster {
  const centres = grid.edges.map((_, axis) => grid.centres(axis));
  const [columns, rows] = axes.map((axis) => centres[axis]);
  const cells = new Int32Array(columns.length * rows.length).fill(-1);
  const arms = centres.map(() => new Float64Array(cells.length));
  const sizes = grid.edges.map((edges) => edges[1] - edges[0]);
  const { dimension, nodes } = mesh;
  const spans = centres.map(() => [0, 0]);
  /** Finds the pixels within a cell's bounds along an axis, and says if there are any. */
  const hasPixels = (cell: number, axis: number): boolean => {
    let low = Infinity;
    let high = -Infinity;
    for (let at = cell * (dimension + 1); at < (cell + 1) * (dimension + 1); at++) {
      const pixel = (nodes[mesh.cells[at] * dimension + axis] - centres[axis][0]) / sizes[axis];
      low = Math.min(low, pixel);
      high = Math.max(high, pixel);
    }
    spans[axis][0] = Math.max(0, Math.ceil(low));
    spans[axis][1] = Math.min(centres[axis].length - 1, Math.floor(high));
    return spans[axis][0] <= spans[axis][1];
  };
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (!spans.every((_, axis) => hasPixels(cell, axis))) continue;
    const origin = spans.map(([first], axis) => centres[axis][first]);
    const weights = mesh.weightsAt(cell, origin);
    const [across, up] = axes.map((axis) =>
      mesh.weightsAt(cell, origin.with(axis, origin[axis] + sizes[axis])).map((each, k) => each - weights[k]),
    );
    const centre = centreOf(cell);
    const [[left, right], [bottom, top]] = axes.map((axis) => spans[axis]);
    for (let j = bottom; j <= top; j++) {
      for (let i = left; i <= right; i++) {
        let k = 0;
        while (k <= dimension && weights[k] + (i - left) * across[k] + (j - bottom) * up[k] >= -1e-9) k++;
        if (k <= dimension) continue;
        const pixel = i + j * columns.length;
        cells[pixel] = cell;
        for (let axis = 0; axis < dimension; axis++)
          arms[axis][pixel] =
            (axis === axes[0] ? columns[i] : axis === axes[1] ? rows[j] : origin[axis]) - centre[axis];
      }
    }
  }
  return { cells, arms };
}

/** The outline with the named lines, the cells' edges, and a place for each boundary's name. */
function linesOf(mesh: Mesh): Pick<Slice, "outline" | "edges" | "labels"> {
  const ends = (facet: number): number[][] => mesh.nodesOfFacet(facet).map((node) => mesh.point(node));
  const named = Object.entries(mesh.boundaries).filter(([, facets]) => facets.length > 0);
  const middleOf = (facets: Int32Array): number[] => {
    const points = [...facets].map((facet) => centroid(ends(facet)));
    const [x, y] = boundsOf(2, points.flat()).map(([low, high]) => (low + high) / 2);
    const away = ([px, py]: number[]): number => Math.hypot(px - x, py - y);
    return points.reduce((best, point) => (away(point) < away(best) ? point : best));
  };
  return {
    outline: [...new Set([...mesh.outerFacets(), ...named.flatMap(([, facets]) => [...facets])])].map(ends),
    edges: () =>
      mesh.facetCount > MOST_EDGES ? [] : Array.from({ length: mesh.facetCount }, (_, facet) => ends(facet)),
    labels: named.map(([text, facets]) => ({ text, at: middleOf(facets) })),
  };
}

/** Prisms that are bent into a ring meet themselves, along a line that is no edge of theirs. */
function withoutSeam(
  { outline = [], ...lines }: ReturnType<typeof linesOf>,
  pixel: number,
): typeof lines & Pick<Slice, "outline"> {
  const places = outline.map((ends) =>
    centroid(ends)
      .map((part) => Math.round((1e4 * part) / pixel) + 0)
      .join(),
  );
  const counts = new Map<string, number>();
  for (const place of places) counts.set(place, (counts.get(place) ?? 0) + 1);
  return { ...lines, outline: outline.filter((_, at) => counts.get(places[at]) === 1) };
}

/** The whole of a 2D mesh, or evenly spaced planes along each axis of a 3D one. */
export function meshStacks(source: Mesh | Prisms, active: Uint8Array): Stack[] {
  const mesh = source instanceof Mesh ? source : source.simplices();
  const shownAs = (cell: number): number => (source === mesh ? cell : (mesh.original?.cell[cell] ?? cell));
  const { bounds, dimension, axisNames } = mesh;
  /** `offset` is from the middle, as a share of the extent along `normal`. */
  const sliceAt = (normal?: number, offset = 0): Slice => {
    const axes = [...bounds.keys()].filter((axis) => axis !== normal);
    const [width, height] = axes.map((axis) => bounds[axis][1] - bounds[axis][0]);
    const pixel = Math.sqrt((width * height) / PIXELS);
    const edges = bounds.map(([low, high], axis) => {
      const count =
        axis === normal ? 1 : Math.min(MOST_SIDE, Math.max(LEAST_SIDE, Math.floor((high - low) / pixel)));
      const first = axis === normal ? low + offset * (high - low) : low;
      return Float64Array.from({ length: count + 1 }, (_, at) => first + ((high - low) * at) / count);
    });
    const grid = new Grid(edges, false, mesh.depth);
    const { cells, arms } = rasterOf(mesh, grid, axes, (cell) => source.centreOf(shownAs(cell)));
    return {
      grid,
      axes,
      caption:
        normal === undefined ? "" : `${axisNames[normal]} = ${formatNumber(grid.centres(normal)[0], 5)} m`,
      ...(dimension === 2 && (source === mesh ? linesOf(mesh) : withoutSeam(linesOf(mesh), pixel))),
      isRaster: true,
      take({ values, gradient = [] }) {
        const taken = new Float64Array(cells.length).fill(NaN);
        for (let at = 0; at < cells.length; at++) {
          const cell = shownAs(cells[at]);
          if (cells[at] < 0 || !active[cell]) continue;
          taken[at] = values[cell];
          for (let axis = 0; axis < gradient.length; axis++)
            taken[at] += gradient[axis][cell] * arms[axis][at];
        }
        return taken;
      },
    };
  };
  if (dimension === 2) return [stackOf("", 1, () => sliceAt())];
  return [2, 1, 0].map((normal) =>
    stackOf(axisNames[normal], PLANES, (plane) => sliceAt(normal, (plane + 1) / (PLANES + 1) - 0.5)),
  );
}
