// When a pressure solve has balanced the flow. A small residual alone proves little at high contrast: it is measured
// against the most permeable cells, while the tightest set the flow. So the solve goes on in passes until the imbalance
// is also small beside the flow itself and beside each cell's own conductance. Later passes correct the fluxes
// directly, which balances them even where the pressure differences are too small to show in a double.
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { formatCount, formatNumber } from "../core/text.js";
import { type Monitor, norm } from "./operator.js";

/** How a pressure solve went. */
export interface SolveHealth {
  iterations: number;
  /** The 2-norm of the cells' imbalance, relative to that of the starting guess. */
  residual: number;
  /** The net volume rate that is unaccounted for, relative to the flow. */
  massBalance: number;
}

export interface BalanceLimits {
  tolerance: number;
  maxIterations: number;
}

/** What the latest imbalance is judged against. */
export interface BalanceMeasures {
  /** What passes through the domain, or through one face if that is more, in m³/s. */
  flow: number;
  /** The 2-norm of the terms that the imbalance is the sum of, which sets its rounding. */
  termSize: number;
  /** The largest imbalance over its own conductance, in Pa. */
  pressureError: number;
}

export interface Balanced {
  space: Workspace;
  pressure: F64s;
  /** Computes the imbalance, in m³/s. */
  imbalance(): F64s;
  measure(): BalanceMeasures;
  /** Removes that imbalance, whose norm is `size`. The monitor hears the share of it that is left. */
  correct(size: number, monitor: Monitor, pass: number): void;
}

/** The imbalance, relative to the flow and as a pressure, may be this many times the tolerance. */
const BALANCE_ALLOWANCE = 100;
/** And its sum over the domain, relative to the flow, this many. */
const NET_ALLOWANCE = 10;
/** Below this share of the starting imbalance a flow counts as none. */
const NO_FLOW = 1e-18;
/** A pressure that decays for long enough leaves an imbalance too small to scale. */
const UNDERFLOW = 1e-280;
const MOST_PASSES = 8;

/** `onProgress` hears a fraction from 0 to 1 after every iteration. */
export function balanceInPasses(
  system: Balanced,
  { tolerance, maxIterations }: BalanceLimits,
  onProgress: (fraction: number) => void,
): SolveHealth {
  const { space, pressure } = system;
  const { maxAbs, sum } = space.kernels;
  const startingPressure = maxAbs(pressure.length, pressure);
  const allowance = BALANCE_ALLOWANCE * tolerance;
  for (let pass = 0, iterations = 0, initial = 0, before = Infinity; ; pass++) {
    const imbalance = system.imbalance();
    const size = norm(space, imbalance);
    if (!Number.isFinite(size)) {
      throw new SiltflowError("not-converged", "The pressure solve overflowed.", {
        hint: "Check the sizes and units of the coefficients.",
      });
    }
    if (size < UNDERFLOW) return { iterations, residual: 0, massBalance: 0 };
    if (pass === 0) initial = size;

    const { flow: passing, termSize, pressureError } = system.measure();
    const flow = Math.max(passing, NO_FLOW * initial);
    // From a start that is nearly right, rounding can stall a solve. It is then judged by the flow.
    const residual =
      size / Math.max(initial, (8 * Number.EPSILON * termSize) / tolerance, size > before / 2 ? flow : 0);
    before = size;
    const massBalance = Math.abs(sum(imbalance.length, imbalance)) / flow;
    // The factor by which the imbalance must still fall.
    const excess = Math.max(
      residual / tolerance,
      size / (allowance * flow),
      massBalance / (NET_ALLOWANCE * tolerance),
      pressureError /
        (allowance * Math.max(maxAbs(pressure.length, pressure), startingPressure, pressureError)),
    );
    if (excess <= 1) return { iterations, residual, massBalance };
    if (iterations >= maxIterations || pass === MOST_PASSES)
      throw failure(iterations, maxIterations, residual);

    // The first pass is an ordinary solve. Later ones aim a little past what is still missing.
    const goal = pass === 0 ? tolerance : Math.max(0.3 / excess, 1e-10);
    const monitor = (reduction: number): boolean => {
      onProgress(Math.log((reduction * size) / initial) / Math.log(tolerance));
      return ++iterations >= maxIterations || !(reduction > goal);
    };
    system.correct(size, monitor, pass);
  }
}

function failure(iterations: number, most: number, residual: number): SiltflowError {
  const reason = `The pressure solve did not balance the flow in ${formatCount(iterations, "iteration")} (relative residual ${formatNumber(residual, 2)}).`;
  return new SiltflowError("not-converged", reason, {
    hint:
      iterations >= most
        ? "Raise solver.maxIterations."
        : "Raise solver.tolerance, or set the tightest permeabilities to 0.",
  });
}
