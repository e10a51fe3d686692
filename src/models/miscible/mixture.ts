// The viscosity and density of the two fluids mixed, and other laws of the injected fluid's share c.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { locating, SiltflowError } from "../../core/errors.js";
import { compileFormula } from "../../core/formula/compile.js";
import { apply, dependsOn } from "../../core/formula/expression.js";
import { parseFormula } from "../../core/formula/parse.js";
import type { FieldFormula } from "../../core/measures.js";
import { missingKey } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import { parseUnit } from "../../core/units.js";
import type { MiscibleSettings } from "./options.js";

/** A positive property that is a number or a formula of c, in every cell. */
export class Law {
  readonly varies: boolean;
  readonly #values: F64s;
  readonly #evaluate: () => void;

  /** The law reads `concentration` anew at every call of `at`, and takes values outside [0, 1] as the nearer end. */
  constructor(
    private readonly space: Workspace,
    law: number | FieldFormula,
    private readonly concentration: F64s,
    private readonly key: string,
    private readonly highest = Number.MAX_VALUE,
  ) {
    const n = concentration.length;
    const { formula, unit = "" } = typeof law === "number" ? { formula: String(law) } : law;
    const parsed = locating({ key }, () => parseFormula(formula, ["c"]));
    const values = (this.#values = space.f64(n));
    const clip = compileFormula(space, apply("min", 1, apply("max", 0, "c")), () => concentration);
    const clipped = space.f64(n);
    const evaluate = compileFormula(space, apply("multiply", parsed, parseUnit(unit).factor), () => clipped);
    this.varies = dependsOn(parsed, "c");
    this.#evaluate = () => {
      clip({}, clipped);
      evaluate({}, values);
    };
    this.#update();
  }

  at(): F64s {
    if (this.varies) this.#update();
    return this.#values;
  }

  #update(): void {
    const values = this.#values;
    this.#evaluate();
    const cell = this.space.kernels.firstOutside(values.length, values, Number.MIN_VALUE, this.highest);
    if (cell < 0) return;
    const value = values.view()[cell];
    const shown = Number.isFinite(value) ? formatNumber(value) : "not a finite number";
    const where = this.varies ? ` at c = ${formatNumber(this.concentration.view()[cell])}` : "";
    const wanted = value > this.highest && value < Infinity ? `at most ${this.highest}` : "positive";
    throw new SiltflowError("bad-value", `This is ${shown}${where}, but must be ${wanted}.`, {
      key: this.key,
    });
  }
}

const RULES = {
  /** The quarter-power rule: the inverse fourth roots mix by volume. */
  viscosity(resident: number, injected: number): string {
    const root = `(1 + ${(resident / injected) ** 0.25 - 1} * c)`;
    return `${resident} / ${root}^4`;
  },
  /** Volumes add. */
  density: (resident: number, injected: number): string => `${resident} + ${injected - resident} * c`,
};

/** A property's law: the user's own, or else the usual rule between the two fluids. Undefined if neither is given. */
export function mixingLaw(
  fluids: MiscibleSettings["fluids"],
  property: keyof typeof RULES,
): number | FieldFormula | undefined {
  const [resident, injected] = [fluids.resident[property], fluids.injected[property]];
  if (resident === undefined && injected === undefined) return fluids[property];
  if (fluids[property] !== undefined) {
    throw new SiltflowError("bad-value", `This takes the place of each fluid's own ${property}.`, {
      key: `fluids.${property}`,
      hint: "Give one or the other.",
    });
  }
  if (resident === undefined || injected === undefined)
    throw missingKey(
      `fluids.${resident === undefined ? "resident" : "injected"}.${property}`,
      "The other fluid has one.",
    );
  return resident === injected ? resident : { formula: RULES[property](resident, injected) };
}
