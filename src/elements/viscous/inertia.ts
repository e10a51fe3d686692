import { formatNumber } from "../../core/text.js";

/** Above this Reynolds number, the inertia that Stokes's equations leave out begins to show. */
const CREEPING = 1;

/** A warning if the flow does not creep, and otherwise none. */
export function inertiaWarnings(reynolds: number): string[] {
  if (!(reynolds > CREEPING)) return [];
  return [
    `The Reynolds number is ${formatNumber(reynolds, 3)}. Above about ${CREEPING}, the inertia that creeping flow leaves out matters wherever the fluid turns or changes speed.`,
  ];
}
