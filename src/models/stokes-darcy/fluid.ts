// The fluid's viscosity and the forces on it, which may follow the concentration.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { components } from "../../mesh/coefficient.js";
import { gravityVector } from "../../volumes/flow/fluid.js";
import type { Amounts } from "../../volumes/solute/amounts.js";
import type { HybridCells } from "./cells.js";
import type { Settings } from "./options.js";
import { CellPoints, Law } from "../../elements/points.js";

const WATER = { viscosity: 1e-3, density: 1000 };

/** The quarter-power rule: the inverse fourth roots mix in proportion to the concentration. */
function quarterPower(clean: ResolvedField, laden: number, reference: number): ResolvedField {
  if (typeof clean !== "number")
    throw new SiltflowError(
      "bad-value",
      "With fluid.solution.viscosity, this must be one value: the clean fluid's.",
      { key: "fluid.viscosity" },
    );
  if (clean === laden) return clean;
  return { formula: `${clean} / max(0, 1 + ${((clean / laden) ** 0.25 - 1) / reference} * c)^4` };
}

export class Fluid {
  /** Of the clean fluid, in kg/m³. */
  readonly density: number;
  /** Its weight by axis, in N/m³. The flow is solved for the pressure above the hydrostatic one that this makes. */
  readonly weight: number[];
  readonly viscosity: Law;
  /** The other forces on a unit of volume. */
  readonly forces: { axis: number; law: Law }[];
  readonly #origin: number[];

  /** `concentration` holds values at the points, which the laws read whenever they are asked. */
  constructor(
    cells: HybridCells,
    { fluid, gravity, bodyForce }: Settings,
    amounts: Amounts,
    concentration: F64s,
  ) {
    const { viscosity = WATER.viscosity, density = WATER.density, solution = {} } = fluid;
    const sites = (): CellPoints => new CellPoints(cells, undefined, { c: concentration });
    if (fluid.solution && solution.concentration === undefined && amounts.measure !== "relative")
      throw missingKey(
        "fluid.solution.concentration",
        "It is the concentration at which the solution has these properties.",
      );
    const reference = amounts.number(solution.concentration ?? 1, "concentration");
    this.viscosity = Law.of(
      sites(),
      solution.viscosity ? quarterPower(viscosity, solution.viscosity, reference) : viscosity,
      {
        key: solution.viscosity ? "fluid.solution.viscosity" : "fluid.viscosity",
        kind: kinds.viscosity,
        range: "positive",
      },
    );

    const pull = gravityVector(cells.mesh, gravity);
    if (solution.density && gravity === undefined)
      throw missingKey("gravity", "fluid.solution.density acts only through it.");
    const heavier = ((solution.density ?? density) - density) / reference;
    this.forces = components(cells.mesh, bodyForce, "bodyForce").flatMap((given, axis) => {
      const buoyancy = heavier * pull[axis] === 0 ? undefined : { formula: `${heavier * pull[axis]} * c` };
      const meaning = { key: `bodyForce.${"xy"[axis]}`, kind: kinds.forcePerVolume };
      return [given, buoyancy].flatMap((field) =>
        field ? { axis, law: Law.of(sites(), field, meaning) } : [],
      );
    });
    this.density = density;
    this.weight = pull.map((part) => density * part);
    this.#origin = cells.mesh.point(0);
  }

  get laws(): Law[] {
    return [this.viscosity, ...this.forces.map(({ law }) => law)];
  }

  /** The pressure of the clean fluid at rest, counted from the mesh's first node. */
  hydrostatic(x: number, y: number): number {
    return this.weight[0] * (x - this.#origin[0]) + this.weight[1] * (y - this.#origin[1]);
  }
}
