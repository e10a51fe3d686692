import type { F64s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { within } from "../../core/errors.js";
import { missingKey } from "../../core/schema.js";
import type { WaterfloodSettings } from "./options.js";
import { badEntry, requireRows, requireTrend } from "./tables.js";

type LiquidSettings = NonNullable<WaterfloodSettings["oil"]>;

/** A liquid's properties at a number of pressures. */
export class LiquidState {
  /** b = 1 / B. */
  readonly shrinkage: F64s;
  /** 1 / viscosity. */
  readonly fluidity: F64s;
  /** In 1/Pa. */
  readonly compressibility: F64s;
  readonly record: KernelRecord<"Liquid">;

  constructor(space: Workspace, count: number) {
    [this.shrinkage, this.fluidity, this.compressibility] = Array.from({ length: 3 }, () =>
      space.f64(count + 1),
    );
    this.record = space.record("Liquid", this);
  }
}

/** How oil or water responds to pressure. */
export class Liquid {
  /** At the surface in kg/m³, or 0 if there is no gravity to need it. */
  readonly density: number;
  readonly isCompressible: boolean;
  /** Sets `out` from the pressures. */
  readonly evaluate: (pressure: F64s, out: LiquidState) => void;
  /** Room for `holdsBetween`, which every step calls. */
  readonly #ends: { pressure: F64s; state: LiquidState };

  constructor(
    private readonly space: Workspace,
    name: "oil" | "water",
    settings: LiquidSettings | undefined,
    hasGravity: boolean,
    initialPressure: number,
  ) {
    const { density, table, ...laws } = settings ?? {};
    if (hasGravity && density === undefined) throw missingKey(`${name}.density`, "Gravity needs it.");
    this.density = density ?? 0;
    this.#ends = { pressure: space.f64(2), state: new LiquidState(space, 2) };
    if (table) {
      const [stray] = Object.entries(laws).find(([, value]) => value !== undefined) ?? [];
      if (stray) throw badEntry(`${name}.${stray}`, "This cannot be given together with table.");
      this.evaluate = within(`${name}.table`, () => this.#tabulated(table));
      this.isCompressible = table.volumeFactor.some((factor) => factor !== table.volumeFactor[0]);
      return;
    }
    const {
      viscosity,
      volumeFactor = 1,
      compressibility = 0,
      viscosibility = 0,
      referencePressure = initialPressure,
    } = laws;
    if (viscosity === undefined) throw missingKey(`${name}.viscosity`);
    if (compressibility < 0) throw badEntry(`${name}.compressibility`, "This cannot be negative.");
    this.isCompressible = compressibility > 0;
    this.evaluate = (pressure, { record }) =>
      space.kernels.compressLiquid(
        pressure.length,
        referencePressure,
        1 / volumeFactor,
        1 / viscosity,
        compressibility,
        viscosibility,
        pressure,
        record,
      );
  }

  /** b at a few pressures. */
  shrinkageAt(pressures: ArrayLike<number>): Float64Array {
    return this.space.scratch((scope) => {
      const state = new LiquidState(scope, pressures.length);
      this.evaluate(scope.f64From(pressures), state);
      return state.shrinkage.read();
    });
  }

  /** Whether it has a volume and a viscosity at both pressures, and shrinks as they rise. */
  holdsBetween(lowest: number, highest: number): boolean {
    const { pressure, state } = this.#ends;
    this.evaluate(pressure.write([lowest, highest]), state);
    const least = (values: F64s): number => Math.min(values.view()[0], values.view()[1]);
    return least(state.shrinkage) > 0 && least(state.fluidity) > 0 && least(state.compressibility) >= 0;
  }

  #tabulated({
    pressure,
    volumeFactor,
    viscosity,
  }: NonNullable<LiquidSettings["table"]>): Liquid["evaluate"] {
    requireRows({ pressure, volumeFactor, viscosity });
    requireTrend("pressure", "The pressure", pressure, "rise");
    requireTrend("volumeFactor", "The volume factor", volumeFactor, "not rise");
    const { space } = this;
    const [pressures, shrinkages, conductances] = [
      pressure,
      volumeFactor.map((factor) => 1 / factor),
      volumeFactor.map((factor, row) => 1 / (factor * viscosity[row])),
    ].map((column) => space.f64From(column));
    return (at, { record }) =>
      space.kernels.interpolateLiquid(
        at.length,
        pressures.length,
        pressures,
        shrinkages,
        conductances,
        at,
        record,
      );
  }
}
