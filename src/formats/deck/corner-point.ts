// Geometry given by COORD, the pillars, and ZCORN, the depths of each cell's eight corners on them.
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import type { Layers } from "../../mesh/grid.js";
import type { CellArray } from "./cell-arrays.js";
import { cellName, type Deck, requiredArray } from "./deck.js";
import type { Box, DeckGeometry } from "./geometry.js";

/** A corner may miss the box by this share of the smallest cell, since files round their coordinates. */
const MOST_MISFIT = 1e-3;
/** A misfit below this is not worth a word, and spacing this close to equal is equal. */
const ROUNDING = 1e-5;
const GAUSS_POINTS = [0.5 - 0.5 / Math.sqrt(3), 0.5 + 0.5 / Math.sqrt(3)];

function smallestWidth(edges: Float64Array): number {
  return edges.slice(1).reduce((least, edge, i) => Math.min(least, edge - edges[i]), Infinity);
}

/** Makes spacing such as 0.333333, 0.333334, 0.333333 equal. */
function evenOut(edges: Float64Array): Float64Array {
  const width = (edges[edges.length - 1] - edges[0]) / (edges.length - 1);
  const even = edges.map((_, i) => edges[0] + i * width);
  return even.every((edge, i) => Math.abs(edge - edges[i]) <= ROUNDING * width) ? even : edges;
}

export class CornerPoint implements DeckGeometry {
  readonly kind = "corner-point";
  readonly #coord: CellArray;
  readonly #zcorn: CellArray;

  constructor(private readonly deck: Deck) {
    this.#coord = requiredArray(deck, "COORD", "ZCORN needs it.");
    this.#zcorn = requiredArray(deck, "ZCORN", "COORD needs it.");
  }

  /** The volume of the trilinear cell, for which two Gauss points an axis are exact. */
  volume(cell: number): number {
    const [nx, ny] = this.deck.shape;
    const [i, j, k] = [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / (nx * ny))];
    const corners = Array.from({ length: 8 }, (_, corner) => {
      const depth = this.#depth(i, j, k, corner);
      return [...this.#onPillar(i + (corner & 1), j + ((corner >> 1) & 1), depth), depth];
    });
    let volume = 0;
    for (let point = 0; point < 8; point++) {
      const [a, b, c] = [0, 1, 2].map((axis) => tangent(corners, point, axis));
      volume +=
        (a[0] * (b[1] * c[2] - b[2] * c[1]) -
          a[1] * (b[0] * c[2] - b[2] * c[0]) +
          a[2] * (b[0] * c[1] - b[1] * c[0])) /
        8;
    }
    return Math.abs(volume);
  }

  box(layers: Layers): Box {
    const vertical = this.#levels(layers);
    const plan = this.#plan(vertical.edges[0], vertical.edges[vertical.edges.length - 1]);
    const misfit = Math.max(vertical.misfit, plan.misfit);
    const warnings = [
      ...(plan.isTurned
        ? [
            "The grid is turned or mirrored on the map: x and y here follow i and j, from 0 at the first pillar.",
          ]
        : []),
      ...(misfit > ROUNDING
        ? [
            `The corners miss a box by up to ${formatNumber(misfit, 2)} of a cell, which is taken for rounding.`,
          ]
        : []),
    ];
    return { edges: [...plan.edges, vertical.edges].map(evenOut), isLevel: true, warnings };
  }

  /** The depths between the layers, having checked that each is one level plane. */
  #levels({ first, end }: Layers): { edges: Float64Array; misfit: number } {
    const [nx, ny] = this.deck.shape;
    const edges = Float64Array.from({ length: end - first + 1 }, (_, level) =>
      this.#depth(0, 0, first + Math.max(0, level - 1), level > 0 ? 4 : 0),
    );
    let misfit = 0;
    for (let k = first; k < end; k++) {
      const thickness = edges[k - first + 1] - edges[k - first];
      if (!(thickness > 0))
        throw notABox(this.#zcorn, `${cellName(this.deck, k * nx * ny)} is pinched out or upside down`);
      for (let column = 0; column < nx * ny; column++) {
        for (let corner = 0; corner < 8; corner++) {
          const [depth, level] = [
            this.#depth(column % nx, Math.floor(column / nx), k, corner),
            edges[k - first + (corner >> 2)],
          ];
          misfit = Math.max(misfit, Math.abs(depth - level) / thickness);
          if (misfit <= MOST_MISFIT) continue;
          const cell = cellName(this.deck, k * nx * ny + column);
          throw notABox(
            this.#zcorn,
            `a corner of ${cell} is at depth ${depth}, not ${level} (dip, a fault or a gap)`,
          );
        }
      }
    }
    return { edges, misfit };
  }

