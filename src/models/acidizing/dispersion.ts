// The dispersion tensor times the porosity: (φ D + w α_T |u|) I + w (α_L - α_T) u uᵀ / |u|. The weight w is 1, as in Bear's
// tensor and the other models, or φ in the papers' schemes.
import type { F64s } from "../../../bindings/workspace.js";
import type { Cells } from "./cells.js";
import type { Flow } from "./flow.js";
import type { AcidizingSettings } from "./options.js";

const USUAL_TRANSVERSE_SHARE = 0.1;

export class Dispersion {
  /** By the cells' links: the tensor's diagonal as conductances, in m³/s. */
  readonly conductances: F64s[];
  /** By the links, if the tensor has entries off its diagonal: what `findCrossFluxes` sets. */
  readonly crossFluxes: F64s[] | undefined;
  readonly #transverse: number;
  readonly #isotropic: F64s;
  /** The multiple of u uᵀ. */
  readonly #directed: F64s;
  readonly #spare: F64s;

  constructor(
    private readonly cells: Cells,
    private readonly flow: Flow,
    private readonly options: AcidizingSettings["dispersion"],
    private readonly isPapers: boolean,
  ) {
    const { length } = cells.links;
    this.#transverse = options.transverse ?? USUAL_TRANSVERSE_SHARE * options.longitudinal;
    this.conductances = cells.arrays(length);
    if (length > 1 && options.longitudinal !== this.#transverse) this.crossFluxes = cells.arrays(length);
    [this.#isotropic, this.#directed, this.#spare] = cells.arrays(3);
  }

  followFlow(porosity: F64s): void {
    const { space, size, links, mask } = this.cells;
    const { addProducts, coreInterpolate, coreSeriesConductance, divide, multiply, scale } = space.kernels;
    const { longitudinal, diffusion } = this.options;
    const moving = longitudinal > 0 || this.#transverse > 0 ? this.flow.velocities() : undefined;
    scale(size, diffusion, porosity, this.#isotropic);
    if (moving) {
      const weight = this.isPapers ? porosity : mask;
      addProducts(size, this.#transverse, weight, moving.speed, this.#isotropic);
      scale(size, longitudinal - this.#transverse, weight, this.#directed);
      divide(size, this.#directed, moving.speed, this.#directed);
    }
    links.forEach(({ record, shape }, at) => {
      const conductance = this.conductances[at];
      const diagonal = moving ? this.#diagonal(moving.axes[at]) : this.#isotropic;
      if (!this.isPapers) return coreSeriesConductance(record, diagonal, conductance);
      coreInterpolate(record, diagonal, conductance);
      multiply(size, shape, conductance, conductance);
    });
  }

  /** The acid that the gradients along the other axes drive through each face. */
  findCrossFluxes(concentration: F64s): void {
    const fluxes = this.crossFluxes;
    if (!fluxes) return;
    const { space, size, links } = this.cells;
    const { combine, coreInterpolate, coreSlopeAlongFlow, keepWhere, multiply } = space.kernels;
    const { axes } = this.flow.velocities();
    const [total, density] = [this.#isotropic.fill(0), this.#spare];
    links.forEach(({ record }, at) => {
      coreSlopeAlongFlow(record, axes[at], concentration, fluxes[at]);
      combine(size, 1, total, 1, fluxes[at], total);
    });
    links.forEach(({ record, area, shape }, at) => {
      combine(size, 1, fluxes[at], -1, total, density);
      for (const factor of [axes[at], this.#directed]) multiply(size, factor, density, density);
      coreInterpolate(record, density, fluxes[at]);
      multiply(size, area, fluxes[at], fluxes[at]);
      keepWhere(size, shape, fluxes[at]);
    });
  }

  #diagonal(velocity: F64s): F64s {
    const { space, size } = this.cells;
    const out = this.#spare;
    for (const factor of [this.#directed, out]) space.kernels.multiply(size, velocity, factor, out);
    space.kernels.combine(size, 1, this.#isotropic, 1, out, out);
    // With no longitudinal dispersion, rounding could leave less than none.
    space.kernels.raiseTo(size, 0, out);
    return out;
  }
}
