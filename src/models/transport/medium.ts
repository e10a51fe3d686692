// What the rock does to the solute: dispersion, sorption and decay, sampled and checked.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { Coefficient, type Meaning } from "../../mesh/coefficient.js";
import type { DispersionProperties } from "../../volumes/solute/dispersion.js";
import type { Sorption } from "../../volumes/solute/holding.js";
import { dispersivitiesOf, retardingSorbent } from "../../volumes/solute/properties.js";
import type { SoluteProperties } from "../../volumes/solute/rates.js";
import type { Amounts } from "../../volumes/solute/amounts.js";
import type { Carrier } from "./flow/carrier.js";
import { keysOf, refuseGiven, type TransportSettings } from "./options.js";

const SORPTION = "solute.sorption";

/** The keys that each isotherm takes. */
const ISOTHERM_KEYS = {
  linear: ["retardation", "distribution"],
  freundlich: ["distribution", "exponent", "reference"],
  langmuir: ["capacity", "halfSaturation"],
} as const;

export class SoluteMedium {
  readonly properties: SoluteProperties;

  constructor(
    private readonly carrier: Carrier,
    private readonly settings: TransportSettings,
    private readonly amounts: Amounts,
  ) {
    this.properties = {
      poreVolume: carrier.poreVolume,
      dispersion: this.#dispersion(),
      sorption: this.#sorption(),
      decay: this.#decay(),
    };
  }

  #sample(
    field: ResolvedField | undefined,
    key: string,
    kind: Kind,
    range: Meaning["range"] = "nonNegative",
  ): F64s | undefined {
    return field === undefined
      ? undefined
      : new Coefficient(this.carrier.rock.cells, field, { key, kind, range }).constant();
  }

  #scaled(factor: number, values: F64s): F64s {
    const out = this.carrier.geometry.space.f64(values.length);
    this.carrier.geometry.space.kernels.scale(out.length, factor, values, out);
    return out;
  }

  #dispersion(): DispersionProperties {
    const { geometry, rock } = this.carrier;
    return {
      ...dispersivitiesOf(rock.cells, (name) =>
        this.#sample(this.settings.dispersion[name], `dispersion.${name}`, kinds.length),
      ),
      diffusion: this.#sample(this.settings.dispersion.diffusion, "dispersion.diffusion", kinds.diffusivity),
      barriers: geometry.faces.map((faces) => rock.faceMultipliers(geometry.space, faces)),
    };
  }

  #decay(): F64s | undefined {
    const { decay, halfLife } = this.settings.solute;
    if (decay !== undefined && halfLife !== undefined)
      throw new SiltflowError("bad-value", "Give only one of decay and halfLife.", {
        key: "solute.halfLife",
      });
    const lives = this.#sample(halfLife, "solute.halfLife", kinds.time, "positive");
    if (!lives) return decay === 0 ? undefined : this.#sample(decay, "solute.decay", kinds.perTime);
    const rates = this.#scaled(Math.LN2, this.carrier.rock.active);
    this.carrier.geometry.space.kernels.divide(rates.length, rates, lives, rates);
    return rates;
  }

  #sorption(): Sorption | undefined {
    const { amounts } = this;
    const { sorption } = this.settings.solute;
    if (!sorption) return undefined;
    const {
      isotherm,
      retardation,
      distribution,
      exponent = 1,
      reference = 1,
      capacity,
      halfSaturation = 1,
    } = sorption;
    const own: readonly (keyof typeof sorption)[] = ISOTHERM_KEYS[isotherm];
    const others = Object.values(ISOTHERM_KEYS)
      .flat()
      .filter((key) => !own.includes(key));
    refuseGiven(
      keysOf(SORPTION, sorption, ...others),
      `The ${isotherm} isotherm does not take this.`,
      `It takes ${own.join(", ")}. Choose another with ${SORPTION}.isotherm.`,
    );
    if (retardation !== undefined) {
      refuseGiven(keysOf(SORPTION, sorption, "distribution"), "The retardation already includes this.");
      const key = `${SORPTION}.retardation`;
      const factors = this.#sample(retardation, key, kinds.number, "finite") as F64s;
      return { sorbent: retardingSorbent(this.carrier.rock.cells, factors, this.carrier.poreVolume, key) };
    }
    const missing = own.find((key) => key !== "retardation" && sorption[key] === undefined);
    if (missing)
      throw missingKey(
        `${SORPTION}.${missing}`,
        isotherm === "linear" ? "Or give retardation." : `The ${isotherm} isotherm needs it.`,
      );

    if (isotherm === "langmuir") {
      const affinity = 1 / amounts.number(halfSaturation, "concentration");
      const most = amounts.sample(this.carrier.rock.cells, {
        key: `${SORPTION}.capacity`,
        amount: "sorbed",
        value: capacity,
      });
      return { sorbent: this.#onSolids(affinity, most.constant()), affinity };
    }
    const ratio = this.#sample(distribution, `${SORPTION}.distribution`, kinds.specificVolume) as F64s;
    return {
      sorbent: this.#onSolids(amounts.number(reference, "concentration") ** (1 - exponent), ratio),
      exponent,
    };
  }

  /** factor × the mass of solid in each cell × a value for each unit of it. */
  #onSolids(factor: number, perMass: F64s): F64s {
    const { geometry, rock } = this.carrier;
    const density = this.#sample(this.settings.rock.bulkDensity, "rock.bulkDensity", kinds.density);
    if (!density) throw missingKey("rock.bulkDensity", "Sorption needs it, unless the retardation is given.");
    const out = this.#scaled(factor, perMass);
    for (const each of [density, rock.volume]) geometry.space.kernels.multiply(out.length, out, each, out);
    rock.applyNetToGross(0, out);
    return out;
  }
}
