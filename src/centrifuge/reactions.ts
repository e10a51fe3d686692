// Reactions by mass action. Concentrations are by mass, so a reaction keeps their sum.
import { SiltflowError } from "../core/errors.js";
import { apply, type Expression } from "../core/formula/expression.js";
import { kinds } from "../core/quantities.js";
import { missingKey } from "../core/schema.js";
import { total } from "../core/statistics.js";
import { quote, suggest } from "../core/text.js";
import type { LawReader, Solute } from "./experiment.js";
import type { Sample } from "./options.js";

export interface Reaction {
  /** The mass that turns from reactants into products, in concentration per second. */
  rate: Expression;
  /** For each species, its share of that: negative for a reactant. They sum to 0. */
  shares: number[];
}

const MOST_ORDER = 20;

/** How many of each species one side of an equation holds. */
function countsOf(side: string, names: string[]): number[] {
  const counts = names.map(() => 0);
  for (const term of side.split("+").map((text) => text.trim())) {
    const [, count = "1", name] = names.includes(term)
      ? ["", "1", term]
      : (/^(?:([1-9]\d*)\s*\*?\s*)?(.*)$/s.exec(term) as string[]);
    if (!names.includes(name))
      throw new SiltflowError("bad-value", `There is no species ${quote(name)}.`, {
        key: "equation",
        hint: suggest(name, names),
      });
    counts[names.indexOf(name)] += Number(count);
  }
  if (total(counts) > MOST_ORDER)
    throw new SiltflowError("bad-value", `A side can hold at most ${MOST_ORDER} molecules.`, {
      key: "equation",
    });
  return counts;
}

function massShares(counts: number[], species: Solute[]): number[] {
  const isMixed = counts.filter(Boolean).length > 1;
  const masses = counts.map((count, k) => {
    const { molarMass, name } = species[k];
    if (count === 0 || !isMixed) return count;
    if (molarMass) return count * molarMass;
    throw new SiltflowError(
      "missing-key",
      `This needs the molarMass of ${quote(name)}, to share the mass that reacts.`,
      { key: "equation" },
    );
  });
  return masses.map((mass) => mass / total(masses));
}

export function reactionOf(
  { equation, forward, backward = 0, constant }: NonNullable<Sample["reactions"]>[number],
  species: Solute[],
  read: LawReader,
): Reaction {
  const sides = equation.split(/<?[=-]+>|[=⇌↔→⇄]/);
  if (sides.length !== 2)
    throw new SiltflowError("bad-value", `${quote(equation)} does not have two sides.`, {
      key: "equation",
      hint: 'Write it as "A + B = AB".',
    });
  if (forward === undefined && constant === undefined)
    throw missingKey("forward", "Or give constant and backward.");
  if (forward !== undefined && constant !== undefined)
    throw new SiltflowError("bad-value", "Give only one of forward and constant.");
  if (constant !== undefined && backward === 0)
    throw missingKey("backward", "The constant does not say how fast the reaction is.");
  const names = species.map(({ name }) => name);
  const [reactants, products] = sides.map((side) => countsOf(side, names));
  const associating = species.find(
    ({ oligomers }, k) => oligomers.length > 0 && reactants[k] + products[k] > 0,
  );
  if (associating)
    throw new SiltflowError(
      "unsupported",
      `${quote(associating.name)} has oligomers, so it cannot also react.`,
      { key: "equation", hint: "Make them species, with fast reactions." },
    );

  const rateOf = (law: NonNullable<typeof forward>, key: string): Expression => {
    if (typeof law === "number" && law < 0)
      throw new SiltflowError("bad-value", "This cannot be negative.", { key });
    return read(law, kinds.rateConstant, key);
  };
  const massAction = (coefficient: Expression, counts: number[]): Expression =>
    names
      .flatMap((name, k) => Array<Expression>(counts[k]).fill(name))
      .reduce((product, name) => apply("multiply", product, name), coefficient);
  const back = rateOf(backward, "backward");
  const ahead =
    forward === undefined ? apply("multiply", constant as number, back) : rateOf(forward, "forward");
  const [taken, made] = [reactants, products].map((counts) => massShares(counts, species));
  return {
    rate: apply("subtract", massAction(ahead, reactants), massAction(back, products)),
    shares: made.map((share, k) => share - taken[k]),
  };
}
