import type { F64List, F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { Coefficient } from "../../mesh/coefficient.js";
import { dispersivitiesOf } from "../../volumes/solute/properties.js";
import type { Layout } from "./layout.js";
import type { Settings } from "./options.js";
import { CellPoints, Law } from "../../elements/points.js";

/** The tensor of diffusion and dispersion at the points, with the porosity in it. */
export interface Dispersion {
  /** xx, xy and yy. */
  tensor: F64List;
  /** Whether it may change while the flow does not. */
  changes: boolean;
  update(time: number): void;
}

function givenTensor(
  { cells }: Layout,
  { tensor = {}, ...others }: Settings["dispersion"],
  [ux, uy]: F64s[],
): Dispersion {
  const [other] = Object.entries(others).find(([, field]) => field !== undefined) ?? [];
  if (other)
    throw new SiltflowError("bad-value", "dispersion.tensor takes the place of this.", {
      key: `dispersion.${other}`,
    });
  const laws = (["xx", "xy", "yy"] as const).map((pair) => {
    const [key, field] = [`dispersion.tensor.${pair}`, tensor[pair] ?? (pair === "xy" ? 0 : undefined)];
    if (field === undefined) throw missingKey(key);
    return Law.of(new CellPoints(cells, undefined, { ux, uy }), field, {
      key,
      kind: kinds.diffusivity,
      range: pair === "xy" ? "finite" : "nonNegative",
    });
  });
  const list = cells.space.list(laws.map((law) => law.at(0)));
  return {
    tensor: list,
    changes: laws.some(({ changes }) => changes),
    update(time) {
      for (const law of laws) law.at(time);
      const at = cells.space.kernels.firstSaddleTensor(ux.length, list);
      if (at < 0) return;
      throw new SiltflowError(
        "bad-value",
        `xy² is more than xx times yy ${new CellPoints(cells).describe(at)}.`,
        { key: "dispersion.tensor" },
      );
    },
  };
}

/** `velocity` is read anew at every update. */
export function dispersionOf(
  layout: Layout,
  given: Settings["dispersion"],
  porosity: F64s,
  velocity: F64s[],
): Dispersion {
  if (given.tensor) return givenTensor(layout, given, velocity);
  const { cells, bedPoints, streamPoints } = layout;
  const { space } = cells;
  const [bed, stream] = [bedPoints, streamPoints].map((mask) => new CellPoints(cells, mask));
  const sample = (
    sites: CellPoints,
    name: string,
    field: ResolvedField | undefined,
    kind: Kind,
  ): F64s | undefined =>
    field === undefined
      ? undefined
      : new Coefficient(sites, field, { key: `dispersion.${name}`, kind, range: "nonNegative" }).constant();
  const lengths = dispersivitiesOf(bed, (name) =>
    name === "vertical" ? undefined : sample(bed, name, given[name], kinds.length),
  );
  const { longitudinal = cells.atPoints(), transverse = longitudinal } = lengths;
  const diffusion = cells.atPoints();
  for (const [sites, name] of [
    [bed, "diffusion"],
    [stream, given.stream === undefined ? "diffusion" : "stream"],
  ] as const) {
    const own = sample(sites, name, given[name], kinds.diffusivity);
    if (own) space.kernels.addProducts(own.length, 1, porosity, own, diffusion);
  }
  const [flow, tensor] = [velocity, [0, 1, 2].map(() => cells.atPoints())].map((parts) => space.list(parts));
  return {
    tensor,
    changes: false,
    update: () =>
      space.kernels.dispersionAtPoints(diffusion.length, flow, diffusion, longitudinal, transverse, tensor),
  };
}
