import type { F64s } from "../../../bindings/workspace.js";
import { sumOver } from "../../elements/modes.js";
import type { Edge } from "./layout.js";
import type { Past } from "./past.js";
import type { StreamBedLedger } from "./result.js";
import type { Solute, SoluteRates } from "./solute.js";

/** The solute that has come and gone. The totals are stepped by the same formula as the solute, so that they add up. */
export class Ledger {
  /** The rate out through each named boundary, after the last step. */
  outflow: Record<string, number>;
  /** In and out: by sources, through all sides, and then through each named one. */
  readonly #totals: F64s;
  readonly #initial: number;
  #spilled = 0;

  constructor(
    private readonly solute: Solute,
    private readonly sides: [string, Edge[]][],
    private readonly past: Past,
  ) {
    this.#totals = past.space.f64(2 * (2 + sides.length));
    past.track(this.#totals);
    this.#initial = sumOver(solute.amounts(), (amount) => amount);
    this.outflow = Object.fromEntries(sides.map(([name]) => [name, 0]));
  }

  noteSpill(mass: number): void {
    this.#spilled += mass;
  }

  /** Enters the step that `past` is aimed at. */
  enter({ crossings, supplied, extracted }: SoluteRates): void {
    const bySide = this.sides.map(([, edges]) => edges.map(({ facet }) => crossings.get(facet) ?? [0, 0]));
    const ways = [[...crossings.values()], ...bySide].map((edges) =>
      [0, 1].map((way) => sumOver(edges, (rates) => rates[way])),
    );
    const totals = this.past.history(this.#totals, this.#totals).view();
    [supplied, extracted, ...ways.flat()].forEach(
      (rate, at) => (totals[at] = (totals[at] + rate) / this.past.rate),
    );
    this.outflow = Object.fromEntries(
      this.sides.map(([name], at) => [name, ways[at + 1][1] - ways[at + 1][0]]),
    );
  }

  read(): StreamBedLedger {
    const [[stream, bed], totals] = [this.solute.amounts(), this.#totals.read()];
    const [entered, left] = [4, 5].map((first) =>
      Object.fromEntries(this.sides.map(([name], at) => [name, totals[first + 2 * at]])),
    );
    return {
      initial: this.#initial,
      stored: stream + bed,
      stream,
      bed,
      entered,
      left,
      supplied: totals[0] + this.#spilled,
      extracted: totals[1],
    };
  }

  /** What is unaccounted for, relative to all that was there or came, or to `least` if that is more. */
  balance(least: number): number {
    const [{ initial, stored, supplied, extracted }, [, , entered, left]] = [
      this.read(),
      this.#totals.read(),
    ];
    const terms = [initial, supplied, entered, -stored, -extracted, -left];
    const lost = Math.abs(sumOver(terms, (term) => term));
    return lost && lost / Math.max(least, sumOver(terms, Math.abs) / 2);
  }
}
