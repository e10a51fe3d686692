import type { F64s, I32s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import { type Curves, curvesOf } from "./curves.js";
import { settle } from "./equilibrium.js";
import type { Formation } from "./formation.js";
import { Liquid, LiquidState } from "./liquid.js";
import type { WaterfloodSettings } from "./options.js";
import { type PolymerLaws, polymerLaws } from "./polymer.js";
import { badEntry, loadTables } from "./tables.js";

/** Something for water and oil, in m³ at the surface, and for polymer, in m³ of its strongest solution. */
export interface ByComponent<Value> {
  water: Value;
  oil: Value;
  polymer: Value;
}

/** The fluids in the rock, as assembly/models/waterflood/reservoir.ts describes them. */
export class Reservoir {
  readonly space: Workspace;
  readonly size: number;
  readonly record: KernelRecord<"Reservoir">;
  readonly curves: Curves[];
  readonly rockType: I32s;
  readonly water: Liquid;
  readonly oil: Liquid;
  readonly polymer: PolymerLaws | undefined;
  readonly rockCompressibility: number;
  readonly waterState: LiquidState;
  readonly oilState: LiquidState;
  readonly pressure: F64s;
  readonly saturation: F64s;
  readonly concentration: F64s;
  readonly fill: F64s;
  readonly poreVolume: F64s;
  readonly flux: F64s[];
  /** What the wells need to know of their cells. */
  readonly flowing: Record<"waterMobility" | "oilMobility" | "waterYield" | "oilYield" | "carried", F64s>;
  /** What each cell holds. These are what is conserved. */
  readonly amounts: ByComponent<F64s>;
  readonly adsorbed: F64s;
  readonly rockMass: F64s;
  /** The sum of `poreVolume`. */
  totalPoreVolume = 0;
  readonly #poreReference: number;

  constructor(
    readonly formation: Formation,
    settings: WaterfloodSettings,
  ) {
    const { space, grid, strides, hasGravity } = formation;
    const n = (this.size = grid.cellCount);
    this.space = space;
    this.curves = curvesOf(settings.curves);
    this.rockType = formation.rockTypes(this.curves.length);
    this.polymer = settings.polymer && polymerLaws(settings.polymer);
    const { initial, rock } = settings;
    this.pressure = formation.sample("initial.pressure", initial.pressure ?? 0, kinds.pressure);
    const { dot, sum } = space.kernels;
    const level = dot(n, this.pressure, formation.poreVolume) / sum(n, formation.poreVolume);
    this.water = new Liquid(space, "water", settings.water, hasGravity, level);
    this.oil = new Liquid(space, "oil", settings.oil, hasGravity, level);
    this.rockCompressibility = rock.compressibility ?? 0;
    if (this.rockCompressibility < 0) throw badEntry("rock.compressibility", "This cannot be negative.");
    if (this.isCompressible && initial.pressure === undefined)
      throw missingKey("initial.pressure", "Compressibility needs it.");
    this.#poreReference = rock.referencePressure ?? level;

    const cells = (): F64s => space.f64(n);
    const polymerCells = (): F64s => space.f64(this.polymer ? n : 0);
    const faces = (): F64s[] => strides.map((stride) => space.f64(n + stride));
    this.waterState = new LiquidState(space, n);
    this.oilState = new LiquidState(space, n);
    [this.saturation, this.fill, this.poreVolume] = [cells(), cells().fill(1), cells()];
    [this.concentration, this.adsorbed, this.rockMass] = [polymerCells(), polymerCells(), polymerCells()];
    this.flowing = {
      waterMobility: cells(),
      oilMobility: cells(),
      waterYield: cells(),
      oilYield: cells(),
      carried: polymerCells(),
    };
    this.amounts = { water: cells(), oil: cells(), polymer: polymerCells() };
    this.flux = faces();
    const hasCapillarity = this.curves.some(({ capillaryPressure }) => capillaryPressure.some(Boolean));
    const isMixed = strides.map((stride, axis) =>
      hasCapillarity
        ? 0
        : space.kernels.isLevelAlong(n, stride, formation.transmissibility[axis], formation.head),
    );
    this.record = space.record("Reservoir", {
      ...this,
      ...this.flowing,
      links: 2 * strides.length,
      offsets: space.i32From(strides.flatMap((stride) => [-stride, stride])),
      transmissibility: space.list(formation.transmissibility),
      flux: space.list(this.flux),
      buoyancy: space.list(faces()),
      waterCrossing: space.list(faces()),
      oilCrossing: space.list(faces()),
      isMixed: space.i32From(isMixed),
      head: formation.head,
      curves: loadTables(
        space,
        this.curves.map(({ saturation, water, oil, capillaryPressure }) => ({
          x: saturation,
          columns: [water, oil, capillaryPressure],
        })),
      ),
      hasCapillarity: Number(hasCapillarity),
      waterShrinkage: this.waterState.shrinkage,
      oilShrinkage: this.oilState.shrinkage,
      waterFluidity: this.waterState.fluidity,
      oilFluidity: this.oilState.fluidity,
      capillaryPressure: cells(),
      hasPolymer: Number(this.polymer !== undefined),
      polymer: space.record("Polymer", {
        ...this,
        ...this.flowing,
        laws: loadTables(space, this.polymer ? [this.polymer.table] : []),
        constants: space.f64From(this.polymer?.constants ?? []),
      }),
    });
    settle(this, initial);
    this.refresh();
    this.#takeStock(initial);
  }

  get isCompressible(): boolean {
    return this.water.isCompressible || this.oil.isCompressible || this.rockCompressibility > 0;
  }

  /** Works out all that follows from the pressure, saturation, concentration and fill. */
  refresh(): void {
    this.followPressure();
    this.refreshMobilities();
  }

  /** Works out the pore volumes and the liquids' states, and leaves the mobilities out of date. */
  followPressure(): void {
    const { kernels } = this.space;
    kernels.expandPores(
      this.size,
      this.rockCompressibility,
      this.#poreReference,
      this.formation.poreVolume,
      this.pressure,
      this.poreVolume,
    );
    this.water.evaluate(this.pressure, this.waterState);
    this.oil.evaluate(this.pressure, this.oilState);
    this.totalPoreVolume = kernels.sum(this.size, this.poreVolume);
  }

  refreshMobilities(): void {
    this.space.kernels.refreshMobilities(this.record);
  }

  totals(): ByComponent<number> {
    const total = (values: F64s): number => this.space.kernels.sum(values.length, values);
    return {
      water: total(this.amounts.water),
      oil: total(this.amounts.oil),
      polymer: total(this.amounts.polymer),
    };
  }

  /** Weighted by the volume of oil, as is usual, or by the pores' if there is next to none. */
  meanPressure(): number {
    const { dot, weightedDot } = this.space.kernels;
    const { size: n, poreVolume, pressure, saturation, totalPoreVolume: pores } = this;
    const weighted = dot(n, poreVolume, pressure);
    const oil = pores - dot(n, poreVolume, saturation);
    return oil > 1e-6 * pores
      ? (weighted - weightedDot(n, poreVolume, saturation, pressure)) / oil
      : weighted / pores;
  }

  /** By how much these amounts miss filling the pores, in all, as a share of the pore volume. */
  volumeError({ water, oil }: ByComponent<F64s>): number {
    return this.space.kernels.sumVolumeErrors(this.record, water, oil) / this.totalPoreVolume;
  }

  /** Sets the amounts from the initial state. */
  #takeStock(initial: WaterfloodSettings["initial"]): void {
    const { size: n, formation, polymer, amounts } = this;
    const { addProducts, combine, keepAdsorbed, multiply, scale } = this.space.kernels;
    multiply(n, this.poreVolume, this.saturation, amounts.water);
    combine(n, 1, this.poreVolume, -1, amounts.water, amounts.oil);
    multiply(n, amounts.water, this.waterState.shrinkage, amounts.water);
    multiply(n, amounts.oil, this.oilState.shrinkage, amounts.oil);
    if (!polymer) {
      if (initial.polymer) throw missingKey("polymer", "initial.polymer needs its properties.");
      return;
    }
    // The grains of the net rock, enlarged with the pores where those have a multiplier.
    const porosity = formation.rock.porosity as F64s;
    this.space.kernels.divide(n, formation.poreVolume, porosity, this.rockMass);
    combine(n, polymer.rockDensity, this.rockMass, -polymer.rockDensity, formation.poreVolume, this.rockMass);
    const given = formation.sample("initial.polymer", initial.polymer ?? 0, kinds.density, "nonNegative");
    scale(n, 1 / polymer.highest, given, this.concentration);
    keepAdsorbed(this.record);
    addProducts(n, polymer.constants[0], amounts.water, this.concentration, amounts.polymer);
    addProducts(n, 1, this.rockMass, this.adsorbed, amounts.polymer);
    this.refresh();
  }
}
