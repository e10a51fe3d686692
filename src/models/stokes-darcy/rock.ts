// The bed's resistance to flow, and the drag of its surface on the stream.
import type { F64List, F64s, I32s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient } from "../../mesh/coefficient.js";
import { tensorOf } from "../../mesh/permeability.js";
import type { Layout } from "./layout.js";
import type { Settings } from "./options.js";
import { CellPoints } from "../../elements/points.js";

export class Rock {
  /** At the points: the inverse of the permeability as xx, xy and yy, and on the interface α / √(τ·Kτ). */
  readonly resistance: F64List;
  readonly friction: F64s;
  /** For each side of the stream that lies on the bed, the first of the bed's points there. Otherwise -1. */
  readonly across: I32s;
  /** The cells' means along x and y, in m². They are 0 in the stream. */
  readonly permeability: { x: Float64Array; y: Float64Array };

  constructor(layout: Layout, { rock, bed }: Settings) {
    const { cells, bedPoints } = layout;
    const { space } = cells;
    const sites = new CellPoints(cells, bedPoints);
    const tensor = tensorOf(sites, layout.bedCount > 0 ? rock.permeability : 0);
    const zeros = cells.atPoints();
    const [xx, xy, yy] = ["xx", "xy", "yy"].map((pair) => tensor.get(pair)?.constant() ?? zeros);
    const inverse = [0, 1, 2].map(() => cells.atPoints());
    space.scratch((scope) => {
      const determinant = cells.atPoints(scope);
      const square = ([a, b, c]: F64s[]): F64List => scope.list([a, b, b, c]);
      scope.kernels.invertEach(sites.count, 2, square([xx, xy, yy]), zeros, square(inverse), determinant);
      const at = scope.kernels.firstOutsideWhere(
        sites.count,
        determinant,
        Number.MIN_VALUE,
        Infinity,
        bedPoints,
      );
      if (at < 0) return;
      const isTight = xx.view()[at] * yy.view()[at] === 0;
      throw new SiltflowError(
        "bad-value",
        `This is ${isTight ? "0" : "not positive definite"} ${sites.describe(at)}.`,
        {
          key: "rock.permeability",
          hint: isTight
            ? "Leave what is impermeable out of the mesh, or give it a small value."
            : "xy² must be less than xx times yy.",
        },
      );
    });
    this.resistance = space.list(inverse);
    const alongX = cells.averages(xx);
    this.permeability = { x: alongX, y: yy === xx ? alongX : cells.averages(yy) };

    const meaning = { key: "bed.slipCoefficient", kind: kinds.number, range: "nonNegative" } as const;
    const alpha = new Coefficient(sites, bed.slipCoefficient ?? 1, meaning).constant();
    [this.friction, this.across] = [cells.atPoints(), space.i32(3 * cells.count).fill(-1)];
    const [kxx, kxy, kyy, slip, friction] = [xx, xy, yy, alpha, this.friction].map((each) => each.view());
    for (const {
      stream,
      bed: { side, normal },
    } of layout.interface) {
      const [first, [x, y]] = [cells.firstPointOf(side), normal];
      this.across.view()[stream.side] = first;
      for (let at = first; at < first + cells.edgeRule.length; at++)
        friction[at] = slip[at] / Math.sqrt(y * y * kxx[at] - 2 * x * y * kxy[at] + x * x * kyy[at]);
    }
  }
}
