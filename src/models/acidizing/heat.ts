// One temperature for rock and fluid: C ∂T/∂t + ρθ u · grad T = div(λ grad T) + the heat of reaction, by backward Euler.
import type { F64s } from "../../../bindings/workspace.js";
import { locating, SiltflowError } from "../../core/errors.js";
import { compileFormula } from "../../core/formula/compile.js";
import { apply } from "../../core/formula/expression.js";
import { parseFormula } from "../../core/formula/parse.js";
import { requireKnownKeys } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import { parseUnit } from "../../core/units.js";
import type { AcidizingSettings } from "./options.js";
import type { Specimen } from "./specimen.js";

/** Conduction makes smooth errors, which incomplete factors that keep the row sums remove fastest. */
const RELAXATION = 0.9;

export class Heat {
  /** The mean change of temperature in the last step, over the span of all temperatures, for each second. */
  pace = 0;
  readonly #initial: F64s;
  /** The heat of reaction at each cell's temperature, in J/mol. */
  readonly #reactionHeat: () => F64s;
  /** Summed over the held sides: their shapes, and those times their temperatures. */
  readonly #wallShape: F64s;
  readonly #wallLoad: F64s;
  /** In J/K for each cell. */
  readonly #capacity: F64s;
  readonly #work: F64s[];

  constructor(
    private readonly specimen: Specimen,
    private readonly options: NonNullable<AcidizingSettings["heat"]>,
  ) {
    const { cells, temperature } = specimen;
    const { space, size, box, isWell } = cells;
    [this.#initial, this.#wallShape, this.#wallLoad, this.#capacity, ...this.#work] = cells.arrays(7);
    space.kernels.copy(size, temperature, this.#initial);
    this.#reactionHeat = locating({ key: "reaction.heat" }, () => this.#heatLaw());
    this.#findCapacity();

    const sides = box.sides
      .filter(({ axis }) => !isWell || axis !== 1)
      .map((side) => ({ ...side, name: isWell ? side.name.replace(/^x/, "r") : side.name }));
    requireKnownKeys(
      options.boundary,
      sides.map(({ name }) => name),
      "heat.boundary",
    );
    for (const { name, axis, outward } of sides.filter(({ name }) => name in options.boundary)) {
      const { shape } = cells.side(axis, outward);
      space.kernels.combine(size, 1, this.#wallShape, 1, shape, this.#wallShape);
      space.kernels.combine(size, 1, this.#wallLoad, options.boundary[name], shape, this.#wallLoad);
    }
  }

  /** Call it when the rock and the flow are those of the step's end. `spent` is each cell's acid in mol/s, and `added` in W/m³. */
  advance(length: number, spent: F64s, added?: F64s): void {
    const { cells, flow, matrix, rock, temperature, chemistry, settings, tolerance } = this.specimen;
    const { space, size, count, volume } = cells;
    const { addProducts, combine, copy, multiply, scale, scaleAndShift } = space.kernels;
    const { rockConductivity, fluidConductivity, fluidCapacity } = this.options;
    const [load, conductivity, spare] = this.#work;
    const { anchor } = matrix;
    const carried = chemistry.fluidDensity * fluidCapacity;
    const isPrinted = settings.method?.heat === "printed";

    // The printed equation stores C T, and the other C times the change of T.
    if (!isPrinted) this.#findCapacity();
    addProducts(size, 1 / length, this.#capacity, temperature, load.fill(0));
    if (isPrinted) this.#findCapacity();
    scale(size, 1 / length, this.#capacity, anchor);
    for (const entering of [flow.inflow, flow.backflow]) combine(size, 1, anchor, carried, entering, anchor);
    if (isPrinted) {
      for (const other of [flow.outflow, flow.gain]) combine(size, 1, anchor, -carried, other, anchor);
    } else {
      const acid = settings.acid.temperature;
      addProducts(size, carried, flow.inflow, acid === undefined ? this.#initial : spare.fill(acid), load);
      addProducts(size, carried, flow.backflow, this.#initial, load);
    }
    addProducts(size, 1, this.#reactionHeat(), spent, load);
    if (added) addProducts(count, 1, volume, added, load);

    scaleAndShift(size, rockConductivity - fluidConductivity, rock.solid, fluidConductivity, conductivity);
    addProducts(size, 1, conductivity, this.#wallShape, anchor);
    addProducts(size, 1, conductivity, this.#wallLoad, load);
    this.#couple(carried, conductivity, spare);

    copy(size, temperature, spare);
    matrix.addRest = undefined;
    matrix.solve(
      "temperature",
      load,
      temperature,
      tolerance,
      settings.method?.convection === "centred" ? 0 : RELAXATION,
    );
    const { min, max } = cells.range(temperature);
    if (!(min > 0)) {
      throw new SiltflowError("not-converged", `The temperature fell to ${formatNumber(min, 3)} K.`, {
        hint: "Check reaction.heat, and use the default scheme.",
      });
    }
    rock.followTemperature(temperature);
    combine(size, 1, temperature, -1, spare, spare);
    multiply(size, volume, spare, spare);
    // Differences of under a kelvin hardly change the reaction, so they need no shorter steps.
    const span = Math.max(
      1,
      max - min,
      Math.abs(max - cells.range(this.#initial).min),
      Math.abs(min - cells.range(this.#initial).max),
    );
    this.pace = space.kernels.sumAbs(size, spare) / (space.kernels.sum(size, volume) * span * length);
  }

  #couple(carried: number, conductivity: F64s, conductance: F64s): void {
    const { cells, settings } = this.specimen;
    const { coreCouple, coreInterpolate, coreSeriesConductance, coreUpwind, multiply } = cells.space.kernels;
    for (const { record, shape } of cells.links) {
      if (settings.method) {
        coreInterpolate(record, conductivity, conductance);
        multiply(cells.size, shape, conductance, conductance);
        if (settings.method.convection === "upwind") coreUpwind(record, carried, 1, conductance);
      } else {
        coreSeriesConductance(record, conductivity, conductance);
        coreUpwind(record, carried, 0, conductance);
      }
      coreCouple(record, carried, conductance);
    }
  }

  #findCapacity(): void {
    const { cells, chemistry, rock } = this.specimen;
    const ofFluid = chemistry.fluidDensity * this.options.fluidCapacity;
    const ofRock = chemistry.mineralDensity * this.options.rockCapacity;
    cells.space.kernels.scaleAndShift(cells.size, ofRock - ofFluid, rock.solid, ofFluid, this.#capacity);
    cells.space.kernels.multiply(cells.size, cells.volume, this.#capacity, this.#capacity);
  }

  #heatLaw(): () => F64s {
    const { cells, chemistry, temperature } = this.specimen;
    const { space, size, mask } = cells;
    const [law, values] = [chemistry.heat, cells.array()];
    if (typeof law === "number") return () => values.fill(law);
    if (typeof law !== "object" || !("formula" in law))
      throw new SiltflowError("bad-value", "This must be one value, or a formula of T.");
    const inSI = apply("multiply", parseFormula(law.formula, ["T"]), parseUnit(law.unit ?? "").factor);
    const evaluate = compileFormula(space, inSI, () => temperature);
    return () => {
      evaluate({}, values);
      space.kernels.keepWhere(size, mask, values);
      const cell = space.kernels.firstOutside(size, values, -Number.MAX_VALUE, Number.MAX_VALUE);
      if (cell < 0) return values;
      const reason = `This is not a finite number at T = ${formatNumber(temperature.view()[cell])} K.`;
      throw new SiltflowError("bad-value", reason, { key: "reaction.heat" });
    };
  }
}
