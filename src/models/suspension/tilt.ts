import type { F64s, Workspace } from "../../../bindings/workspace.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient } from "../../mesh/coefficient.js";

/** The direction of gravity in the vessel's frame, which may turn in time. */
export class Tilt {
  readonly angle: Coefficient;

  constructor(
    space: Workspace,
    given: ResolvedField,
    private readonly dimension: number,
  ) {
    const anywhere = {
      space,
      count: 1,
      noun: "point" as const,
      axisNames: [],
      mask: undefined,
      coordinate: (): undefined => undefined,
      call: (valueAt: (time: number) => number, time: number, out: F64s): void =>
        void out.fill(valueAt(time)),
      describe: (): string => "here",
    };
    this.angle = new Coefficient(anywhere, given, { key: "tilt", kind: kinds.angle });
  }

  /** The unit vector along gravity, by axis. */
  down(time: number): number[] {
    const [angle] = this.angle.at(time).view();
    return [Math.sin(angle), ...(this.dimension === 3 ? [0] : []), -Math.cos(angle)];
  }
}
