import type { F64s } from "../../../bindings/workspace.js";
import type { SoluteRates } from "./rates.js";

/** The share of the longest monotone step that is taken. At the limit itself a chequerboard would never fade. */
const SAFETY = 0.9;
/** The Courant number, summed over a cell's faces, up to which the limited fluxes are monotone. */
const COURANT = SAFETY / 2;
/** The implicit cells may add this share of the numerical dispersion that upwinding would have everywhere. */
const SMEARING = 0.01;
/** And this share of the most that it has had, so that the last traces of a front do not hold the step down. */
const TRACES = 1e-6;
const BINS = 64;

/** How long a step the flow allows. */
export class StepLimits {
  /** With everything explicit, in s. */
  explicit = Infinity;
  /** How often each cell's solute is replaced in a second, and the most of that. */
  readonly #turnover: F64s;
  #fastest = 0;
  readonly #bins: F64s;
  #mostUpwinding = 0;

  constructor(private readonly rates: SoluteRates) {
    this.#turnover = rates.padding.array();
    this.#bins = rates.padding.space.f64(BINS);
  }

  /** Call it when the flow has changed. `capacity` is the least that the cells may have. */
  update(capacity: F64s): void {
    const { padding, exchange, throughput, decay } = this.rates;
    const { combine, divide, maxAbs } = padding.space.kernels;
    const [{ size }, rate] = [padding, this.#turnover];
    divide(size, exchange, capacity, rate);
    if (decay) combine(size, 1, rate, 1, decay, rate);
    this.explicit = SAFETY / maxAbs(size, rate);
    divide(size, throughput, capacity, rate);
    this.#fastest = maxAbs(size, rate);
  }

  /**
   * With the fastest cells implicit, as far as that smears little: they are tiny, or dispersion outweighs the flow
   * in them, or their concentration is level to within `noise`.
   */
  implicit(concentration: F64s, noise: number): number {
    const { binSoluteSmearing } = this.rates.padding.space.kernels;
    this.#bins.fill(0);
    let upwinding = 0;
    for (const { record } of this.rates.passages)
      upwinding += binSoluteSmearing(
        record,
        concentration,
        this.#turnover,
        this.#fastest,
        noise,
        BINS,
        this.#bins,
      );
    this.#mostUpwinding = Math.max(this.#mostUpwinding, upwinding);
    let allowed = SMEARING * upwinding + TRACES * this.#mostUpwinding;
    const halvings = this.#bins.view().findIndex((smeared) => (allowed -= smeared) < 0);
    return halvings < 0 ? Infinity : (COURANT * 2 ** halvings) / this.#fastest;
  }

  /** Makes implicit the share of each flux that a step of that length cannot follow. */
  split(length: number): void {
    for (const { record } of this.rates.passages)
      this.rates.padding.space.kernels.splitPassages(record, this.#turnover, COURANT / length);
  }
}
