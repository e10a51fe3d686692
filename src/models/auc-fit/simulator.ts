// Solves a run, and reads it as the optics would at the points of the scans.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { type Experiment, isIdeal } from "../../centrifuge/experiment.js";
import { massOf, Sampler, type Transport } from "../../centrifuge/profile.js";
import { planRun, type Starter } from "../../centrifuge/solver.js";
import type { AucFitSettings } from "./options.js";
import type { Points } from "./points.js";

export type Optics = Pick<AucFitSettings, "measured" | "referenceRadius">;

export interface Request {
  points: Points;
  /** The fitted parameters, of which the run is a function. */
  values: readonly number[];
  /** True for a tiny step from the last request that was not one. */
  isProbe?: boolean;
  /** Is given each part's signal, in memory that is then used again. */
  take(index: number, column: F64s): void;
  /** Parts that are not wanted may be left out. */
  isWanted?(index: number): boolean;
}

/** Fronts that cannot be foreseen leave their refined zones sooner. */
const COUPLED_REACH = 0.002;

export class Simulator {
  massBalance = 0;
  #plan?: { values: readonly number[]; starters: Starter[] };

  /** Meshes and steps are kept until a parameter has moved by the share `reach`. `onProgress` may throw to stop. */
  constructor(
    private readonly optics: Optics,
    private readonly reach = 0,
    private readonly onProgress: () => void = () => {},
  ) {}

  run(experiment: Experiment, request: Request): void {
    const { points, values, isProbe, isWanted = () => true } = request;
    const { space, scans } = points;
    const reach = isIdeal(experiment) ? this.reach : COUPLED_REACH;
    let plan = this.#plan;
    if (
      !plan ||
      (!isProbe && plan.values.some((value, k) => Math.abs(values[k] - value) > reach * Math.abs(value)))
    ) {
      const { measured, referenceRadius = experiment.cell.meniscus } = this.optics;
      const read = measured === "difference" ? [referenceRadius] : [];
      const watched = [
        ...(experiment.watched ?? [experiment.cell.meniscus, experiment.cell.bottom]),
        ...read,
      ];
      plan = {
        values,
        starters: planRun(space, { ...experiment, watched }, [...new Set(scans.map(({ time }) => time))]),
      };
    }
    for (const { species, start } of plan.starters) {
      if (species.some((k) => isWanted(k)))
        space.scratch((scope) => this.#read(scope, experiment, start(scope, experiment), request));
    }
    // A plan may be written as it is first run, so it is whole only now.
    this.#plan = plan;
  }

  #read(space: Workspace, { cell }: Experiment, transport: Transport, { points, take }: Request): void {
    const { kernels } = space;
    const { scans, starts, rows } = points;
    const { species } = transport;
    const { measured, referenceRadius = cell.meniscus } = this.optics;
    const sampler = new Sampler(
      space,
      points.radii,
      measured === "gradient",
      Math.max(...scans.map(({ radius }) => radius.length)),
    );
    const reference =
      measured === "difference" ? new Sampler(space, space.f64From([referenceRadius])) : undefined;
    const [columns, levels] = [rows, scans.length].map((length) =>
      species.map(() => space.f64(length, "unset")),
    );
    const [columnList, levelList] = [columns, levels].map((arrays) => space.list(arrays));
    const loaded = massOf(space, transport.profile, species.length);
    scans.forEach(({ time, radius }, j) => {
      transport.advanceTo(time, this.onProgress);
      sampler.sample(transport, columnList, starts[j], points.isGrid ? 0 : starts[j], radius.length);
      reference?.sample(transport, levelList, j);
    });
    this.massBalance = Math.max(
      this.massBalance,
      Math.abs(massOf(space, transport.profile, species.length) / loaded - 1) || 0,
    );
    species.forEach((index, lane) => {
      if (reference) kernels.shiftRuns(scans.length, points.runs, levels[lane], columns[lane]);
      take(index, columns[lane]);
    });
  }
}
