import type { F64s } from "../../../../bindings/workspace.js";
import { locating, SiltflowError } from "../../../core/errors.js";
import { compileFormula } from "../../../core/formula/compile.js";
import { dependsOn } from "../../../core/formula/expression.js";
import { parseFormula } from "../../../core/formula/parse.js";
import { formatNumber } from "../../../core/text.js";
import type { Lattice } from "../../../volumes/lattice.js";
import type { Law } from "../options.js";

/** Names for the unknown: the field's own, and the one of conservation laws. */
const UNKNOWNS = ["c", "u"];

/** A user's law of the concentration, at a lattice of points. */
export class SampledLaw {
  readonly usesTime: boolean;
  readonly usesConcentration: boolean;
  /** The concentration at each point, which the caller sets. */
  readonly input: F64s;
  readonly #evaluate: (time: number, out: F64s) => void;

  constructor(
    private readonly sites: Lattice,
    law: Law,
    private readonly key: string,
  ) {
    const input = (this.input = sites.space.f64(sites.count));
    if (typeof law === "function") {
      [this.usesTime, this.usesConcentration] = [
        law.length === 0 || law.length > sites.axisNames.length + 1,
        true,
      ];
      this.#evaluate = (time, out) => {
        const values = input.view();
        let site = 0;
        sites.call((...coordinates) => law(values[site++], ...coordinates), time, out);
      };
      return;
    }
    const parsed = locating({ key }, () =>
      parseFormula(String(typeof law === "object" ? law.formula : law), [
        ...UNKNOWNS,
        ...sites.axisNames,
        "t",
      ]),
    );
    const run = compileFormula(sites.space, parsed, (name) =>
      UNKNOWNS.includes(name) ? input : sites.coordinate(name),
    );
    [this.usesTime, this.usesConcentration] = [
      dependsOn(parsed, "t"),
      UNKNOWNS.some((name) => dependsOn(parsed, name)),
    ];
    this.#evaluate = (t, out) => run({ t }, out);
  }

  /** out = the law at `input`. It is 0 where the sites' mask is. */
  evaluate(time: number, out: F64s): F64s {
    const { space, mask } = this.sites;
    this.#evaluate(time, out);
    if (mask) space.kernels.keepWhere(out.length, mask, out);
    const site = space.kernels.firstOutside(out.length, out, -Number.MAX_VALUE, Number.MAX_VALUE);
    if (site < 0) return out;
    const where = `for c = ${formatNumber(this.input.view()[site])} ${this.sites.describe(site)}, at t = ${formatNumber(time)} s`;
    throw new SiltflowError("bad-value", `This is not a finite number ${where}.`, { key: this.key });
  }

  /** out = its slope from one concentration to another, which are the same at every point. */
  slope(time: number, from: number, to: number, out: F64s): F64s {
    return this.sites.space.scratch((scope) => {
      this.input.fill(from);
      const start = this.evaluate(time, scope.f64(out.length, "unset"));
      this.input.fill(to);
      scope.kernels.combine(out.length, 1, this.evaluate(time, out), -1, start, out);
      scope.kernels.scale(out.length, 1 / (to - from), out, out);
      return out;
    });
  }
}
