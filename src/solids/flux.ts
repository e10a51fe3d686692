import { interpolate } from "../core/interpolate.js";
import { FLAT, type Sampled, turnsOf } from "./curves.js";
import type { Material } from "./material.js";

/** A slope that changes by more than this factor at a node has a kink there. */
const KINKED = 3;

/** A change of the flux's slope by less than this share is no bend. */
const SLIGHT_BEND = 0.05;

/** What a scheme must know of the batch flux f = φ v(φ − shift), and of compression. */
export class SettlingFlux {
  /** D = ∫ d dφ from the gel point, in m²/s, with d = v σ′/(Δρ g). */
  readonly primitive: Sampled;
  /** Where the slope of f or D jumps, or that of f turns. Newton's method can circle about these unless it stops at them. */
  readonly kinks: number[] = [];
  /** The concentration of the greatest flux. */
  readonly peak: number;
  /** The nodes of the velocity's table at which f has a peak or a trough, in turn. */
  readonly #turns: number[];

  /** `reference` is the concentration of the first feed or of the start, of which a share does not settle. */
  constructor(
    readonly material: Material,
    reference: number,
  ) {
    const { nodes, values } = material.velocityCurve;
    const shift = material.unsettleable * reference;
    this.#turns = turnsOf(
      nodes.map((_, node) => this.#fluxAt(node, shift)),
      FLAT,
    );
    this.peak = this.turns(shift).reduce((best, turn) => (turn[1] > best[1] ? turn : best))[0];
    // A law that is cut off at a packing limit falls to 0 within one interval.
    const stop = values.findLastIndex(Boolean);
    if (values[stop] > (1 - 1 / KINKED) * values[stop - 1] && values[stop] > FLAT * values[0])
      this.kinks.push(
        Math.max(nodes[stop], Math.min(nodes[stop] + shift, (nodes[stop] + material.limit) / 2)),
      );
    this.#findInflections(shift);
    this.primitive = this.#integrateCompression(shift);
  }

  /** In m/s, from the table that the schemes read. */
  speed(fraction: number, shift: number): number {
    const { nodes, values } = this.material.velocityCurve;
    return interpolate(nodes, values, Math.max(fraction - shift, 2 * fraction - this.material.limit));
  }

  /** The concentration and flux of each peak and trough. They move a little with the shift, and are followed. */
  turns(shift: number): [number, number][] {
    return this.#turns.map((from, turn) => {
      const height = (node: number): number => (turn % 2 === 0 ? 1 : -1) * this.#fluxAt(node, shift);
      let node = from;
      for (const way of [1, -1]) while (height(node + way) > height(node)) node += way;
      return [this.#fractionAt(node, shift), this.#fluxAt(node, shift)];
    });
  }

  #fractionAt(node: number, shift: number): number {
    const settleable = this.material.velocityCurve.nodes[node];
    return Math.min(settleable + shift, (settleable + this.material.limit) / 2);
  }

  #fluxAt(node: number, shift: number): number {
    return this.#fractionAt(node, shift) * this.material.velocityCurve.values[node];
  }

  #findInflections(shift: number): void {
    const slopes = this.material.velocityCurve.nodes
      .subarray(1)
      .map(
        (_, node) =>
          (this.#fluxAt(node + 1, shift) - this.#fluxAt(node, shift)) /
          (this.#fractionAt(node + 1, shift) - this.#fractionAt(node, shift)),
      );
    const bends = turnsOf(slopes, SLIGHT_BEND).filter((node) => node > 0);
    this.kinks.push(...bends.map((node) => this.#fractionAt(node, shift)));
  }

  #integrateCompression(shift: number): Sampled {
    const { stressCurve } = this.material;
    if (!stressCurve)
      return { origin: 1, first: 0, nodes: Float64Array.of(1), values: Float64Array.of(0), beyond: 0 };
    const { nodes, values: stress } = stressCurve;
    const [values, { weight }] = [new Float64Array(nodes.length), this.material];
    let slope = 0;
    for (let node = 1; node < nodes.length; node++) {
      const speed = this.speed((nodes[node - 1] + nodes[node]) / 2, shift);
      const rise = (speed * (stress[node] - stress[node - 1])) / weight;
      values[node] = values[node - 1] + rise;
      const next = rise / (nodes[node] - nodes[node - 1]);
      const isKinked = next > KINKED * slope || slope > KINKED * next;
      if (isKinked && rise > FLAT * values[node]) this.kinks.push(nodes[node - 1]);
      slope = next;
    }
    return { ...stressCurve, values, beyond: slope };
  }
}
