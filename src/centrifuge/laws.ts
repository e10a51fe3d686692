// The laws of species that affect each other, compiled to run at every node with their derivatives.
import type { F64List, F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { compileFormula, type Evaluator } from "../core/formula/compile.js";
import { differentiate } from "../core/formula/differentiate.js";
import { apply, type Expression, fold } from "../core/formula/expression.js";
import { inUnit } from "../core/presentation.js";
import { formatNumber } from "../core/text.js";
import type { Experiment, Solute } from "./experiment.js";
import type { Profile } from "./profile.js";

const sum = (terms: Expression[]): Expression =>
  terms.length === 0 ? 0 : terms.reduce((a, b) => apply("add", a, b));
const times = (...factors: Expression[]): Expression => factors.reduce((a, b) => apply("multiply", a, b));
const raised = (base: Expression, power: number): Expression =>
  times(1, ...Array<Expression>(power).fill(base));
/** Rounding leaves concentrations a little below 0, where a root or a power would be NaN. */
const notNegative = (value: Expression): Expression => apply("max", value, 1e-200);

function substitute(root: Expression, replacements: Map<string, Expression>): Expression {
  return fold<Expression>(
    root,
    (leaf) => (typeof leaf === "string" ? (replacements.get(leaf) ?? leaf) : leaf),
    ({ operator }, operands) => ({ operator, operands }),
  );
}

/** No user's name can be one of these, since they hold a space. */
const own = (what: "c" | "total" | "monomer" | "slope", k: number): string => `${what} ${k}`;

/**
 * s c and D of one species. With oligomers they are the averages of Todd and Haschemeyer's equations 3 and 4.
 * The free monomer is written as its tangent in c, so that differentiation gives the chain rule.
 */
function transportOf(
  { s, D, ks, kD, oligomers }: Solute,
  k: number,
  total: Expression,
): { drift: Expression; diffusion: Expression } {
  let [drift, diffusion] = [times(s, own("c", k)), D];
  if (oligomers.length > 0) {
    const monomer = apply(
      "add",
      own("monomer", k),
      times(own("slope", k), apply("subtract", own("c", k), own("total", k))),
    );
    const all = [{ size: 1, constant: 1, s, D }, ...oligomers];
    const growth = all.map(({ size, constant }) =>
      times(size * constant, raised(notNegative(monomer), size - 1)),
    );
    drift = sum(all.map((each, j) => times(each.s, growth[j], 1 / each.size, monomer)));
    diffusion = apply("divide", sum(all.map((each, j) => times(each.D, growth[j]))), sum(growth));
  }
  if (ks) drift = apply("divide", drift, apply("add", 1, times(ks, total)));
  if (kD) diffusion = times(diffusion, apply("add", 1, times(kD, total)));
  return { drift, diffusion };
}

type Term = "drift" | "diffusion" | "source";
type Tables = Record<Term, F64s[]>;

/** Evaluates s c, D and the sources, and their slopes, at the nodes of a profile. */
export class Laws {
  readonly values: KernelRecord<"NodalLaws">;
  readonly slopes: KernelRecord<"NodalLaws">;
  readonly diffusion: F64List;
  readonly #tables: Tables;
  readonly #slopeTables: Tables;
  readonly #inputs = new Map<string, F64s>();
  readonly #concentrations: F64List;
  readonly #associations: ((count: number) => void)[] = [];
  readonly #valueSteps: [Evaluator, F64s][] = [];
  readonly #slopeSteps: [Evaluator, F64s][] = [];

  /** `radius` is the array in which the nodes will be, and its length is the most that there can be. */
  constructor(
    private readonly space: Workspace,
    private readonly experiment: Experiment,
    radius: F64s,
  ) {
    const { species, reactions } = experiment;
    const nodal = (): F64s => space.f64(radius.length, "unset");
    const concentrations = species.map(nodal);
    this.#concentrations = space.list(concentrations);
    this.#inputs.set("r", radius);
    species.forEach(({ oligomers }, k) => {
      this.#inputs.set(own("c", k), concentrations[k]);
      if (oligomers.length === 0) return;
      const constants = Array.from({ length: Math.max(...oligomers.map(({ size }) => size)) }, (_, j) =>
        oligomers.reduce(
          (constant, each) => constant + (each.size === j + 1 ? each.constant : 0),
          Number(j === 0),
        ),
      );
      const [stored, monomer, slope] = [space.f64From(constants), nodal(), nodal()];
      this.#inputs
        .set(own("total", k), concentrations[k])
        .set(own("monomer", k), monomer)
        .set(own("slope", k), slope);
      this.#associations.push((count) =>
        space.kernels.freeMonomer(count, concentrations[k], constants.length, stored, monomer, slope),
      );
    });

    const total = notNegative(sum(species.map((_, k) => own("c", k))));
    const meanings = (guard: (value: Expression) => Expression): Map<string, Expression> =>
      new Map([["c", total], ...species.map(({ name }, k) => [name, guard(own("c", k))] as const)]);
    const moving = species.map((solute, k) => transportOf(solute, k, total));
    const rates = reactions.map(({ rate }) =>
      substitute(
        rate,
        meanings((value) => value),
      ),
    );
    const terms: Record<Term, Expression[]> = {
      drift: moving.map(({ drift }) => substitute(drift, meanings(notNegative))),
      diffusion: moving.map(({ diffusion }) => substitute(diffusion, meanings(notNegative))),
      source: species.map((_, k) =>
        sum(reactions.flatMap(({ shares }, j) => (shares[k] ? times(shares[k], rates[j]) : []))),
      ),
    };

    const zeros = space.f64(radius.length);
    const tabulate = (steps: [Evaluator, F64s][], expand: (term: Expression) => Expression[]): Tables => {
      const [drift, diffusion, source] = Object.values(terms).map((list) =>
        list.flatMap(expand).map((expression) => {
          if (expression === 0) return zeros;
          steps.push([compileFormula(space, expression, (name) => this.#inputs.get(name)), nodal()]);
          return steps[steps.length - 1][1];
        }),
      );
      return { drift, diffusion, source };
    };
    this.#tables = tabulate(this.#valueSteps, (term) => [term]);
    this.#slopeTables = tabulate(this.#slopeSteps, (term) =>
      species.map((_, j) => differentiate(term, own("c", j))),
    );
    [this.values, this.slopes] = [this.#tables, this.#slopeTables].map(({ drift, diffusion, source }) =>
      space.record("NodalLaws", {
        drift: space.list(drift),
        diffusion: space.list(diffusion),
        source: space.list(source),
      }),
    );
    this.diffusion = space.list(this.#tables.diffusion);
  }

  evaluate({ mesh: { count }, lanes, values }: Profile, omega: number, withSlopes = false): void {
    this.space.kernels.separateSpecies(count, lanes, values, this.#concentrations);
    for (const associate of this.#associations) associate(count);
    const scalars = { ...this.experiment.parameters, omega };
    for (const [evaluate, out] of this.#valueSteps) evaluate(scalars, out, count);
    if (withSlopes) for (const [evaluate, out] of this.#slopeSteps) evaluate(scalars, out, count);
  }

  /** Each species' s and D at a node, as last evaluated with slopes. The s is that of a small disturbance. */
  at(node: number): { s: number; D: number }[] {
    const { length } = this.experiment.species;
    return this.#tables.diffusion.map((diffusion, k) => ({
      s: this.#slopeTables.drift[k * (length + 1)].view()[node],
      D: diffusion.view()[node],
    }));
  }

  /** Refuses laws that, as last evaluated, are not finite or give a D that is not positive. */
  requireSound({ mesh: { count, radius } }: Profile, time: number): void {
    const checks = [
      ["drift", "s", -Number.MAX_VALUE],
      ["diffusion", "D", Number.MIN_VALUE],
      ["source", "", -Number.MAX_VALUE],
    ] as const;
    for (const [term, key, lowest] of checks) {
      this.#tables[term].forEach((values, k) => {
        const node = this.space.kernels.firstOutside(count, values, lowest, Number.MAX_VALUE);
        if (node < 0) return;
        const concentration = (this.#inputs.get(own("c", k)) as F64s).view()[node];
        const place = `at ${inUnit(radius.view()[node], "cm")} cm and ${formatNumber(time, 4)} s, where the concentration is ${formatNumber(concentration, 4)}`;
        throw new SiltflowError("bad-value", `This is not ${key === "D" ? "positive" : "finite"} ${place}.`, {
          key: key ? `species.${k}.${key}` : "reactions",
          hint: "A law must hold in the layer at the wall too, where the concentration is many times the loading.",
        });
      });
    }
  }
}
