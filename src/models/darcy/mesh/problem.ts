import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { requireMemory } from "../../../core/memory.js";
import { kinds } from "../../../core/quantities.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { MeshGeometry } from "../../../elements/geometry.js";
import { LinearSpace } from "../../../elements/linear-space.js";
import { MassBalance } from "../../../elements/mass-balance.js";
import { MeshSites } from "../../../elements/sites.js";
import { Coefficient, components } from "../../../mesh/coefficient.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { Pores } from "../../../mesh/pores.js";
import { solveNonlinear } from "../../../solvers/nonlinear.js";
import { conditionsOf } from "../../../volumes/flow/conditions.js";
import { Sources } from "../../../volumes/flow/sources.js";
import { locate } from "../../../volumes/locate.js";
import type { Storage } from "../../../volumes/pressure-equation.js";
import type { DarcySettings } from "../options.js";
import { permeabilityFields } from "../../../mesh/permeability.js";
import { type BoundaryFlow, type DarcyProblem, floatingWarnings, pressureRange } from "../problem.js";
import type { DarcyFields, DarcyHealth, FlowFields, Probe } from "../result.js";
import { limitsOf, type MeshScheme } from "../scheme.js";
import { Barus, MOST_THICKENING } from "./barus.js";
import { MeshBoundary } from "./boundary.js";
import { CellBalance } from "./cell-balance.js";
import { estimateErrors } from "./estimator.js";
import { solveInertia } from "./forchheimer.js";
import { MeshMedium } from "./medium.js";
import { Meter } from "./meter.js";
import { MixedFlow } from "./momentum.js";
import { CoarseLevel } from "./multigrid.js";
import { Multiplier } from "./multiplier.js";
import { Readout } from "./readout.js";
import { Sides } from "./sides.js";

const USUAL_DEGREE = 5;
/** Of Barus's law. Beyond it the viscosity's powers overflow. */
const LARGEST_EXPONENT = 100;

/** An upper estimate of the Wasm memory that a cell takes, with its factors or multigrid's levels. */
const bytesPerCell = ({ dimension }: Mesh, scheme: MeshScheme): number =>
  dimension === 2 && scheme === "p0-p1" ? 900 : 1500;

/** Mixed finite elements on triangles or tetrahedra. */
export class MeshProblem implements DarcyProblem {
  readonly space = new Workspace();
  readonly rock: Pores<MeshSites>;
  readonly sources: Sources;
  readonly source: F64s;
  readonly pressure: F64s;
  storage: Storage | undefined;
  readonly #medium: MeshMedium;
  readonly #boundary: MeshBoundary;
  readonly #flow: MixedFlow;
  readonly #cells: CellBalance;
  readonly #readout: Readout;
  readonly #meter: Meter;
  readonly #coarse: CoarseLevel | undefined;
  readonly #multiplier: Multiplier | undefined;
  readonly #barus: Barus | undefined;
  readonly #probeCells: number[];
  /** The mean of the prescribed pressures. */
  readonly #level: number;
  #time = 0;
  #unbounded = 0;

