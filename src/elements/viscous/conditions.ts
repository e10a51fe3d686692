// What the keys of a side prescribe.
import { Holds } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ViscousSide } from "./options.js";

const TYPES = ["velocity", "flux", "inflow", "pressure", "traction"] as const;

export interface Condition {
  /** Undefined for the outer sides that no name covers. */
  name: string | undefined;
  type: (typeof TYPES)[number] | "wall";
  given: ViscousSide;
  /** The bits of `Holds`. */
  holds: number;
}

export function conditionOf(name: string | undefined, given: ViscousSide): Condition {
  const key = `boundary.${name}`;
  const types = TYPES.filter(
    (each) => (each === "inflow" ? (given.plugFlow ?? given.inflow) : given[each]) !== undefined,
  );
  if (types.length > 1)
    throw new SiltflowError("bad-value", `A side cannot have both ${types[0]} and ${types[1]}.`, {
      key,
      hint: `It takes one of ${TYPES.join(", ")}, or none to be a wall.`,
    });
  const type = types.at(0) ?? "wall";
  if (given.slip && (type === "velocity" || type === "traction"))
    throw new SiltflowError("bad-value", `A side's ${type} already says what happens along it.`, {
      key: `${key}.slip`,
      hint: `To give only the part across it, use ${type === "velocity" ? "flux" : "pressure"}.`,
    });
  const isOpen = given.inflow !== undefined || type === "pressure" || type === "traction";
  const isSmooth = given.slip || type === "traction";
  return { name, type, given, holds: (isOpen ? 0 : Holds.Normal) | (isSmooth ? 0 : Holds.Tangent) };
}
