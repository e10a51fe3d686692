import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { AxisName } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { Coefficient, components, type Sites } from "../../mesh/coefficient.js";
import type { FlowSettings } from "./options.js";

/** What gravity needs to know of a grid or mesh. */
interface Axes {
  axisNames: AxisName[];
  depth: boolean;
}

/** A property of the fluid at every site. */
export type Property = Pick<Coefficient, "varies" | "at">;

function gravityVector({ axisNames, depth }: Axes, gravity: FlowSettings["gravity"]): number[] {
  const bad = (reason: string, hint?: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key: "gravity", hint });
  if (typeof gravity === "number" && gravity < 0)
    throw bad("One value acts downward and cannot be negative.", "Give a list for any other direction.");
  const downward = (axis: number): number => (axis < axisNames.length - 1 ? 0 : depth ? 1 : -1);
  const vector = Array.isArray(gravity)
    ? gravity
    : axisNames.map((_, axis) => downward(axis) * (gravity ?? 0));
  if (vector.length !== axisNames.length)
    throw bad(`This needs a component for each of ${axisNames.join(", ")}.`);
  if (axisNames[0] === "r" && vector[0] !== 0)
    throw bad("Gravity cannot act along the radius.", "Give the domain a height.");
  return vector;
}

/** ρ g by axis in N/m³, if there is gravity and the density is uniform. */
export function specificWeight(
  axes: Axes,
  { fluid: { density }, gravity }: FlowSettings,
): number[] | undefined {
  const vector = gravityVector(axes, gravity);
  return typeof density === "number" && density > 0 && vector.some(Boolean)
    ? vector.map((part) => part * density)
    : undefined;
}

/** All of (μ / k + β ρ |u|) u = -grad p + ρ g + f but the permeability, at one set of sites. */
export class Fluid<Mixed extends Property = never> {
  readonly viscosity: Coefficient | Mixed;
  readonly #density: Coefficient | Mixed | undefined;
  readonly #forchheimer: Coefficient | undefined;
  readonly #bodyForce: (Coefficient | undefined)[];
  readonly #gravity: number[];

  /** What `mixture` holds takes the place of `fluid`. */
  constructor(
    private readonly sites: Sites,
    axes: Axes,
    { fluid, rock, gravity, bodyForce }: FlowSettings,
    mixture?: { viscosity?: Mixed; density?: Mixed },
  ) {
    this.viscosity =
      mixture?.viscosity ??
      new Coefficient(sites, fluid.viscosity, {
        key: "fluid.viscosity",
        kind: kinds.viscosity,
        range: "positive",
      });
    this.#gravity = gravityVector(axes, gravity);
    if (rock.forchheimer)
      this.#forchheimer = new Coefficient(sites, rock.forchheimer, {
        key: "rock.forchheimer",
        kind: kinds.perLength,
        range: "nonNegative",
      });
    this.#density = mixture?.density;
    if (!this.#density && (this.#gravity.some(Boolean) || rock.forchheimer)) {
      if (fluid.density === undefined)
        throw missingKey("fluid.density", `${rock.forchheimer ? "Inertia" : "Gravity"} needs it.`);
      this.#density = new Coefficient(sites, fluid.density, {
        key: "fluid.density",
        kind: kinds.density,
        range: "nonNegative",
      });
    }
    this.#bodyForce = components(axes, bodyForce, "bodyForce").map((field, axis) =>
      field === undefined
        ? undefined
        : new Coefficient(sites, field, {
            key: `bodyForce.${axes.axisNames[axis]}`,
            kind: kinds.forcePerVolume,
          }),
    );
  }

  /** The coefficients whose multiples add up to the force along an axis, in N/m³. */
  forceTerms(axis: number): [factor: number, Coefficient | Mixed][] {
    const terms: [number, Coefficient | Mixed | undefined][] = [
      [this.#gravity[axis], this.#density],
      [1, this.#bodyForce[axis]],
    ];
    return terms.filter(
      (term): term is [number, Coefficient | Mixed] => term[0] !== 0 && term[1] !== undefined,
    );
  }

  /** Those that the user gave. */
  get coefficients(): Coefficient[] {
    return [this.viscosity, this.#density, this.#forchheimer, ...this.#bodyForce].filter(
      (each) => each instanceof Coefficient,
    );
  }

  get forceVaries(): boolean {
    return [this.#density, ...this.#bodyForce].some((coefficient) => coefficient?.varies);
  }

  force(axis: number, time: number, out: F64s): void {
    out.fill(0);
    for (const [factor, term] of this.forceTerms(axis))
      this.sites.space.kernels.combine(out.length, 1, out, factor, term.at(time), out);
  }

  get hasInertia(): boolean {
    return this.#forchheimer !== undefined;
  }

  /** out = β ρ, in kg/m⁴. */
  inertia(time: number, out: F64s): void {
    if (this.#forchheimer && this.#density)
      this.sites.space.kernels.multiply(out.length, this.#forchheimer.at(time), this.#density.at(time), out);
  }
}