  /** `older` are further cells by which lists of values may be given. */
  constructor(
    readonly settings: DarcySettings,
    readonly grid: Mesh,
    private readonly scheme: MeshScheme,
    older?: Mesh["original"],
  ) {
    requireMemory(grid.cellCount, bytesPerCell(grid, scheme), "domain");
    const { quadrature: degree = USUAL_DEGREE, solver, fluid, nonlinear } = settings;
    const geometry = new MeshGeometry(this.space, grid);
    const sites = MeshSites.cells(geometry);
    if (older) sites.origins.push(older);
    const rock = (this.rock = new Pores(sites, geometry.volume, settings.rock));
    const medium = (this.#medium = new MeshMedium(geometry, rock, settings, degree, scheme !== "p0-p1"));
    const sides = new Sides(
      grid,
      medium.open.read(),
      conditionsOf(settings.boundary),
      scheme === "p0-p1" ? "nodes" : "facets",
    );
    const linear = new LinearSpace(geometry, sides.placement, medium.weight);
    const boundary = (this.#boundary = new MeshBoundary(linear, sides));
    const { bounds } = grid;
    const cellAt = (point: number[], key: string): number => locate(grid, bounds, rock, point, key);
    this.sources = new Sources(rock, settings.sources, cellAt, (field, time, out) =>
      sites.addMean(field, degree, time, out),
    );
    this.#probeCells = settings.output.probes.map((point, index) => cellAt(point, `output.probes.${index}`));

    if (nonlinear.method === "multigrid" && medium.inertia)
      this.#coarse = CoarseLevel.below(linear, boundary.fixed, solver.method);
    if (scheme === "rt0-multiplier") this.#multiplier = new Multiplier(linear, boundary);
    const balance = new MassBalance(
      linear,
      boundary.fixed,
      { method: solver.method, coarser: this.#coarse?.link },
      this.#multiplier,
    );
    const flow = (this.#flow = new MixedFlow(balance, medium));
    this.#cells = new CellBalance(flow, medium, sites, degree);
    ({ source: this.source, pressure: this.pressure } = this.#cells);
    this.#meter = new Meter(flow, boundary, this.#multiplier?.sides ?? []);
    this.#level = boundary.meanPressure();
    if (fluid.barus) this.#barus = this.#thicken(fluid.barus);
    this.#readout = new Readout(flow, this.#cells, this.#barus);
    this.#start();
  }

  moveTo(time: number, isFirst = false): boolean {
    this.#time = time;
    const changed = this.#medium.moveTo(time, isFirst);
    if (changed) this.#boundary.shareInflows(this.#medium.resistance);
    this.#boundary.impose(time, this.#flow.state.pressure);
    return changed;
  }

  prepare(): void {
    const flow = this.#flow;
    this.#cells.store(this.storage);
    flow.balance.findRegions(flow.uptake);
    if (flow.balance.regions.floatingCells > 0 && (this.#barus || this.#multiplier)) {
      throw new SiltflowError(
        "bad-value",
        `This needs a pressure boundary, and none reaches ${flow.balance.regions.describeFloating()}.`,
        {
          key: this.#barus ? "fluid.barus" : "scheme",
        },
      );
    }
    if (!flow.law.inertia && !(this.#barus && this.#medium.hasForce))
      flow.prepare(flow.law.resistance, flow.geometry.zeros);
  }

  solve(onProgress: (fraction: number) => void): DarcyHealth {
    const { balance, geometry, state } = this.#flow;
    const before = balance.iterations;
    this.#cells.supply(this.sources, this.#time, this.settings.time === undefined);
    this.#boundary.subtractOutflow(this.#time, balance.supply);
    if (balance.regions.floatingCells > 0) balance.regions.balance(balance.supply);
    const health = this.#iterate(onProgress);
    this.#cells.updatePressure();
    this.#unbounded = this.#barus?.toPressure(this.pressure) ?? 0;
    geometry.space.kernels.keepWhere(geometry.count, this.rock.active, this.pressure);
    const velocities = this.scheme === "p0-p1" ? geometry.dimension * geometry.count : geometry.count;
    const unknowns = state.pressure.length + velocities + (this.#multiplier?.count ?? 0);
    return { ...health, iterations: balance.iterations - before, unknowns };
  }

  /** The error indicators, and the range of the pressure or its potential that they may be compared with. */
  estimate(): { indicators: Float64Array; range: number } {
    return this.space.scratch((scope) => {
      const [pressure, spread] = [scope.f64(this.grid.cellCount), scope.f64(this.grid.cellCount)];
      this.#cells.potential(pressure);
      this.#cells.spread(spread);
      const { min, max } = pressureRange({
        pressure: pressure.read(),
        active: new Uint8Array(this.#medium.open.view()),
      });
      const parts = {
        flow: this.#flow,
        medium: this.#medium,
        boundary: this.#boundary,
        multiplier: this.#multiplier,
      };
      return {
        indicators: estimateErrors({
          ...parts,
          sites: this.rock.cells,
          pressure,
          spread,
          thinning: this.#barus?.thinning,
        }),
        range: max - min,
      };
    });
  }

  boundaryFlow(): BoundaryFlow {
    return this.#meter.read(this.#cells.net);
  }

  probes(): Probe[] {
    return this.#readout.probes(this.#probeCells, this.settings.output.probes);
  }

  flowFields(): FlowFields {
    return this.#readout.flowFields();
  }

  fields(): DarcyFields {
    return {
      ...this.flowFields(),
      ...this.#readout.schemeFields(this.#multiplier),
      flux: {},
      permeability: permeabilityFields(this.#medium.permeability, this.#time),
      active: new Uint8Array(this.rock.active.view()),
    };
  }

  warnings(): string[] {
    const unbounded = `No pressure is high enough in ${formatCount(this.#unbounded, "cell")}, which show that of a viscosity ${MOST_THICKENING.toExponential().replace("+", "")} times as large. The mesh is too coarse there, or the rate is more than any pressure can drive.`;
    return [
      ...this.grid.warnings,
      ...this.#boundary.warnings(),
      ...floatingWarnings(this, this.#flow.balance.regions, this.#level),
      ...(this.#unbounded > 0 ? [unbounded] : []),
    ];
  }

  /** The potential is measured from the boundaries' mean pressure, where it keeps the most digits. */
  #thicken(gamma: number): Barus {
    if (Math.abs(gamma * this.#level) > LARGEST_EXPONENT) {
      throw new SiltflowError(
        "bad-value",
        `At the boundary's pressure this multiplies the viscosity by exp(${formatNumber(gamma * this.#level, 3)}).`,
        {
          key: "fluid.barus",
          hint: "Check its unit. Oils have about 2e-8 1/Pa.",
        },
      );
    }
    const barus = new Barus(gamma, this.#flow, this.#medium);
    barus.reference = this.#level;
    this.#medium.thickening = Math.exp(gamma * this.#level);
    this.#boundary.transform = (pressures) => barus.toPotential(pressures);
    return barus;
  }

  #start(): void {
    const { settings, rock, grid } = this;
    const { state, geometry } = this.#flow;
    const start = this.#barus ? 0 : (settings.initial?.pressure ?? this.#level);
    this.#cells.start(
      new Coefficient(rock.cells, start, { key: "initial.pressure", kind: kinds.pressure }).at(0),
    );
    this.moveTo(0, true);
    this.#barus?.start();
    this.#multiplier?.start(this.#barus ? 0 : this.#level, state.pressure);
    components(grid, settings.initial?.velocity, "initial.velocity").forEach((field, axis) => {
      if (field === undefined) return;
      const meaning = { key: `initial.velocity.${grid.axisNames[axis]}`, kind: kinds.velocity };
      geometry.space.kernels.multiply(
        geometry.count,
        new Coefficient(rock.cells, field, meaning).at(0),
        this.#medium.open,
        state.velocity.parts[axis],
      );
    });
  }

  #iterate(onProgress: (fraction: number) => void): DarcyHealth {
    const [flow, barus] = [this.#flow, this.#barus];
    const { nonlinear, solver, initial } = this.settings;
    const cellPressure = (out: F64s): F64s => this.#cells.potential(out);
    const settle = (): DarcyHealth => flow.balance.settle(flow.state, solver, onProgress);
    if (flow.law.inertia) {
      const inertial = {
        flow,
        coarse: this.#coarse,
        cellPressure,
        isStarted: initial?.velocity !== undefined,
      };
      const nonlinearIterations = solveInertia(inertial, nonlinear, onProgress);
      return { ...settle(), nonlinearIterations };
    }
    if (!barus || !this.#medium.hasForce) {
      flow.geometry.clear(flow.state.velocity);
      flow.yieldToResidual();
      return settle();
    }
    if (nonlinear.method === "newton")
      return { ...barus.solveAtOnce(cellPressure, settle), nonlinearIterations: 1 };
    const { iterations } = solveNonlinear(
      barus.picard(cellPressure, settle),
      limitsOf(nonlinear),
      onProgress,
    );
    return { ...settle(), nonlinearIterations: iterations };
  }
}
