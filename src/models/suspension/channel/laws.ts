// The mixture's laws as the explicit schemes read them, and the rates that bound their step.
import type { KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { intervalOf } from "../../../core/interpolate.js";
import { loadCurve, type Sampled, turnsOf } from "../../../solids/curves.js";
import type { Mixture } from "../mixture.js";

/**
 * A law that is cut off at the packing limit has waves of any speed there, which no explicit step can follow. The flux
 * is held under the line that gives them this many times the greatest settling velocity.
 */
const FASTEST_WAVE = 4;
/** A change of the flux's slope by less than this share is rounding. */
const NO_BEND = 1e-7;

const greatestOf = (values: Float64Array): number => values.reduce((most, own) => Math.max(most, own), 0);

function slopesOf(nodes: Float64Array, values: Float64Array): Float64Array {
  return nodes.subarray(1).map((node, at) => (values[at + 1] - values[at]) / (node - nodes[at]));
}

export class ChannelLaws {
  /** The greatest settling velocity, and the greatest |f′|, in m/s. */
  readonly fastestFall: number;
  readonly fastestWave: number;
  readonly #speed: Sampled;
  readonly #fluxes: Float64Array;
  readonly #slopes: Float64Array;
  /** For each interval of the primitive, its greatest slope up to there. */
  readonly #diffusivities: Float64Array;

  /** `start` is the mean concentration at the start, from which the sediment must rise at its true speed. */
  constructor(
    private readonly mixture: Mixture,
    start: number,
  ) {
    const { speed, primitive, limit } = mixture;
    const { nodes } = speed;
    this.fastestFall = greatestOf(speed.values);
    const rising = start < limit ? (start * speed.values[intervalOf(nodes, start)]) / (limit - start) : 0;
    const steepest = Math.max(FASTEST_WAVE * this.fastestFall, 2 * rising);
    const values = speed.values.map((own, at) => Math.min(own, steepest * (limit / nodes[at] - 1)));
    this.#speed = { ...speed, values };
    this.#fluxes = values.map((own, at) => own * nodes[at]);
    this.#slopes = slopesOf(nodes, this.#fluxes);
    this.fastestWave = Math.max(values[0], greatestOf(this.#slopes.map(Math.abs)));
    let most = 0;
    this.#diffusivities = slopesOf(primitive.nodes, primitive.values).map(
      (own) => (most = Math.max(most, own)),
    );
  }

  /** The greatest coefficient of diffusion up to a concentration, in m²/s. */
  diffusivityUpTo(fraction: number): number {
    const { primitive, clearDiffusivity } = this.mixture;
    return clearDiffusivity + this.#diffusivities[intervalOf(primitive.nodes, fraction)];
  }

  load(space: Workspace): KernelRecord<"ChannelLaws"> {
    const { primitive, clearDiffusivity, spreads } = this.mixture;
    const { nodes } = this.#speed;
    const turns = turnsOf(this.#fluxes);
    const bends = [0, ...turnsOf(this.#slopes, NO_BEND).filter(Boolean), nodes.length - 1];
    return space.record("ChannelLaws", {
      velocity: loadCurve(space, this.#speed),
      primitive: loadCurve(space, primitive),
      isDiffusive: Number(spreads),
      constants: space.f64From([clearDiffusivity, this.fastestWave]),
      turnCount: turns.length,
      turns: space.f64From(turns.flatMap((node) => [nodes[node], this.#fluxes[node]])),
      nodes: space.f64From(nodes),
      fluxes: space.f64From(this.#fluxes),
      slopes: space.f64From(this.#slopes),
      bendCount: bends.length,
      bends: space.i32From(bends),
    });
  }
}
