import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient } from "../../volumes/coefficient.js";
import type { Rock } from "../../volumes/rock.js";
import { Sites } from "../../volumes/sites.js";
import type { DarcySettings } from "./options.js";
import { locate } from "./probes.js";

/** Wells, drains and distributed sources. */
export class Sources {
  readonly #points: { cell: number; rate: Coefficient }[] = [];
  readonly #distributed: Coefficient[] = [];

  constructor(
    private readonly rock: Rock,
    sources: DarcySettings["sources"],
  ) {
    const { space, grid } = rock.cells;
    for (const [index, { at, rate, distributed }] of sources.entries()) {
      const key = `sources.${index}`;
      if (at && rate !== undefined && distributed === undefined) {
        const cell = locate(rock, at, `${key}.at`);
        this.#points.push({
          cell,
          rate: new Coefficient(Sites.point(space, grid, at), rate, {
            key: `${key}.rate`,
            kind: kinds.volumeRate,
          }),
        });
      } else if (distributed !== undefined && !at && rate === undefined) {
        this.#distributed.push(
          new Coefficient(rock.cells, distributed, { key: `${key}.distributed`, kind: kinds.perTime }),
        );
      } else {
        throw new SiltflowError("bad-value", "A source has either at and rate, or distributed.", { key });
      }
    }
  }

  /** Sets `out` to the rate into each cell in m³/s, and returns the total. */
  sample(time: number, out: F64s): number {
    const { combine, multiply, sum } = this.rock.cells.space.kernels;
    out.fill(0);
    for (const density of this.#distributed) combine(out.length, 1, out, 1, density.at(time), out);
    multiply(out.length, out, this.rock.volume, out);
    for (const { cell, rate } of this.#points) {
      const [value] = rate.at(time).view();
      out.view()[cell] += value;
    }
    return sum(out.length, out);
  }
}
