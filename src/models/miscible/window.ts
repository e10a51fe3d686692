import { SiltflowError } from "../../core/errors.js";
import type { MiscibleSettings } from "./options.js";

/** The time in which an inlet or a component brings anything. */
export interface Window {
  from?: number;
  until?: number;
}

export const isWithin = ({ from = -Infinity, until = Infinity }: Window, time: number): boolean =>
  time >= from && time < until;

/** Refuses a window that ends before it starts. */
export function checkWindows({ wells, boundary, sources, components }: MiscibleSettings): void {
  for (const [group, members] of Object.entries({ wells, boundary, sources, components })) {
    for (const [name, { from, until } = {}] of Object.entries(members as Record<string, Window | undefined>))
      if (from !== undefined && until !== undefined && until <= from)
        throw new SiltflowError("bad-value", "This must be later than from.", {
          key: `${group}.${name}.until`,
        });
  }
}
