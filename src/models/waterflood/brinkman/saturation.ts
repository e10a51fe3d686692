// Runge-Kutta discontinuous Galerkin transport of the saturation, in a flow that is held still.
import type { F64List, F64s } from "../../../../bindings/workspace.js";
import type { ResolvedField } from "../../../core/measures.js";
import { kinds } from "../../../core/quantities.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import { MeshSites } from "../../../elements/sites.js";
import type { BoundaryLayout } from "../../../elements/viscous/layout.js";
import { Coefficient } from "../../../mesh/coefficient.js";
import type { WaterfloodSettings } from "../options.js";
import { badEntry } from "../tables.js";
import type { FractionalFlow } from "./fractional-flow.js";
import { Openings } from "./openings.js";
import type { MeshRock } from "./rock.js";
import { Crossings, Triangles } from "./triangles.js";

/** Cockburn and Shu's ν. */
const SLOPE_ALLOWANCE = 1.5;
/**
 * By degree, what the largest and the sum of a cell's sensitivities are multiplied by to limit the step. A mean is a
 * third of each side's, so the first 3 keeps the bounds (Zhang, Xia and Shu, 2012). 13/6 is for linear stability
 * (Chalmers and Krivodonova, 2020).
 */
const STEP_FACTORS = [
  [0, 1],
  [3, 13 / 6],
];
/** Heun's method: how much of the way from the step's start to the end of each Euler stage is kept. */
const STAGE_WEIGHTS = [1, 0.5];

/** A flow as the transport takes it. The lists are by corner. */
export interface CarryingFlow {
  /** Outward through the side opposite, in m³/s. */
  sideFlow: F64List;
  /** For each axis. */
  velocity: readonly F64List[];
}

export class Saturation {
  readonly cells: Triangles;
  readonly openings: Openings;
  /** The least and the greatest at any corner, after any stage so far. */
  readonly range: F64s;
  /** The longest stable step in the present flow, in s. */
  longestStep = Infinity;
  readonly #crossings: Crossings;
  readonly #degree: number;
  readonly #followsNeighbours: boolean;
  readonly #start: { mean: F64s; deviation: F64s };
  readonly #stepRates: F64s;
  #held: { velocity: CarryingFlow["velocity"]; time: number } = { velocity: [], time: 0 };

