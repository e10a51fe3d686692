// Geometry given by DX, DY, DZ and TOPS.
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { edgesFromWidths } from "../../mesh/domain.js";
import type { Layers } from "../../mesh/grid.js";
import type { CellArray } from "./cell-arrays.js";
import { badCell, cellName, type Deck, requiredArray } from "./deck.js";
import type { Box, DeckGeometry } from "./geometry.js";

const WIDTHS = ["DX", "DY", "DZ"];
/** Differences below this share of a cell are rounding in the file. */
const SAME = 1e-6;

/** The most by which values that come in runs of `stride` differ from what is expected of each run. */
function largestDeparture(values: Float64Array, expected: Float64Array, stride: number): number {
  let largest = 0;
  for (let start = 0, run = 0; start < values.length; start += stride, run++) {
    for (let cell = start; cell < start + stride; cell++)
      largest = Math.max(largest, Math.abs(values[cell] - expected[run]));
  }
  return largest;
}

export class BlockCentred implements DeckGeometry {
  readonly kind = "block-centred";
  readonly #widths: Float64Array[];
  readonly #layer: number;

  constructor(private readonly deck: Deck) {
    this.#layer = deck.shape[0] * deck.shape[1];
    this.#widths = WIDTHS.map((name) =>
      this.#completeWidths(requiredArray(deck, name, "A grid needs DX, DY and DZ, or COORD and ZCORN.")),
    );
    const tops = deck.arrays.get("TOPS");
    if (tops) this.#completeTops(tops);
  }

  volume(cell: number): number {
    return this.#widths[0][cell] * this.#widths[1][cell] * this.#widths[2][cell];
  }

  box(layers: Layers): Box {
    const [dx, dy, dz] = [0, 1, 2].map((axis) => this.#widthsAlong(axis, layers));
    const tops = this.deck.arrays
      .get("TOPS")
      ?.values.subarray(layers.first * this.#layer, layers.end * this.#layer);
    const depths = edgesFromWidths(tops?.[0] ?? 0, dz);
    const offset = tops ? largestDeparture(tops, depths, this.#layer) : 0;
    const isLevel = offset <= 1e-3 * dz.reduce((least, width) => Math.min(least, width));
    const warning =
      `The layers are not level and stacked: TOPS departs from that by up to ${formatNumber(offset * this.deck.lengthUnit, 4)} m. ` +
      "Cells are joined to their neighbours in i, j and k as if they were, with no correction for dip.";
    return {
      edges: [edgesFromWidths(0, dx), edgesFromWidths(0, dy), depths],
      isLevel,
      warnings: isLevel ? [] : [warning],
    };
  }

  /** A cell with no width takes that of the cell above. */
  #completeWidths({ values, place }: CellArray): Float64Array {
    let isShort = false;
    for (let cell = 0; cell < values.length; cell++) {
      if (values[cell] >= 0) continue;
      if (values[cell] < 0 || cell < this.#layer)
        throw badCell(this.deck, place, cell, values[cell], "zero or more");
      values[cell] = values[cell - this.#layer];
      isShort = true;
    }
    // Widths, unlike TOPS, are seldom cut short on purpose.
    if (isShort) {
      this.deck.warnings.push(
        `${place.file}:${place.line}: ${place.key} is not given for every cell. Those with none take that of the cell above.`,
      );
    }
    return values;
  }

  /** A cell with no top lies directly under the cell above. */
  #completeTops({ values, place }: CellArray): void {
    for (let cell = 0; cell < values.length; cell++) {
      if (!Number.isNaN(values[cell])) continue;
      if (cell < this.#layer) throw badCell(this.deck, place, cell, NaN, "set");
      values[cell] = values[cell - this.#layer] + this.#widths[2][cell - this.#layer];
    }
  }

  /** The widths along an axis, having checked that they do not depend on the other two. */
  #widthsAlong(axis: number, { first, end }: Layers): Float64Array {
    const [nx, ny] = this.deck.shape;
    const values = this.#widths[axis];
    const [start, stride] = [first * this.#layer, [1, nx, this.#layer][axis]];
    const widths = Float64Array.from(
      { length: [nx, ny, end - first][axis] },
      (_, index) => values[start + index * stride],
    );
    for (let cell = start, index = 0, left = stride; cell < end * this.#layer; cell++, left--) {
      if (left === 0) {
        index = index + 1 < widths.length ? index + 1 : 0;
        left = stride;
      }
      if (values[cell] > 0 && Math.abs(values[cell] - widths[index]) <= SAME * widths[index]) continue;
      const other =
        values[cell] > 0 ? ` and ${widths[index]} in ${cellName(this.deck, start + index * stride)}` : "";
      throw new SiltflowError(
        "unsupported",
        `This is ${values[cell]} in ${cellName(this.deck, cell)}${other}, so the grid is not a box.`,
        {
          ...this.deck.arrays.get(WIDTHS[axis])?.place,
          hint: "Only grids whose widths are positive and vary along their own axis alone can be solved on.",
        },
      );
    }
    return widths;
  }
}
