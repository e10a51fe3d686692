// A suspension on triangles or tetrahedra: its steps, and what is read from it.
import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError, unless } from "../../../core/errors.js";
import type { RunControl } from "../../../core/progress.js";
import { MeshGeometry } from "../../../elements/geometry.js";
import { simplexRule } from "../../../elements/quadrature.js";
import { byAxis } from "../../../mesh/grid.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { centroid } from "../../../mesh/simplex.js";
import type { Material } from "../../../solids/material.js";
import { StepController, type TimeStep } from "../../../solvers/step-controller.js";
import { type Timeline, timelineOf } from "../../../volumes/changes.js";
import type { Mixture } from "../mixture.js";
import type { SuspensionSettings } from "../options.js";
import type { Wall } from "../pnk.js";
import type { SuspensionFields } from "../result.js";
import type { Tilt } from "../tilt.js";
import type { Reading, Vessel } from "../vessel.js";
import { CentredScheme } from "./centred.js";
import { Coupling, type MeshScheme } from "./coupling.js";
import { vesselMeshOf } from "./domain.js";
import { UpwindScheme } from "./upwind.js";

const USUAL_TOLERANCE = 2e-3;
/** As shares of the run: the first step that is tried, the longest unless given, and the shortest that may fail. */
const [FIRST_STEP, LONGEST_STEP, SHORTEST_STEP] = [1e-3, 1 / 20, 1e-10];
/** The shortest that may fail, as a share of a step that is given. */
const SHORTEST_SHARE = 1e-3;
/** A rejected step wastes a solve for the flow, so an error of up to this many tolerances only shortens the next. */
const LENIENCY = 3;
/** The error that a step counts as if Newton's method fails, which cuts it to about a third. */
const FAILURE = 8;
/** A vessel that is being filled is measured against at least this share of its volume at the feed's concentration. */
const LEAST_FILLING = 0.1;

export class MeshVessel implements Vessel {
  readonly grid: Mesh;
  readonly mixture: Mixture;
  readonly tilt: Tilt;
  readonly volume: number;
  readonly walls: Wall[];
  readonly #coupling: Coupling;
  readonly #scheme: MeshScheme;
  readonly #timeline: Timeline;
  readonly #controller: StepController;
  /** The mean concentration at the start. */
  readonly #reference: number;
  /** By cell: the mean's rate of change in the last step, the mean that this foresees, and work. */
  readonly #rate: F64s;
  readonly #foreseen: F64s;
  readonly #work: F64s;
  #added = 0;
  #wasCut = false;

  constructor(
    private readonly settings: SuspensionSettings,
    material: Material,
    control: RunControl,
  ) {
    const { axisymmetric, method, time, tilt, boundary, source, bodyForce } = settings;
    this.grid = vesselMeshOf(settings);
    const geometry = new MeshGeometry(new Workspace(), this.grid, axisymmetric);
    const { space, count, sweptVolume } = geometry;
    const coupling = (this.#coupling = new Coupling(geometry, settings, material, control));
    [this.mixture, this.tilt, this.volume] = [
      coupling.mixture,
      coupling.tilt,
      space.kernels.sum(count, sweptVolume),
    ];
    this.walls = coupling.flow.layout.bounding.map(({ points, normal, area }) => ({
      centre: centroid(points),
      normal,
      area,
    }));
    [this.#rate, this.#foreseen, this.#work] = [geometry.scalar(), geometry.scalar(), geometry.scalar()];
    this.#reference = this.#solids / this.volume;

    this.#scheme = coupling.volumes.isLumped
      ? new UpwindScheme(coupling)
      : new CentredScheme(coupling, method.solidsPenalty);
    this.#scheme.start();
    this.#scheme.solver.linearise(time.end);
    this.#keep(0);
    this.#timeline = timelineOf(
      space,
      time.step ? [] : coupling.coefficients,
      { tilt, boundary, source, bodyForce },
      time.end,
    );
    const longest = time.step ?? Math.min(time.maxStep ?? LONGEST_STEP * time.end, this.#timeline.maxStep);
    this.#controller = new StepController({
      end: time.end,
      stops: [],
      step: longest,
      adaptive: !time.step,
      first: time.step ?? Math.min(longest, FIRST_STEP * time.end),
      leniency: LENIENCY,
    });
  }

  get time(): number {
    return this.#controller.time;
  }

