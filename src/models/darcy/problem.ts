import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { formatNumber } from "../../core/text.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import type { Pores } from "../../mesh/pores.js";
import type { Regions } from "../../solvers/regions.js";
import { specificWeight } from "../../volumes/flow/fluid.js";
import type { Sources } from "../../volumes/flow/sources.js";
import type { Storage } from "../../volumes/pressure-equation.js";
import type { DarcySettings } from "./options.js";
import type { DarcyFields, DarcyHealth, DarcyResult, FlowFields, Probe } from "./result.js";

/** Rates in m³/s, outward positive. Names may overlap, so the totals are not their sums. */
export interface BoundaryFlow {
  /** Under each name: the net rate, and the sum of the magnitudes of its faces' rates. */
  sides: { name: string; net: number; gross: number }[];
  net: number;
  gross: number;
}

/** A Darcy problem in Wasm memory, on a grid or a mesh: what steady and transient runs share. It starts at time 0. */
export interface DarcyProblem {
  readonly settings: DarcySettings;
  readonly space: Workspace;
  readonly grid: Cells;
  readonly rock: Pores;
  readonly sources: Sources;
  /** In each cell: the pressure in Pa, and the rate of supply in m³/s that the next solve takes. */
  readonly pressure: F64s;
  readonly source: F64s;
  storage: Storage | undefined;
  /** Brings the medium and the boundary to a time. Returns whether the matrix changed. */
  moveTo(time: number): boolean;
  /** Call it before solving, when the matrix or the storage rates have changed. */
  prepare(): void;
  /** `onProgress` hears a fraction from 0 to 1 after every iteration. */
  solve(onProgress: (fraction: number) => void): DarcyHealth;
  /** For a scheme that can: sets the fluxes from the initial pressure or velocity, and subtracts the outflow of each cell. */
  startFlux?(): void;
  subtractOutflow?(balance: F64s): void;
  boundaryFlow(): BoundaryFlow;
  probes(): Probe[];
  flowFields(): FlowFields;
  fields(): DarcyFields;
  warnings(): string[];
}

export function meanPressure({ space, rock: { volume }, pressure }: DarcyProblem): number {
  return space.kernels.dot(volume.length, volume, pressure) / space.kernels.sum(volume.length, volume);
}

export function bySideName<Value>(
  { sides }: Pick<BoundaryFlow, "sides">,
  valueOf: (side: BoundaryFlow["sides"][number], index: number) => Value,
): Record<string, Value> {
  return Object.fromEntries(sides.map((side, index) => [side.name, valueOf(side, index)]));
}

export function flowSummary(
  flow: Pick<BoundaryFlow, "sides">,
): Pick<DarcyResult["summary"], "outflow" | "entering"> {
  return {
    outflow: bySideName(flow, ({ net }) => net),
    entering: bySideName(flow, ({ net, gross }) => (gross - net) / 2),
  };
}

/** `level` is the mean that such a region is given when there is no initial pressure. */
export function floatingWarnings(
  { settings, rock }: DarcyProblem,
  regions: Regions,
  level: number,
): string[] {
  const cutOff = regions.describeFloating();
  if (!cutOff) return [];
  const mean =
    settings.initial?.pressure === undefined ? `${formatNumber(level)} Pa` : "that of initial.pressure";
  const rule = `known only up to a constant; its mean is set to ${mean}.`;
  if (regions.floatingSamples().length === 1 && regions.floatingCells === rock.activeCells) {
    return [`No pressure boundary holds the fluid, so the pressure is ${rule}`];
  }
  return [`Cut off from every pressure boundary: ${cutOff}. A cut-off region's pressure is ${rule}`];
}

/** The lowest and highest of the active cells' pressures. */
export function pressureRange({ pressure, active }: Pick<DarcyFields, "pressure" | "active">): {
  min: number;
  max: number;
} {
  const range = { min: Infinity, max: -Infinity };
  for (let cell = 0; cell < pressure.length; cell++) {
    if (active[cell] === 0) continue;
    range.min = Math.min(range.min, pressure[cell]);
    range.max = Math.max(range.max, pressure[cell]);
  }
  return range;
}

/** The result as things stand, without what only a transient run adds. */
export function resultOf(problem: DarcyProblem, health: DarcyHealth, time = 0): DarcyResult {
  const { grid, rock, sources } = problem;
  const fields = problem.fields();
  return {
    model: "darcy",
    summary: {
      ...flowSummary(problem.boundaryFlow()),
      sourceRate: sources.sample(time, problem.source) + sources.leaked(problem.pressure),
      pressure: { ...pressureRange(fields), mean: meanPressure(problem) },
      specificWeight: specificWeight(grid, problem.settings),
    },
    series: { time: [] },
    probes: problem.probes(),
    diagnostics: { cells: grid.cellCount, activeCells: rock.activeCells, ...health },
    warnings: problem.warnings(),
    grid,
    fields,
    snapshots: [],
  };
}

export function solveSteady(problem: DarcyProblem, onProgress: (fraction: number) => void): DarcyHealth {
  problem.sources.sample(0, problem.source);
  problem.storage = problem.sources.leakage;
  problem.prepare();
  return problem.solve(onProgress);
}
