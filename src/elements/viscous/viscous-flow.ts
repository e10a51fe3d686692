// Creeping flow with an optional drag: drag u - div(2 μ ε(u) - p I) = force, and div u = 0.
import type { F64List, F64s, KernelRecord } from "../../../bindings/workspace.js";
import type { ByAxis } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import { byAxis } from "../../mesh/grid.js";
import { centroid, dot } from "../../mesh/simplex.js";
import type { Components } from "../fields.js";
import type { MeshGeometry } from "../geometry.js";
import { BoundaryLayout } from "./layout.js";
import type { Medium } from "./medium.js";
import type { ViscousMethod, ViscousSide } from "./options.js";
import { drivePorts } from "./ports.js";
import { RestPressure } from "./rest-pressure.js";
import { requireHeld } from "./rigid-motion.js";
import { RoundingGuard } from "./rounding.js";
import { SideData, type SideVectors } from "./side-data.js";
import { type FlowSolver, flowSolverOf, type SolveHealth } from "./solvers.js";
import { PenaltyCheck, schemeWarnings } from "./stability.js";
import { FlowSystem } from "./system.js";

/** Measured with the iterative solver, by scheme and dimension. Factors check their own room. */
const BYTES_PER_CELL: Record<string, Record<number, number>> = {
  "divergence-free": { 2: 6_000, 3: 16_000 },
  "dfve-p1-p0": { 2: 10_000, 3: 30_000 },
  "dfve-p1-p1": { 2: 13_000, 3: 38_000 },
};

/** An error of more than this share of the flow is told of. */
const DOUBTFUL = 1e-3;

/** What passes through a named boundary and acts on it. */
export interface BoundaryReading {
  name: string;
  /** In m³/s, out of the fluid. It is 0 inside the mesh unless the boundary has a condition. */
  outflow: number;
  /** What enters the fluid through it, or crosses it either way if it bounds nothing. */
  entering: number;
  /** On the boundary, by axis, in N. */
  force: number[];
  /** The mean normal stress on it, positive if the fluid pushes. On a boundary that bounds nothing, the mean pressure. */
  pressure: number;
}

/** What is made on the first solve, when it is known where there is drag. */
interface Parts {
  data: SideData;
  system: FlowSystem;
  solver: FlowSolver;
  rounding: RoundingGuard;
  rest: RestPressure;
  /** The free unknowns, and their load. */
  x: F64s;
  b: F64s;
}

export class ViscousFlow {
  /** At each of the cells' corners. */
  readonly velocity: Components[];
  readonly pressure: F64s[];
  /** For each corner, the flow out through the side opposite, in m³/s. A cell's add up to 0. */
  readonly sideFlow: F64s[];
  readonly layout: BoundaryLayout;
  readonly #lists: [velocity: F64List, pressure: F64List, flows: F64List];
  readonly #penalty = new PenaltyCheck();
  #system: FlowSystem | undefined;
  #parts: Parts | undefined;
  /** Those of the last solve, with the ports' and without the pressure at rest. */
  #tractions: SideVectors = new Float64Array();

