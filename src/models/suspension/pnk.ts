// The theory of Ponder, Nakamura and Kuroda: clear liquid forms at the settling velocity times the area that the
// suspension covers as seen from above, and gathers over a level interface.
import { interpolate } from "../../core/interpolate.js";
import { Grid } from "../../mesh/grid.js";
import { dot } from "../../mesh/simplex.js";

/** A box's sides are each cut into this many pieces. */
const PIECES = 200;

/** A piece of the vessel's wall: how far down it lies in m, and its area in m² as seen from above, positive on a floor. */
interface Piece {
  depth: number;
  cover: number;
}

function piecesOfBox(grid: Grid, down: number[]): Piece[] {
  return grid.sides.flatMap(({ axis, outward }) =>
    Array.from({ length: PIECES }, (_, piece) => {
      const share = (own: number): number => (own === axis ? (1 + outward) / 2 : (piece + 0.5) / PIECES);
      const point = down.map((_, own) => share(own) * grid.extent(own));
      const area = (grid.extent(1 - axis) * grid.thickness) / PIECES;
      return { depth: dot(point, down), cover: outward * down[axis] * area };
    }),
  );
}

/** A side that bounds the liquid, with its outward unit normal. */
export interface Wall {
  centre: number[];
  normal: number[];
  area: number;
}

export class PnkTheory {
  /** At the start, in m³/s. */
  readonly rate: number;
  readonly #times = [0];
  readonly #volumes = [0];

  /** `speed` is that of the suspension's solids, in m/s. It holds until the clear volume reaches `most`, in m³. */
  constructor(walls: Grid | readonly Wall[], down: number[], speed: number, most: number) {
    const pieces = (
      walls instanceof Grid
        ? piecesOfBox(walls, down)
        : walls.map(({ centre, normal, area }) => ({
            depth: dot(centre, down),
            cover: area * dot(normal, down),
          }))
    ).sort((a, b) => a.depth - b.depth);
    let covered = pieces.reduce((total, { cover }) => total + Math.max(0, cover), 0);
    this.rate = speed * covered;
    for (let at = 1, [section, time, volume] = [0, 0, 0]; at < pieces.length && volume < most; at++) {
      const { depth, cover } = pieces[at - 1];
      section -= cover;
      covered -= Math.max(0, cover);
      const gain = Math.min(section * (pieces[at].depth - depth), most - volume);
      if (!(gain > 0 && speed * covered > 0)) continue;
      this.#times.push((time += gain / (speed * covered)));
      this.#volumes.push((volume += gain));
    }
  }

  /** The clear volume at each of the ascending times for which the theory holds. */
  volumes(times: readonly number[]): number[] {
    const last = this.#times[this.#times.length - 1];
    return times.filter((time) => time <= last).map((time) => interpolate(this.#times, this.#volumes, time));
  }
}
