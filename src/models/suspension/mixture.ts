// The laws that a scheme needs, as tables against the volume fraction φ. `loadCurve` puts one in Wasm memory.
import { locating, SiltflowError } from "../../core/errors.js";
import { formula } from "../../core/formula/formula.js";
import { interpolate } from "../../core/interpolate.js";
import type { FieldFormula } from "../../core/measures.js";
import { formatNumber } from "../../core/text.js";
import { parseUnit } from "../../core/units.js";
import { nodesAround, type Sampled } from "../../solids/curves.js";
import { SettlingFlux } from "../../solids/flux.js";
import type { Material } from "../../solids/material.js";
import type { SuspensionSettings } from "./options.js";

type Law = (fractions: Float64Array) => Float64Array;

function lawOf(given: number | FieldFormula, key: string, material: Material, least: number): Law {
  return (phi) => {
    const values = locating({ key }, () => {
      if (typeof given === "number") return phi.map(() => given);
      const { factor } = parseUnit(given.unit ?? "");
      return formula(given.formula, ["phi"])
        .evaluate({ phi })
        .map((value) => factor * value);
    });
    const bad = values.findIndex((value) => !(value >= least && Number.isFinite(value)));
    if (bad < 0) return values;
    throw new SiltflowError(
      "bad-value",
      `This is ${formatNumber(values[bad])} at ${material.describe(phi[bad])}, and must be ${least === 0 ? "zero or more" : "finite"}.`,
      { key },
    );
  };
}

export class Mixture {
  /** The packing limit. */
  readonly limit: number;
  readonly flux: SettlingFlux;
  /** The hindered settling velocity v, in m/s, so that the batch flux is φ v. */
  readonly speed: Sampled;
  /** The concentration and flux of each of that flux's peaks and troughs. */
  readonly turns: [number, number][];
  /** The ordinary dynamic viscosity, in Pa s. */
  readonly viscosity: Sampled;
  /** The force along gravity, less that on clear liquid, in N/m³. */
  readonly buoyancy: Sampled;
  /** The coefficient κ of diffusion and compression together, in clear liquid, in m²/s. */
  readonly clearDiffusivity: number;
  /** ∫ κ dφ is `clearDiffusivity` times φ, plus this. */
  readonly primitive: Sampled;

  /** `reference` is the concentration of the first feed or of the start, of which a share may not settle. */
  constructor(
    readonly material: Material,
    { mixture, liquid }: SuspensionSettings,
    reference: number,
  ) {
    const { velocityCurve, limit } = material;
    const shift = material.unsettleable * reference;
    const tabulate = (law: Law): Sampled => ({ ...velocityCurve, values: law(velocityCurve.nodes) });
    [this.limit, this.flux] = [limit, new SettlingFlux(material, reference)];
    this.speed = shift > 0 ? tabulate((phi) => phi.map((own) => this.flux.speed(own, shift))) : velocityCurve;
    this.turns = this.flux.turns(shift);

    const { exponent, maxFraction = limit, maxRatio } = mixture.viscosity;
    this.viscosity = tabulate((phi) =>
      phi.map(
        (own) => liquid.viscosity * Math.min(maxRatio, Math.max(0, 1 - own / maxFraction) ** -exponent),
      ),
    );
    if (mixture.buoyancy === undefined) {
      const weight = material.densities.excess("The flow") * material.gravity;
      this.buoyancy = { ...tabulate((phi) => phi.map((own) => weight * own)), beyond: weight };
    } else this.buoyancy = tabulate(lawOf(mixture.buoyancy, "mixture.buoyancy", material, -Infinity));

    const diffusion = lawOf(mixture.diffusion ?? 0, "mixture.diffusion", material, 0);
    [this.clearDiffusivity] = diffusion(Float64Array.of(0));
    this.primitive = this.#integrate(diffusion);
  }

  /** Whether the solids diffuse or compress at all. */
  get spreads(): boolean {
    return this.clearDiffusivity > 0 || this.primitive.values.some(Boolean);
  }

  /** The gel point is one of the nodes, so that the kink there is exact. */
  #integrate(diffusion: Law): Sampled {
    const { gelPoint, velocityCurve } = this.material;
    const grid = nodesAround(gelPoint ?? this.limit, velocityCurve.nodes[0], this.limit);
    const { nodes } = grid;
    const rates = diffusion(nodes.subarray(1).map((node, at) => (node + nodes[at]) / 2));
    const compression = this.flux.primitive;
    let diffused = 0;
    const values = nodes.map((node, at) => {
      if (at > 0) diffused += (rates[at - 1] - this.clearDiffusivity) * (node - nodes[at - 1]);
      return diffused + (gelPoint ? interpolate(compression.nodes, compression.values, node) : 0);
    });
    const last = nodes.length - 1;
    return { ...grid, values, beyond: (values[last] - values[last - 1]) / (nodes[last] - nodes[last - 1]) };
  }
}