  get warnings(): string[] {
    const cut = "Some of the steps that were given were too long for Newton's method, and were cut.";
    return [...this.grid.warnings, ...this.#coupling.flow.warnings, ...(this.#wasCut ? [cut] : [])];
  }

  timeline(): Timeline {
    return this.#timeline;
  }

  advance(stop: number): void {
    const { step: given, end } = this.settings.time;
    for (let until = stop; ;) {
      const step = this.#controller.propose(until);
      const mayFail = step.length > (given ? SHORTEST_SHARE * given : SHORTEST_STEP * end);
      if (!mayFail) this.#requireNoScreen();
      let isTaken = false;
      try {
        const error = mayFail ? unless("not-converged", () => this.#attempt(step)) : this.#attempt(step);
        if (given && error === undefined) [until, this.#wasCut] = [(step.from + step.to) / 2, true];
        else isTaken = this.#controller.judge(step, error ?? FAILURE);
      } finally {
        if (!isTaken) this.#coupling.restore();
      }
      if (isTaken) return this.#keep(step.to - step.from);
    }
  }

  read(): Reading {
    const { volumes, mean, flow, openings } = this.#coupling;
    const { geometry, size, value, storage } = volumes;
    const { space, count, cells, coordinates, sweptVolume } = geometry;
    const { combine, dot, largestWhere, maxAbs, raiseTo, scaleAndShift, weightedDot } = space.kernels;
    const [work, solids] = [this.#work, this.#solids];
    return space.scratch((scope) => {
      scaleAndShift(count, -1 / (this.#reference || 1), mean, 1, work);
      raiseTo(count, 0, work);
      const clearVolume = this.#reference > 0 ? dot(count, sweptVolume, work) : 0;

      const velocity = geometry.vector(scope);
      for (const own of flow.velocity) geometry.combine(1, velocity, cells.centre[0], own, velocity);
      geometry.addDots(1, velocity, velocity, work.fill(0));
      const peakSpeed = Math.sqrt(maxAbs(count, work));

      // The rule of degree 2 is exact for the moments of a linear function.
      const [moments, there] = [coordinates.map(() => 0), geometry.scalar(scope)];
      for (const { at, weight } of simplexRule(geometry.dimension, 2)) {
        combine(count, 1, volumes.at(at, there), -1, volumes.at(cells.centre, work), there);
        combine(count, 1, there, 1, mean, there);
        coordinates.forEach((along, axis) => {
          moments[axis] += weight * weightedDot(count, sweptVolume, there, cells.mix(at, along, work));
        });
      }
      const [lowest, highest] = [-1, 1].map((sign) => largestWhere(size, sign, value, storage));
      return {
        solids,
        clearVolume,
        centroid: moments.map((moment) => (solids > 0 ? moment / solids : 0)),
        range: [0 - lowest, highest],
        peakSpeed,
        openings: openings.read(),
        added: this.#added,
      };
    });
  }

  fields(): SuspensionFields {
    const { volumes, mean, flow, source } = this.#coupling;
    const { geometry, record, isLumped } = volumes;
    const { mesh, space, cells } = geometry;
    const { gradient } = space.scratch((scope) => {
      const atCorners = cells.centre.map(() => geometry.scalar(scope));
      const [least, most] = isLumped && !source ? [0, this.mixture.limit] : [-Infinity, Infinity];
      space.kernels.cornersOfSolids(record, mean, least, most, scope.list(atCorners));
      return geometry.readLinear(atCorners);
    });
    return {
      concentration: mean.read(),
      concentrationGradient: byAxis(mesh, (axis) => gradient[axis]),
      ...flow.readVelocity(),
      pressure: flow.pressure[0].read(),
    };
  }

  diagnostics(): ReturnType<Vessel["diagnostics"]> {
    return {
      scheme: this.settings.method.scheme ?? "dfve-upwind",
      cells: this.grid.cellCount,
      flowSolves: this.#coupling.flowSolves,
      nonlinearIterations: this.#scheme.solver.iterations,
    };
  }

  get #solids(): number {
    const { geometry, size, storage, before } = this.#coupling.volumes;
    return geometry.space.kernels.dot(size, storage, before);
  }

  /** Only a screen can bring solids to a place that is full, since the flow takes no account of a cake's drag. */
  #requireNoScreen(): void {
    const [name] = Object.entries(this.settings.boundary).find(([, side]) => side?.screen) ?? [];
    if (name === undefined) return;
    throw new SiltflowError("not-converged", "The solids on the screen have reached the packing limit.", {
      key: `boundary.${name}.screen`,
      hint: "The drag of a filter cake is not modelled: lower the flow, so that they settle clear of it.",
    });
  }

  /** Tries a step, and returns the solids that it puts elsewhere than was foreseen, as a multiple of the tolerance. */
  #attempt({ from, to }: TimeStep): number {
    const { volumes, mean, openings, source } = this.#coupling;
    const { space, count, sweptVolume } = volumes.geometry;
    const { clampBetween, combine, multiply, sumAbs } = space.kernels;
    const { tolerance = USUAL_TOLERANCE, end } = this.settings.time;
    const [foreseen, work] = [this.#foreseen, this.#work];
    combine(count, 1, mean, to - from, this.#rate, foreseen);
    if (volumes.isLumped && !source) clampBetween(count, 0, this.mixture.limit, foreseen);
    const amount = (): number =>
      Math.max(
        Math.abs(this.#solids),
        LEAST_FILLING * this.volume * openings.greatest,
        source ? LEAST_FILLING * end * sumAbs(volumes.size, source) : 0,
      );
    this.#scheme.step(from, to, foreseen, amount);
    space.scratch((scope) => volumes.means(volumes.cones(scope.f64(volumes.size)), work));
    combine(count, 1, work, -1, foreseen, work);
    multiply(count, sweptVolume, work, work);
    return sumAbs(count, work) / (tolerance * amount() || 1);
  }

  /** Makes the end of a step the start of the next. */
  #keep(duration: number): void {
    const { volumes, mean, openings, source } = this.#coupling;
    const { geometry, size, before, leaving } = volumes;
    const { combine, copy, sum } = geometry.space.kernels;
    volumes.means(volumes.cones(before), this.#work);
    if (duration > 0) combine(geometry.count, 1 / duration, this.#work, -1 / duration, mean, this.#rate);
    copy(geometry.count, this.#work, mean);
    this.#coupling.save();
    this.#scheme.keep?.();
    openings.enter(duration, volumes.flow, leaving);
    if (source) this.#added += duration * sum(size, source);
  }
}
