// Solves a run, and reads it as the optics would at the points of the scans.
import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { type Experiment, isIdeal } from "../../centrifuge/experiment.js";
import { IdealTransport } from "../../centrifuge/ideal.js";
import { massOf, Sampler, type Transport } from "../../centrifuge/profile.js";
import { planRun, type Starter } from "../../centrifuge/solver.js";
import type { Job, Report, Threads } from "../../core/jobs.js";
import type { AucFitSettings } from "./options.js";
import { Points, type ScanRadii } from "./points.js";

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

/** Runs a transport through the scans' times, hands over each species' signal, and returns the error of its mass. */
function read(
  space: Workspace,
  optics: Optics,
  { cell }: Experiment,
  transport: Transport,
  { points, take }: Pick<Request, "points" | "take">,
  onProgress: () => void,
): number {
  const { kernels } = space;
  const { scans, starts, rows } = points;
  const { species } = transport;
  const { measured, referenceRadius = cell.meniscus } = optics;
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
    transport.advanceTo(time, onProgress);
    sampler.sample(transport, columnList, starts[j], points.isGrid ? 0 : starts[j], radius.length);
    reference?.sample(transport, levelList, j);
  });
  species.forEach((index, lane) => {
    if (reference) kernels.shiftRuns(scans.length, points.runs, levels[lane], columns[lane]);
    take(index, columns[lane]);
  });
  return Math.abs(massOf(space, transport.profile, species.length) / loaded - 1) || 0;
}

type IdealBatch = Required<Omit<Starter, "start">>;

/** What the threads need besides their batches. */
interface Basis {
  optics: Optics;
  experiment: Experiment;
  scans: ScanRadii[];
  /** The species' signals end to end, in memory that the threads share: sending them would cost as much as solving. */
  signals: Float64Array;
}

/** Returns the error of the batch's mass. */
function readBatch(
  { optics, experiment, signals }: Basis,
  points: Points,
  { species, plan }: IdealBatch,
  report: Report,
): number {
  const take = (index: number, column: F64s): void => signals.set(column.view(), index * points.rows);
  return points.space.scratch((scope) => {
    const transport = new IdealTransport(scope, experiment, species, plan);
    return read(scope, optics, experiment, transport, { points, take }, () => report(0));
  });
}

/** Another thread's memory, which serves each of a fit's many bases in turn. */
let threadSpace: Workspace | undefined;

/** The signals of a batch of a distribution's species. */
export const basisJob: Job<Basis, IdealBatch, number> = {
  name: "basis",
  prepare(basis) {
    (threadSpace ??= new Workspace()).free();
    const points = new Points(threadSpace, basis.scans);
    return (piece, report) => readBatch(basis, points, piece, report);
  },
};

export class Simulator {
  massBalance = 0;
  #signals?: Float64Array;
  #lastPoints?: Points;
  #plan?: { values: readonly number[]; starters: Starter[] };

  /** Meshes and steps are kept until a parameter has moved by the share `reach`. `onProgress` may throw to stop. */
  constructor(
    private readonly optics: Optics,
    private readonly reach = 0,
    private readonly onProgress: () => void = () => {},
    private readonly threads?: Threads,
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
    const wanted = plan.starters.filter(({ species }) => species.some((k) => isWanted(k)));
    const batches = wanted.flatMap(({ species, plan: own }) => (own ? { species, plan: own } : []));
    // Shared memory pays for its first touch only if the same points are asked for again and again.
    const isRepeat = points === this.#lastPoints;
    this.#lastPoints = points;
    if (this.threads && isRepeat && batches.length > 1)
      this.#share(this.threads, experiment, batches, request);
    else
      for (const { start } of wanted) {
        const error = space.scratch((scope) =>
          read(scope, this.optics, experiment, start(scope, experiment), request, this.onProgress),
        );
        this.massBalance = Math.max(this.massBalance, error);
      }
    // A plan may be written as it is first run, so it is whole only now.
    this.#plan = plan;
  }

  #share(threads: Threads, experiment: Experiment, pieces: IdealBatch[], { points, take }: Request): void {
    const { measured, referenceRadius } = this.optics;
    const { rows, space } = points;
    const length = rows * experiment.species.length;
    const kept = this.#signals;
    const signals =
      kept && kept.length >= length ? kept : new Float64Array(new SharedArrayBuffer(8 * length));
    // If this run is cut short, a thread may still be writing there.
    this.#signals = undefined;
    const scans = points.scans.map(({ time, radius }) => ({ time, radius }));
    const shared = { optics: { measured, referenceRadius }, experiment, scans, signals };
    const here = (piece: IdealBatch, report: Report): number => readBatch(shared, points, piece, report);
    space.scratch((scope) => {
      const column = scope.f64(rows, "unset");
      let done = 0;
      for (const error of threads.share({ job: basisJob, shared, pieces, here, report: this.onProgress })) {
        this.massBalance = Math.max(this.massBalance, error);
        for (const index of pieces[done++].species)
          take(index, column.write(signals.subarray(index * rows, (index + 1) * rows)));
      }
    });
    this.#signals = signals;
  }
}
