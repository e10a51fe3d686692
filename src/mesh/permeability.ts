// The forms that rock.permeability may take, brought to the one that a scheme wants.
import {
  type AxisName,
  type ByAxis,
  isByAxis,
  isTensor,
  type ResolvedField,
  type Tensor,
} from "../core/measures.js";
import { kinds } from "../core/quantities.js";
import { missingKey, requireKnownKeys } from "../core/schema.js";
import { Coefficient, components, type Sites } from "./coefficient.js";

export type Permeability = ResolvedField | ByAxis<ResolvedField> | Tensor<ResolvedField> | undefined;
const KEY = "rock.permeability";

/** "xx", "xy" and so on, for each row and each column from that row on. */
const pairsOf = (axisNames: AxisName[]): string[] =>
  axisNames.flatMap((row, at) => axisNames.slice(at).map((column) => row + column));

/** For a tensor that is known to have nothing off its diagonal. */
export function diagonalOf(
  { axisNames }: Pick<Sites, "axisNames">,
  given: Permeability,
): ResolvedField | ByAxis<ResolvedField> | undefined {
  if (!isTensor(given)) return given as ResolvedField | ByAxis<ResolvedField> | undefined;
  requireKnownKeys(given, pairsOf(axisNames), KEY);
  return Object.fromEntries(
    axisNames.map((axis) => [axis, (given as Record<string, ResolvedField>)[axis + axis]]),
  );
}

/** The fields that it is made of. */
export function partsOf(given: NonNullable<Permeability>): ResolvedField[] {
  return isTensor(given) || isByAxis(given) ? Object.values(given) : [given as ResolvedField];
}

/** A coefficient for each part that is given, under "xx", "xy" and so on. Those that are alike are one. */
export function tensorOf(sites: Sites, given: Permeability): Map<string, Coefficient> {
  const { axisNames } = sites;
  const sample = (field: ResolvedField | undefined, key: string, range?: "nonNegative"): Coefficient => {
    if (field === undefined) throw missingKey(key);
    return new Coefficient(sites, field, { key, kind: kinds.permeability, range });
  };
  if (isTensor(given)) {
    const pairs = pairsOf(axisNames);
    requireKnownKeys(given, pairs, KEY);
    return new Map(
      pairs.flatMap((pair) => {
        const field = (given as Tensor<ResolvedField>)[pair as "xx"];
        const isDiagonal = pair[0] === pair[1];
        return isDiagonal || field
          ? [[pair, sample(field, `${KEY}.${pair}`, isDiagonal ? "nonNegative" : undefined)]]
          : [];
      }),
    );
  }
  const diagonal = isByAxis(given)
    ? components(sites, given as ByAxis<ResolvedField>, KEY).map((field, axis) =>
        sample(field, `${KEY}.${axisNames[axis]}`, "nonNegative"),
      )
    : Array<Coefficient>(axisNames.length).fill(
        sample(given as ResolvedField | undefined, KEY, "nonNegative"),
      );
  return new Map(axisNames.map((axis, at) => [axis + axis, diagonal[at]]));
}

/** As results hold it: the diagonal under "x", "y" and "z", and any other parts under "xy" and so on. */
export function permeabilityFields(
  tensor: Map<string, Coefficient>,
  time: number,
): Record<string, Float64Array> {
  const copies = new Map([...new Set(tensor.values())].map((part) => [part, part.at(time).read()]));
  return Object.fromEntries(
    [...tensor].map(([pair, part]) => [
      pair[0] === pair[1] ? pair[0] : pair,
      copies.get(part) as Float64Array,
    ]),
  );
}