  constructor(
    private readonly geometry: MeshGeometry,
    layout: BoundaryLayout,
    rock: MeshRock,
    liquids: FractionalFlow,
    { method = {}, boundary = {}, initial }: WaterfloodSettings,
  ) {
    const { space, count, mesh, coordinates } = geometry;
    const { kernels } = space;
    this.#degree = method.degree ?? 1;
    if (this.#degree === 0 && method.limiter)
      throw badEntry("method.limiter", "Degree 0 has no slopes to limit.");
    this.#followsNeighbours = this.#degree === 1 && method.limiter !== "bounds";

    const cells = (this.cells = new Triangles(space, liquids, rock.types));
    const sinking = geometry.vector();
    liquids.buoyancy.forEach((part, axis) =>
      kernels.scale(count, part, rock.permeability[axis], sinking.parts[axis]),
    );
    kernels.measureFloodSides(
      cells.record,
      geometry.cells.nodes,
      coordinates[0],
      coordinates[1],
      mesh.thickness,
      sinking.list,
    );
    this.#stepRates = geometry.scalar();
    kernels.divide(count, this.#stepRates.fill(1), rock.poreVolume, cells.inversePores);

    this.openings = new Openings(geometry, layout, cells, boundary);
    this.#crossings = new Crossings(cells, this.#join(layout), sinking.list);
    space.scratch((scope) => {
      const centres = coordinates.map((along) =>
        geometry.cells.mix(geometry.cells.centre, along, geometry.scalar(scope)),
      );
      kernels.weighFloodNeighbours(
        cells.record,
        geometry.cells.nodes,
        scope.list(coordinates),
        scope.list(centres),
      );
    });

    this.#start = { mean: space.f64(cells.stride), deviation: space.f64(3 * cells.stride) };
    this.range = space.f64From([1, 0]);
    this.#begin(initial.waterSaturation);
  }

  /** The cell that allows the shortest step. */
  get tightestCell(): number {
    const rates = this.#stepRates.view();
    return rates.indexOf(rates.reduce((most, rate) => Math.max(most, rate)));
  }

  /** Holds this flow until the next is given. The boundaries' saturations are those at `time`. */
  follow(flow: CarryingFlow, time: number): void {
    const { space, record } = this.cells;
    space.kernels.takeFloodFlow(record, flow.sideFlow, this.#crossings.count, this.#crossings.pairs);
    this.#held = { velocity: flow.velocity, time };
    this.refresh();
  }

  /** Call it after changing the cells' flow. */
  refresh(): void {
    const { space, record, count, stride } = this.cells;
    const crossings = this.#crossings;
    crossings.follow(this.#held.velocity);
    this.openings.follow(this.#held.time);
    const [ofLargest, ofSum] = STEP_FACTORS[this.#degree];
    space.scratch((scope) =>
      space.kernels.floodStepRates(
        record,
        crossings.record,
        ofLargest,
        ofSum,
        scope.f64(3 * stride, "unset"),
        this.#stepRates,
      ),
    );
    this.longestStep = 1 / space.kernels.maxAbs(count, this.#stepRates);
  }

  /** Takes a step. Returns the mean rate at which water left by each opening, in m³/s. */
  advance(step: number): number[] {
    const { space, record, stride, mean, deviation } = this.cells;
    const { copy, advanceFloodDeviations, advanceFloodMeans } = space.kernels;
    const start = this.#start;
    copy(stride, mean, start.mean);
    if (this.#degree > 0) copy(3 * stride, deviation, start.deviation);
    const [first, second] = STAGE_WEIGHTS.map((weight) => {
      this.#crossings.pass();
      const leaving = this.openings.pass();
      if (this.#degree > 0) advanceFloodDeviations(record, step, weight, start.deviation);
      advanceFloodMeans(record, step, weight, start.mean);
      this.#limit();
      return leaving;
    });
    return first.map((rate, opening) => (rate + second[opening]) / 2);
  }

  means(): Float64Array {
    return this.cells.mean.view().slice(0, this.cells.count);
  }

  /** By axis, in 1/m. */
  gradient(): Float64Array[] {
    const { space, record, normalX, normalY } = this.cells;
    return space.scratch((scope) =>
      [normalX, normalY].map((normal) => {
        const out = this.geometry.scalar(scope);
        space.kernels.floodGradient(record, normal, this.geometry.volume, out);
        return out.read();
      }),
    );
  }

  #limit(): void {
    const { space, record } = this.cells;
    if (this.#followsNeighbours) space.kernels.limitFloodByNeighbours(record, SLOPE_ALLOWANCE);
    space.kernels.boundFloodCells(record, this.range);
  }

  /** Makes neighbours of the cells that the flow joins. Returns the pairs of sides by which they meet. */
  #join(layout: BoundaryLayout): number[] {
    const { cells } = this;
    const neighbour = cells.neighbour.view();
    const pairs: number[] = [];
    layout.across.forEach((other, side) => {
      if (other < 0) return;
      neighbour[cells.sideOf(side)] = layout.cellOf(other);
      if (side < other) pairs.push(cells.sideOf(side), cells.sideOf(other));
    });
    return pairs;
  }

  /** Projects the field by the rule of three inner points, so that a jump along an edge is not sampled. */
  #begin(field: ResolvedField | undefined): void {
    const { space, count, stride, mean, deviation, lowest } = this.cells;
    const { combine, copy } = space.kernels;
    if (field === undefined) copy(count, lowest, mean);
    else {
      const sites = MeshSites.cells(this.geometry);
      const given = new Coefficient(sites, field, {
        key: "initial.waterSaturation",
        kind: kinds.number,
        range: "fraction",
      });
      space.scratch((scope) => {
        const samples = [0, 1, 2].map((corner) => {
          sites.moveTo([1 / 6, 1 / 6, 1 / 6].with(corner, 2 / 3));
          return scope.f64From(given.constant().read());
        });
        // Differences leave a uniform cell's value exact.
        const [first, ...others] = samples;
        for (const other of others) combine(count, 1, other, -1, first, other);
        const rise = scope.f64(count);
        combine(count, 1 / 3, others[0], 1 / 3, others[1], rise);
        combine(count, 1, first, 1, rise, mean);
        first.fill(0);
        if (this.#degree === 0) return;
        samples.forEach((sample, corner) => {
          combine(count, 1, rise, -1, sample, sample);
          deviation.view().set(sample.view(), corner * stride);
        });
      });
    }
    // A cell that only makes the count even must not widen the range.
    mean.view().fill(mean.view()[0], count);
    this.#limit();
  }
}
