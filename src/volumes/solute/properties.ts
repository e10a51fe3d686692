// The keys for dispersion and retardation, and what they come to in each cell.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { section } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import type { Sites } from "../../mesh/coefficient.js";
import type { DispersionProperties } from "./dispersion.js";

const USUAL_TRANSVERSE_SHARE = 0.1;

export function dispersionSchema(measures: Measures) {
  const length = measures.field(kinds.length).optional();
  return section({
    longitudinal: length.describe("The dispersivity along the flow."),
    transverse: length.describe("Across it. A tenth of that unless given."),
    vertical: length.describe("Across it in planes that hold the z axis. As `transverse` unless given."),
    diffusion: measures
      .field(kinds.diffusivity)
      .optional()
      .describe("The coefficient of diffusion in the pores, tortuosity included."),
  }).prefault({});
}

type Dispersivity = "longitudinal" | "transverse" | "vertical";

/** `sample` gives the values of one that the user gave, and `keyOf` says where. */
export function dispersivitiesOf(
  { space, count, axisNames }: Sites,
  sample: (name: Dispersivity) => F64s | undefined,
  keyOf = (name: Dispersivity): string => `dispersion.${name}`,
): Pick<DispersionProperties, Dispersivity> {
  const [longitudinal, given, vertical] = (["longitudinal", "transverse", "vertical"] as const).map(sample);
  if (vertical && !axisNames.includes("z")) {
    throw new SiltflowError("unsupported", "The domain has no z axis.", {
      key: keyOf("vertical"),
      hint: "In a vertical section, give it as transverse.",
    });
  }
  if (given || !longitudinal) return { longitudinal, transverse: given, vertical };
  const transverse = space.f64(count);
  space.kernels.scale(count, USUAL_TRANSVERSE_SHARE, longitudinal, transverse);
  return { longitudinal, transverse, vertical };
}

/** What each cell's rock holds for a unit of concentration, in m³, from the retardation factor under `key`. */
export function retardingSorbent(cells: Sites, retardation: F64s, poreVolume: F64s, key: string): F64s {
  const { space, count: n } = cells;
  const cell = space.kernels.firstOutsideWhere(n, retardation, 1, Infinity, poreVolume);
  if (cell >= 0) {
    const reason = `This is ${formatNumber(retardation.view()[cell])} ${cells.describe(cell)}, but must be 1 or more.`;
    throw new SiltflowError("bad-value", reason, { key });
  }
  const sorbent = space.f64(n);
  space.kernels.scaleAndShift(n, 1, retardation, -1, sorbent);
  space.kernels.multiply(n, sorbent, poreVolume, sorbent);
  return sorbent;
}