  /** The pillars' positions along i and j, having checked that they are upright and stand on a rectangular lattice. */
  #plan(top: number, bottom: number): { edges: Float64Array[]; misfit: number; isTurned: boolean } {
    const [nx, ny] = this.deck.shape;
    const origin = this.#onPillar(0, 0, top);
    const offset = (i: number, j: number, depth = top): number[] =>
      this.#onPillar(i, j, depth).map((value, axis) => value - origin[axis]);
    const [cosine, sine] = offset(nx, 0).map((component, _, whole) => component / Math.hypot(...whole));
    const across = ([x, y]: number[]): number => y * cosine - x * sine;
    const hand = Math.sign(across(offset(0, ny)));
    const local = (i: number, j: number, depth?: number): number[] => {
      const point = offset(i, j, depth);
      return [point[0] * cosine + point[1] * sine, hand * across(point)];
    };
    const edges = [nx, ny].map((cells, axis) =>
      Float64Array.from({ length: cells + 1 }, (_, n) => (axis === 0 ? local(n, 0) : local(0, n))[axis]),
    );
    const widths = edges.map(smallestWidth);
    if (!widths.every((width) => width > 0))
      throw notABox(this.#coord, "its pillars coincide or are out of order");

    let misfit = 0;
    for (let pillar = 0; pillar < (nx + 1) * (ny + 1); pillar++) {
      const [i, j] = [pillar % (nx + 1), Math.floor(pillar / (nx + 1))];
      for (const [x, y] of [local(i, j, top), local(i, j, bottom)]) {
        misfit = Math.max(
          misfit,
          Math.abs(x - edges[0][i]) / widths[0],
          Math.abs(y - edges[1][j]) / widths[1],
        );
      }
      if (misfit > MOST_MISFIT)
        throw notABox(this.#coord, `pillar (${i + 1}, ${j + 1}) leans or stands off a rectangular lattice`);
    }
    const isTurned = !(cosine > 0 && Math.abs(sine) < 1e-9 && hand > 0);
    return {
      edges: isTurned ? edges : edges.map((list, axis) => list.map((edge) => edge + origin[axis])),
      misfit,
      isTurned,
    };
  }

  /** Bit 0 of `corner` is along i, bit 1 along j and bit 2 down. */
  #depth(i: number, j: number, k: number, corner: number): number {
    const [nx, ny] = this.deck.shape;
    return this.#zcorn.values[
      2 * i + (corner & 1) + 2 * nx * (2 * j + ((corner >> 1) & 1) + 2 * ny * (2 * k + (corner >> 2)))
    ];
  }

  #onPillar(i: number, j: number, depth: number): number[] {
    const { values } = this.#coord;
    const at = 6 * (i + j * (this.deck.shape[0] + 1));
    const length = values[at + 5] - values[at + 2];
    const share = length === 0 ? 0 : (depth - values[at + 2]) / length;
    return [
      values[at] + share * (values[at + 3] - values[at]),
      values[at + 1] + share * (values[at + 4] - values[at + 1]),
    ];
  }
}

/** The derivative of position along one of a cell's own axes, at a Gauss point numbered like the corners. */
function tangent(corners: number[][], point: number, along: number): number[] {
  const sum = [0, 0, 0];
  for (let corner = 0; corner < 8; corner++) {
    let weight = 1;
    for (let axis = 0; axis < 3; axis++) {
      const isHigh = (corner >> axis) & 1;
      weight *= axis === along ? 2 * isHigh - 1 : GAUSS_POINTS[isHigh === ((point >> axis) & 1) ? 1 : 0];
    }
    for (let axis = 0; axis < 3; axis++) sum[axis] += weight * (corners[corner][axis] - corners[0][axis]);
  }
  return sum;
}

function notABox({ place }: CellArray, reason: string): SiltflowError {
  return new SiltflowError("unsupported", `This corner-point grid is not a box: ${reason}.`, {
    ...place,
    hint: "Only corner-point grids with level layers and upright pillars on a rectangular lattice can be solved on.",
  });
}
