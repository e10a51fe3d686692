import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { Random } from "../../core/random.js";
import type { Cells } from "./cells.js";
import type { AcidizingSettings } from "./options.js";

type Heterogeneity = NonNullable<AcidizingSettings["rock"]["heterogeneity"]>;

const WAVES = 600;

/**
 * A normal field with a correlation of exp(-(distance / length)²), as a sum of random waves. It is a function of
 * position, so a finer grid sees the same rock.
 */
function normalField({ space, sites, count }: Cells, lengths: number[], random: Random): Float64Array {
  const { axisNames } = sites;
  if (lengths.length !== 1 && lengths.length !== axisNames.length) {
    throw new SiltflowError(
      "bad-value",
      `This needs one value, or one for each of ${axisNames.join(", ")}, and has ${lengths.length}.`,
      { key: "rock.heterogeneity.correlationLength" },
    );
  }
  const coordinates = axisNames.map((name) => sites.coordinate(name));
  return space.scratch((scope) => {
    const [sum, none] = [scope.f64(count + 1), scope.f64(count)];
    const [x, y, z] = [0, 1, 2].map((axis) => coordinates[axis] ?? none);
    for (let wave = 0; wave < WAVES; wave++) {
      const [alongX, alongY, alongZ] = [0, 1, 2].map(
        (axis) => random.normal() / (Math.SQRT2 * Math.PI * (lengths[axis] ?? lengths[0])),
      );
      scope.kernels.coreAddWave(count, random.uniform(), alongX, alongY, alongZ, x, y, z, sum);
    }
    scope.kernels.scale(count, Math.sqrt(2 / WAVES), sum, sum);
    return sum.read().subarray(0, count);
  });
}

/** Adds to each cell's porosity a random number, spread evenly within the amplitude. */
export function addHeterogeneity(
  cells: Cells,
  { amplitude, correlationLength, seed }: Heterogeneity,
  porosity: F64s,
): void {
  const random = new Random(seed);
  // The hyperbolic tangent is within 4e-4 of 2Φ - 1, which makes a normal variable even.
  const noise = correlationLength
    ? normalField(cells, correlationLength, random).map((value) =>
        Math.tanh(Math.sqrt(2 / Math.PI) * (value + 0.044715 * value ** 3)),
      )
    : new Float64Array(cells.count).map(() => 2 * random.uniform() - 1);
  cells.space.scratch((scope) =>
    scope.kernels.addProducts(cells.count, amplitude, scope.f64From(noise), cells.mask, porosity),
  );
}
