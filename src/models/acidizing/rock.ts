// The rock as it dissolves, and the laws of the pore scale: Carman and Kozeny's permeability, a wall area in proportion
// to the solid that is left, and a surface reaction in series with the transfer of acid to the wall.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { formatNumber } from "../../core/text.js";
import type { Cells } from "./cells.js";
import { type Chemistry, GAS_CONSTANT } from "./chemistry.js";
import { addHeterogeneity } from "./heterogeneity.js";
import type { AcidizingSettings } from "./options.js";

/** Less solid than this would soon be a subnormal number. */
const LEAST_SOLID = 1e-40;
/** Of the term √Re ∛Sc in the Sherwood number. */
const STIRRING = 0.7;

export class Rock {
  /** 1 - porosity: now, at first, and where the permeability is the given one. It is 1 in inactive cells. */
  readonly solid: F64s;
  readonly initialSolid: F64s;
  readonly referenceSolid: F64s;
  /** In m². */
  readonly referencePermeability: F64s;
  /** The acid used in a second, over its concentration and the volume of solid, in 1/s. */
  readonly reactivity: F64s;
  /** The fluid that a unit of volume takes up for each Pa. */
  readonly storage: F64s | undefined;
  /** In m³. */
  readonly poreVolume: number;
  /** The permeability over φ³ / (1 - φ)². */
  readonly #kozenyFactor: F64s;
  readonly #areaOfSolid: F64s;
  readonly #surfaceRate: F64s;
  readonly #massTransfer: F64s;

  constructor(
    private readonly cells: Cells,
    private readonly settings: AcidizingSettings,
    private readonly chemistry: Chemistry,
  ) {
    const { rock } = settings;
    const { size, space } = cells;
    const { coreKozeny, divide, maxAbs, multiply } = space.kernels;
    const porosity = this.#porosity("porosity", rock.porosity);
    this.referenceSolid = this.complement(
      rock.referencePorosity === undefined
        ? porosity
        : this.#porosity("referencePorosity", rock.referencePorosity),
    );
    if (rock.heterogeneity) {
      addHeterogeneity(cells, rock.heterogeneity, porosity);
      this.#requireOpenFraction("heterogeneity.amplitude", porosity, "This makes the porosity");
    }
    [this.solid, this.initialSolid] = [this.complement(porosity), this.complement(porosity)];
    this.poreVolume = cells.integral(porosity);

    [this.reactivity, this.#kozenyFactor, this.#surfaceRate, this.#massTransfer] = cells.arrays(4);
    this.referencePermeability = cells.sample(rock.permeability, {
      key: "rock.permeability",
      kind: kinds.permeability,
      range: "positive",
    });
    coreKozeny(size, rock.porosityCap, this.referenceSolid, this.#kozenyFactor);
    divide(size, this.referencePermeability, this.#kozenyFactor, this.#kozenyFactor);
    this.#areaOfSolid = cells.sample(rock.surfaceArea, {
      key: "rock.surfaceArea",
      kind: kinds.perLength,
      range: "nonNegative",
    });
    divide(size, this.#areaOfSolid, this.initialSolid, this.#areaOfSolid);
    this.#massTransfer.fill(chemistry.massTransfer);

    const storage = cells.sample(rock.compressibility ?? 0, {
      key: "rock.compressibility",
      kind: kinds.compressibility,
      range: "nonNegative",
    });
    multiply(size, storage, porosity, storage);
    this.storage = maxAbs(size, storage) > 0 ? storage : undefined;
  }

  /** Porosity from solid, or solid from porosity. */
  complement(share: F64s, out = this.cells.array()): F64s {
    this.cells.space.kernels.scaleAndShift(this.cells.size, -1, share, 1, out);
    return out;
  }

  /** In m², with that much solid. */
  permeability(solid: F64s, out: F64s): F64s {
    const { size, space } = this.cells;
    space.kernels.coreKozeny(size, this.settings.rock.porosityCap, solid, out);
    space.kernels.multiply(size, this.#kozenyFactor, out, out);
    return out;
  }

  followTemperature(temperature: F64s): void {
    const { size, space } = this.cells;
    const { activationEnergy, temperature: reference, surfaceRate } = this.chemistry;
    space.kernels.coreArrhenius(
      size,
      activationEnergy / GAS_CONSTANT,
      reference,
      temperature,
      this.#surfaceRate,
    );
    space.kernels.scale(size, surfaceRate, this.#surfaceRate, this.#surfaceRate);
    space.kernels.coreReactivity(
      size,
      this.#areaOfSolid,
      this.#surfaceRate,
      this.#massTransfer,
      this.reactivity,
    );
  }

  /** With a pore radius, mass transfer depends on the Darcy speed. */
  followFlow(solid: F64s, speedOf: () => F64s): void {
    const { rock, reaction, acid, dispersion } = this.settings;
    if (rock.poreRadius === undefined) return;
    const { size, space } = this.cells;
    const { diffusion } = dispersion;
    const kinematic = acid.viscosity / this.chemistry.fluidDensity;
    const [still, stirred] = [
      reaction.sherwood * diffusion,
      STIRRING * diffusion ** (2 / 3) * kinematic ** (-1 / 6),
    ];
    const { coreMassTransfer, coreReactivity } = space.kernels;
    coreMassTransfer(
      size,
      rock.porosityCap,
      still,
      stirred,
      rock.poreRadius,
      this.referenceSolid,
      solid,
      speedOf(),
      this.#massTransfer,
    );
    coreReactivity(size, this.#areaOfSolid, this.#surfaceRate, this.#massTransfer, this.reactivity);
  }

  /** Call it after changing `solid`. */
  keepSomeSolid(): void {
    this.cells.space.kernels.raiseTo(this.cells.size, LEAST_SOLID, this.solid);
  }

  /** The volume of mineral that has gone, in m³. */
  dissolved(solid = this.solid): number {
    const { size, space } = this.cells;
    return space.scratch((scope) => {
      const lost = scope.f64(size, "unset");
      scope.kernels.combine(size, 1, this.initialSolid, -1, solid, lost);
      return this.cells.integral(lost);
    });
  }

  #porosity(key: string, field: ResolvedField): F64s {
    const porosity = this.cells.sample(field, { key: `rock.${key}`, kind: kinds.number });
    this.#requireOpenFraction(key, porosity, "This is", typeof field === "number");
    return porosity;
  }

  #requireOpenFraction(key: string, porosity: F64s, subject: string, isUniform = false): void {
    const { space, size, mask, sites } = this.cells;
    // Nearer to 0, 1 - porosity would lose its digits.
    const cell = space.kernels.firstOutsideWhere(size, porosity, 1e-9, 1 - Number.EPSILON, mask);
    if (cell < 0) return;
    const value = porosity.view()[cell];
    const hint =
      value > 1 && key === "porosity" ? 'Write a percentage with its sign, such as "20 %".' : undefined;
    throw new SiltflowError(
      "bad-value",
      `${subject} ${formatNumber(value)}${isUniform ? "" : ` ${sites.describe(cell)}`}, but a porosity must be above 0 and below 1.`,
      {
        key: `rock.${key}`,
        hint: value === 0 && !isUniform ? "Leave solid cells out with rock.active." : hint,
      },
    );
  }
}
