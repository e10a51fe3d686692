// What the driver asks of a transport scheme.
import type { F64s } from "../../../../bindings/workspace.js";
import type { TimeStep } from "../../../solvers/step-controller.js";
import type { CarrierFlow, SoluteProperties } from "../../../volumes/solute/rates.js";

/** The injected fluid, or a component, on the grid of transport. */
export interface Substance extends Pick<SoluteProperties, "poreVolume" | "dispersion" | "fixedSides"> {
  feed: NonNullable<SoluteProperties["feed"]>;
  /** What each cell's rock holds for a unit of concentration, in m³. */
  sorbent?: F64s;
  /** The share of the pores that it can enter, if that changes as the fluids mix. */
  accessible?: () => F64s;
  /** The coefficient of diffusion in m²/s at a time, which for the named schemes takes the place of a constant one. */
  diffusionAt?: (time: number) => F64s;
}

/** `extraction` is negative where fluid appears that is like that around it. */
export type Carrier = Required<CarrierFlow>;

/** Amounts are concentration times m³. */
export interface Scheme {
  readonly concentration: F64s;
  readonly steps: number;
  /** `onStep` is called after each of the scheme's own steps. */
  advance(step: TimeStep, flow: Carrier, onStep: () => void): void;
  /** In the cells, dissolved and adsorbed. */
  held(): number;
  /** Since time 0. */
  exchanged(): { entered: number; left: number };
  /** By axis, through the interior faces, in concentration times m³/s. */
  dispersiveFlux?(): Float64Array[];
}