  /** `unnamed` is the condition of the outer sides that `sides` does not cover. */
  constructor(
    readonly geometry: MeshGeometry,
    sides: Readonly<Record<string, ViscousSide | undefined>>,
    private readonly method: ViscousMethod = {},
    unnamed: ViscousSide = {},
  ) {
    const { space, count, dimension, cells } = geometry;
    requireMemory(count, BYTES_PER_CELL[method.scheme ?? "divergence-free"][dimension], "domain");
    this.layout = new BoundaryLayout(geometry, sides, unnamed);
    this.velocity = cells.centre.map(() => geometry.vector());
    this.pressure = cells.centre.map(() => geometry.scalar());
    this.sideFlow = cells.centre.map(() => geometry.scalar());
    this.#lists = [
      space.list(this.velocity.flatMap(({ parts }) => parts)),
      space.list(this.pressure),
      space.list(this.sideFlow),
    ];
  }

  /** The cells' shapes and neighbours, as kernels take them. */
  get record(): KernelRecord<"FlowSpace"> {
    return this.#sized.record;
  }

  /** For each bounding side, the given velocity at each corner of its cell, as of the last solve. */
  get sideVelocity(): F64s {
    return this.#sized.sideVelocity;
  }

  /** The fields of the sides' conditions. */
  get coefficients(): Coefficient[] {
    return this.#solved.data.coefficients;
  }

  get #sized(): FlowSystem {
    return (this.#system ??= new FlowSystem(this.geometry, this.layout, this.method));
  }

  get #solved(): Parts {
    if (!this.#parts) throw new Error("The flow has not been solved.");
    return this.#parts;
  }

  get warnings(): string[] {
    const parts = this.#parts;
    const ofSolve = parts
      ? [...parts.data.warnings, ...schemeWarnings(parts.system), ...this.#roundingWarnings(parts)]
      : [];
    return [...this.layout.warnings, ...this.#penalty.warnings, ...ofSolve];
  }

  /** Solves again whenever it is called, and keeps what depends on the mesh alone. */
  solve(
    medium: Medium,
    control: RunControl = {},
  ): SolveHealth & { unknowns: number; solver: FlowSolver["kind"] } {
    const { addBodyLoad, addOutflowLoad, conservedFlows, copy, unpackFlow } = this.geometry.space.kernels;
    reportProgress(control, "Assembling", 0);
    const { data, system, solver, rounding, rest, x, b } = (this.#parts ??= this.#build(medium));
    if (data.moveTo(medium.time)) system.sideVelocity.write(data.velocity);
    system.medium.sample(medium);
    this.#penalty.require(system, system.weigh());
    system.assemble();
    addBodyLoad(system.record, system.weights, system.medium.moments.list, system.load);
    if (medium.outflowWork) addOutflowLoad(system.record, medium.outflowWork, system.load);
    this.#tractions = rest.takeFromSides(medium.weight);
    copy(b.length, system.addTractions(this.#tractions, system.load), b);

    solver.prepare(control);
    const health = { iterations: 0, residual: 0, unknowns: x.length };
    const solveFor = (load: F64s, out: F64s): void => {
      const { iterations, residual } = rounding.solve(load, out, control);
      health.iterations += iterations;
      health.residual = Math.max(health.residual, residual);
    };
    solveFor(b, x);
    drivePorts(system, this.layout, data, this.#tractions, x, solveFor);
    copy(x.length, x, system.solution);

    const [velocity, pressure, flows] = this.#lists;
    unpackFlow(system.record, system.solution, velocity, pressure);
    conservedFlows(system.assembly, velocity, pressure, flows);
    rest.addTo(this.pressure);
    return { ...health, solver: solver.kind };
  }

  /** Of the last solve, for each of the named boundaries of a mesh that is not round. */
  boundaries(): BoundaryReading[] {
    const { layout } = this;
    const { mesh, dimension } = this.geometry;
    const forces = this.#forces();
    const [flows, pressures] = [this.sideFlow, this.pressure].map((list) => list.map((part) => part.view()));
    return Object.entries(mesh.boundaries).map(([name, facets]) => {
      const reading = { name, outflow: 0, entering: 0, force: Array<number>(dimension).fill(0), pressure: 0 };
      let total = 0;
      for (const side of layout.of(facets)) {
        const [cell, at] = [layout.cellOf(side), ~layout.across[side]];
        const flow = flows[side % (dimension + 1)][cell];
        const area = Math.hypot(...layout.normalOf(side));
        total += area;
        reading.entering += Math.max(0, -flow);
        if (at < 0) {
          for (const corner of layout.cornersOf(side))
            reading.pressure += (area * pressures[corner][cell]) / dimension;
          continue;
        }
        reading.outflow += flow;
        reading.pressure += dot(forces[at], layout.bounding[at].normal);
        forces[at].forEach((part, axis) => (reading.force[axis] += part));
      }
      return { ...reading, pressure: reading.pressure / (total || 1) };
    });
  }

  /** Copies out the velocity at the cells' centres, and its gradient: `.x.y` is the slope of the x velocity along y. */
  readVelocity(): { velocity: ByAxis<Float64Array>; velocityGradient: ByAxis<ByAxis<Float64Array>> } {
    const { geometry } = this;
    const { mesh } = geometry;
    const read = mesh.axisNames.map((_, axis) =>
      geometry.readLinear(this.velocity.map(({ parts }) => parts[axis])),
    );
    return {
      velocity: byAxis(mesh, (axis) => read[axis].mean),
      velocityGradient: byAxis(mesh, (part) => byAxis(mesh, (axis) => read[part].gradient[axis])),
    };
  }

  /** The largest net flow out of a cell, over the largest flow through a side. */
  massBalance(): number {
    const { space, count } = this.geometry;
    const { combine, maxAbs } = space.kernels;
    return space.scratch((scope) => {
      const net = scope.f64(count);
      for (const flow of this.sideFlow) combine(count, 1, net, 1, flow, net);
      return maxAbs(count, net) / (Math.max(...this.sideFlow.map((flow) => maxAbs(count, flow))) || 1);
    });
  }

  /** An opening's pressure is a load, whose rounding no refinement can take back. */
  #roundingWarnings({ system, data }: Parts): string[] {
    const { layout } = this;
    const speed = system.space.kernels.maxAbs(system.sizes.freeVelocities, system.solution);
    const compliance = system.compliance.view();
    const stirred = layout.bounding.find(({ side, area }, at) => {
      const stress = Math.hypot(...data.meanOf(this.#tractions, at));
      return (Number.EPSILON * stress * compliance[layout.cellOf(side)]) / area > DOUBTFUL * speed;
    });
    const hasLeak = this.massBalance() > DOUBTFUL;
    if (!stirred && !(hasLeak && speed > 0)) return [];
    const where = stirred ? `Beside ${stirred.patch.name} the` : "The";
    return [`${where} flow is so slow for its pressure that rounding errors show in its velocity.`];
  }

  /** The force of the fluid on each bounding side. */
  #forces(): number[][] {
    const { system, data, rest } = this.#solved;
    const { bounding } = this.layout;
    const holding = system.space.scratch((scope) => {
      const [residual, out] = [scope.f64(system.sizes.total), scope.f64(3 * bounding.length)];
      scope.kernels.csrProduct(system.allRows, system.solution, residual);
      scope.kernels.combine(residual.length, 1, residual, -1, system.load, residual);
      scope.kernels.holdingForces(system.assembly, bounding.length, system.boundingSides, residual, out);
      return out.read();
    });
    return bounding.map(({ basin, normal, area, points }, at) => {
      const still = rest.at(basin, centroid(points));
      return data
        .meanOf(this.#tractions, at)
        .map((given, axis) => area * (still * normal[axis] - given) - holding[3 * at + axis]);
    });
  }

  #build({ drag }: Medium): Parts {
    const { geometry, layout } = this;
    const hasDrag = layout.basins.map(() => false);
    drag?.parts[0].view().forEach((value, cell) => (hasDrag[layout.basin[cell]] ||= value > 0));
    requireHeld(layout, hasDrag);
    const data = new SideData(geometry, layout);
    const system = this.#sized;
    const hasLevel = [...data.isOpen];
    for (const { first } of layout.ports) hasLevel[layout.bounding[first].basin] = true;
    const pins = layout.basins.filter((_, basin) => !hasLevel[basin]).map(({ cell }) => cell);
    const solver = flowSolverOf(system, pins);
    const [x, b] = [geometry.space.f64(system.sizes.size), geometry.space.f64(system.sizes.size)];
    return {
      data,
      system,
      solver,
      rounding: new RoundingGuard(system, solver),
      rest: new RestPressure(geometry, layout, data),
      x,
      b,
    };
  }
}
