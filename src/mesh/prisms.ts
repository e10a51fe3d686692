// Quadrilaterals in rows and columns, alone or extruded along z: a tensor grid whose plan may be bent.
import { SiltflowError } from "../core/errors.js";
import type { AxisName } from "../core/measures.js";
import { intervalOf } from "../core/interpolate.js";
import { connect } from "./connect.js";
import { extrude } from "./extrude.js";
import { describePoint, type Grid } from "./grid.js";
import type { Mesh } from "./mesh.js";
import { boundsOf, centroid, cross, difference, dot } from "./simplex.js";

/** How far the cells are from boxes, by the measures of Yang, Liu and Chen's assumptions A and B. */
export interface PrismQuality {
  /** The largest ratio of a cell's diameter to its shortest edge. */
  aspect: number;
  /** The largest cosine, in magnitude, of an angle between two edges. */
  skew: number;
  /** The furthest that a corner is from completing a parallelogram, over the cell's diameter. */
  taper: number;
}

export class Prisms {
  /** x and y of the plan's nodes, row by row. */
  readonly plan: Float64Array;
  #triangles: Mesh | undefined;

  /** `move` gives the plan's x and y from those of the straight grid. */
  constructor(
    readonly grid: Grid,
    move?: (xs: Float64Array, ys: Float64Array) => ArrayLike<number>[],
  ) {
    const [across, up] = grid.edges;
    const straight = [0, 1].map(() => new Float64Array(across.length * up.length));
    up.forEach((y, row) => {
      straight[0].set(across, row * across.length);
      straight[1].fill(y, row * across.length, (row + 1) * across.length);
    });
    const [xs, ys] = move?.(straight[0], straight[1]) ?? straight;
    const plan = (this.plan = new Float64Array(2 * xs.length));
    for (let node = 0; node < xs.length; node++) {
      plan[2 * node] = xs[node];
      plan[2 * node + 1] = ys[node];
    }
    if (move) this.#requireConvex();
  }

  get dimension(): number {
    return this.grid.dimension;
  }

  get axisNames(): AxisName[] {
    return this.grid.axisNames;
  }

  get depth(): boolean {
    return this.grid.depth;
  }

  get cellCount(): number {
    return this.grid.cellCount;
  }

  /** The lowest and the highest coordinate along each axis. */
  get bounds(): number[][] {
    return [...boundsOf(2, this.plan), ...this.grid.edges.slice(2).flatMap((levels) => boundsOf(1, levels))];
  }

  get quality(): PrismQuality {
    const [nx, ny] = this.grid.shape;
    const levels = this.grid.edges[2];
    const heights = levels ? [...levels.slice(1)].map((top, layer) => top - levels[layer]) : [];
    const length = (vector: number[]): number => Math.hypot(...vector);
    const worst = { aspect: 0, skew: 0, taper: 0 };
    for (let cell = 0; cell < nx * ny; cell++) {
      const corners = this.cornersOf(cell);
      const edges = corners.map((own, at) => difference(corners[(at + 1) % 4], own));
      const across = Math.max(...corners.flatMap((a) => corners.map((b) => length(difference(a, b)))));
      for (const height of new Set(levels ? heights : [0])) {
        const diameter = Math.hypot(across, height);
        worst.aspect = Math.max(worst.aspect, diameter / Math.min(...edges.map(length), height || Infinity));
        worst.taper = Math.max(
          worst.taper,
          length(edges[0].map((part, axis) => part + edges[2][axis])) / diameter,
        );
      }
      edges.forEach((edge, at) => {
        const next = edges[(at + 1) % 4];
        worst.skew = Math.max(worst.skew, Math.abs(dot(edge, next)) / (length(edge) * length(next)));
      });
    }
    return worst;
  }

  /** The corners of one of the plan's cells, anticlockwise from that of lowest row and column. */
  cornersOf(cell: number): number[][] {
    const [nx] = this.grid.shape;
    const first = cell + Math.floor(cell / nx);
    return [first, first + 1, first + nx + 2, first + nx + 1].map((node) => [
      this.plan[2 * node],
      this.plan[2 * node + 1],
    ]);
  }

