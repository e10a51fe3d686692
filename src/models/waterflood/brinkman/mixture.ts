// The drag, viscosity and weight that the saturation gives the flow.
import type { F64s } from "../../../../bindings/workspace.js";
import { locating } from "../../../core/errors.js";
import { compileFormula } from "../../../core/formula/compile.js";
import { apply, type Expression } from "../../../core/formula/expression.js";
import { parseFormula } from "../../../core/formula/parse.js";
import { formatNumber } from "../../../core/text.js";
import { parseUnit } from "../../../core/units.js";
import type { Components } from "../../../elements/fields.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import { MeshSites } from "../../../elements/sites.js";
import type { Medium } from "../../../elements/viscous/medium.js";
import type { WaterfloodSettings } from "../options.js";
import { badEntry } from "../tables.js";
import type { MeshRock } from "./rock.js";
import type { Triangles } from "./triangles.js";

const VISCOSITY_KEY = "brinkman.viscosity";

export class Mixture {
  readonly #isDimensionless: boolean;
  readonly #sites: MeshSites;
  /** The point of each cell that the next three are sampled at. */
  readonly #at: F64s;
  readonly #saturation: F64s;
  /** f, water's share of the flow where gravity does not act. */
  readonly #share: F64s;
  readonly #mobility: F64s;
  readonly #viscosity: F64s;
  readonly #evaluateViscosity: () => void;
  readonly #drag: Components;
  readonly #force: Components;

  constructor(
    private readonly geometry: MeshGeometry,
    private readonly rock: MeshRock,
    private readonly cells: Triangles,
    { viscosity, momentum }: NonNullable<WaterfloodSettings["brinkman"]>,
  ) {
    const { space, zeros } = geometry;
    const { oil, water } = cells.liquids;
    this.#isDimensionless = momentum === "dimensionless";
    this.#sites = MeshSites.cells(geometry);
    this.#at = space.f64(3);
    [this.#saturation, this.#share, this.#mobility, this.#viscosity] = Array.from({ length: 4 }, () =>
      geometry.scalar(),
    );
    this.#drag = geometry.tensor((row, column) => (row === column ? geometry.scalar() : zeros));
    this.#force = geometry.vector();

    // With straight curves this is 1 / (λw + λo), so that the stress and the drag have one viscosity.
    let law: Expression = apply(
      "add",
      oil.viscosity,
      apply("multiply", water.viscosity - oil.viscosity, "f"),
    );
    if (typeof viscosity === "number") law = viscosity;
    else if (viscosity) {
      const parsed = locating({ key: VISCOSITY_KEY }, () => parseFormula(viscosity.formula, ["s", "x", "y"]));
      law = apply("multiply", parsed, parseUnit(viscosity.unit ?? "").factor);
    }
    const evaluate = compileFormula(space, law, (name) =>
      name === "s" ? this.#saturation : name === "f" ? this.#share : this.#sites.coordinate(name),
    );
    this.#evaluateViscosity = () => evaluate({}, this.#viscosity);
  }

  /** For the present saturation. */
  medium(time: number): Medium {
    const { gravity, water } = this.cells.liquids;
    return {
      time,
      drag: this.#dragNow(),
      viscosity: (at) => this.#viscosityAt(at),
      ...(gravity.some(Boolean) && {
        force: (at) => this.#forceAt(at),
        forceDegree: 2,
        weight: this.#isDimensionless ? undefined : gravity.map((part) => part * water.density),
      }),
    };
  }

  #sample(at: readonly number[]): void {
    const { space, record } = this.cells;
    space.kernels.sampleFloodCells(record, this.#at.write(at), this.#saturation, this.#share, this.#mobility);
  }

  /** K⁻¹ / (λw + λo) */
  #dragNow(): Components {
    const { space, count, cells } = this.geometry;
    this.#sample(cells.centre);
    if (this.#isDimensionless) this.#mobility.fill(1);
    this.rock.permeability.forEach((permeability, axis) => {
      const part = this.#drag.parts[3 * axis];
      space.kernels.divide(count, part.fill(1), this.#mobility, part);
      space.kernels.divide(count, part, permeability, part);
    });
    return this.#drag;
  }

  #viscosityAt(at: readonly number[]): F64s {
    const { space, count } = this.geometry;
    this.#sample(at);
    this.#sites.moveTo(at);
    this.#evaluateViscosity();
    const cell = space.kernels.firstOutside(count, this.#viscosity, Number.MIN_VALUE, Number.MAX_VALUE);
    if (cell < 0) return this.#viscosity;
    const [value, saturation] = [this.#viscosity, this.#saturation].map((values) => values.view()[cell]);
    const shown = Number.isFinite(value) ? `${formatNumber(value)} Pa s` : "not a finite number";
    throw badEntry(
      VISCOSITY_KEY,
      `This is ${shown} at s = ${formatNumber(saturation)} ${this.#sites.describe(cell)}, but must be positive.`,
    );
  }

  /** The weight of the flowing mixture, f ρw + (1 - f) ρo, less that of water. */
  #forceAt(at: readonly number[]): readonly F64s[] {
    const { space, count } = this.geometry;
    const { gravity, buoyancy } = this.cells.liquids;
    this.#sample(at);
    this.#force.parts.forEach((part, axis) =>
      this.#isDimensionless
        ? space.kernels.scale(count, gravity[axis], this.#saturation, part)
        : space.kernels.scaleAndShift(count, buoyancy[axis], this.#share, -buoyancy[axis], part),
    );
    return this.#force.parts;
  }
}
