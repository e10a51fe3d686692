import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import type { Meaning } from "../../mesh/coefficient.js";
import type { FlowSettings } from "./options.js";

const KINDS = { pressure: kinds.pressure, flux: kinds.velocity, inflow: kinds.volumeRate };

export interface Condition {
  name: string;
  type: keyof typeof KINDS;
  field: ResolvedField;
  meaning: Meaning;
}

/** The one condition of each side that has any. */
export function conditionsOf(boundary: FlowSettings["boundary"]): Condition[] {
  return Object.entries(boundary).flatMap(([name, given]) => {
    if (!given) return [];
    const [type, ...others] = (["pressure", "flux", "inflow"] as const).filter(
      (each) => given[each] !== undefined,
    );
    if (type && others.length === 0)
      return {
        name,
        type,
        field: given[type] ?? 0,
        meaning: { key: `boundary.${name}.${type}`, kind: KINDS[type] },
      };
    throw new SiltflowError("bad-value", "A side takes exactly one of pressure, flux and inflow.", {
      key: `boundary.${name}`,
      hint: "Leave a side out to close it.",
    });
  });
}

export function cannotFlowIn(name: string): SiltflowError {
  return new SiltflowError("bad-value", "Nothing can flow in: no active, permeable cell touches this side.", {
    key: `boundary.${name}`,
  });
}

export const hasNoEffect = (name: string): string =>
  `No active, permeable cell touches ${name}, so its condition has no effect.`;