  centreOf(cell: number): number[] {
    const [nx, ny] = this.grid.shape;
    const layer = Math.floor(cell / (nx * ny));
    const heights = this.grid.edges.slice(2).map((levels) => (levels[layer] + levels[layer + 1]) / 2);
    return [...centroid(this.cornersOf(cell % (nx * ny))), ...heights];
  }

  /** The cell that holds a point, or undefined outside them all. */
  cellAt([x, y, z]: readonly number[]): number | undefined {
    const { shape, edges } = this.grid;
    const triangle = (this.#triangles ??= this.#planMesh()).cellAt([x, y]);
    const isBetweenEnds = !edges[2] || this.grid.cellAt([edges[0][0], edges[1][0], z]) !== undefined;
    if (triangle === undefined || !isBetweenEnds) return undefined;
    return (triangle >> 1) + (edges[2] ? shape[0] * shape[1] * intervalOf(edges[2], z) : 0);
  }

  /** Where a point is in a cell, from 0 to 1 along each of the cell's own axes, by Newton's method. */
  coordinatesIn(cell: number, [x, y, z]: readonly number[]): number[] {
    const [nx, ny] = this.grid.shape;
    const [a, b, c, d] = this.cornersOf(cell % (nx * ny)).map((corner) => difference(corner, [x, y]));
    const between = (from: number[], to: number[], share: number): number[] =>
      from.map((own, axis) => own + share * (to[axis] - own));
    let [xi, eta] = [0.5, 0.5];
    for (let step = 0; step < 20; step++) {
      const [below, above] = [between(a, b, xi), between(d, c, xi)];
      const [alongXi, alongEta] = [
        between(difference(b, a), difference(c, d), eta),
        difference(above, below),
      ];
      const [gap, area] = [between(below, above, eta), cross(alongXi, alongEta)[2]];
      [xi, eta] = [xi - cross(gap, alongEta)[2] / area, eta - cross(alongXi, gap)[2] / area];
    }
    const layer = Math.floor(cell / (nx * ny));
    return [
      xi,
      eta,
      ...this.grid.edges.slice(2).map((levels) => (z - levels[layer]) / (levels[layer + 1] - levels[layer])),
    ];
  }

  /** Two triangles or six tetrahedra for each cell, around the diagonal from its lowest corner. */
  simplices(): Mesh {
    return this.dimension === 3 ? extrude(this.#planMesh(), this.grid.edges[2]) : this.#planMesh();
  }

  #planMesh(): Mesh {
    const { shape, thickness, depth } = this.grid;
    const [nx, ny] = shape;
    const cells = new Int32Array(6 * nx * ny);
    const original = { count: nx * ny, cell: new Int32Array(2 * nx * ny) };
    const steps = [0, 1, nx + 2, 0, nx + 2, nx + 1];
    for (let cell = 0; cell < nx * ny; cell++) {
      for (let at = 0; at < 6; at++) cells[6 * cell + at] = cell + Math.floor(cell / nx) + steps[at];
      original.cell[2 * cell] = original.cell[2 * cell + 1] = cell;
    }
    const side = (start: number, stride: number, count: number): number[] =>
      Array.from({ length: 2 * count }, (_, end) => start + stride * ((end + 1) >> 1));
    return connect({
      dimension: 2,
      nodes: this.plan,
      cells,
      boundaries: {
        xmin: side(0, nx + 1, ny),
        xmax: side(nx, nx + 1, ny),
        ymin: side(0, 1, nx),
        ymax: side(ny * (nx + 1), 1, nx),
      },
      thickness,
      depth,
      original,
    });
  }

  #requireConvex(): void {
    const [nx, ny] = this.grid.shape;
    for (let cell = 0; cell < nx * ny; cell++) {
      const corners = this.cornersOf(cell);
      const turn = (at: number): number =>
        cross(
          difference(corners[(at + 1) % 4], corners[at]),
          difference(corners[(at + 3) % 4], corners[at]),
        )[2];
      if (corners.every((_, at) => turn(at) > 0)) continue;
      const place = describePoint({ axisNames: ["x", "y"] }, corners[0]);
      throw new SiltflowError(
        "bad-value",
        `This leaves cell (${(cell % nx) + 1}, ${Math.floor(cell / nx) + 1}), at ${place}, dented, flat or turned over.`,
        { key: "domain.map" },
      );
    }
  }
}
