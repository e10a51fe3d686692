import { Workspace } from "../../../../bindings/workspace.js";
import type { ByAxis } from "../../../core/measures.js";
import { requireMemory } from "../../../core/memory.js";
import type { RunControl } from "../../../core/progress.js";
import { MeshGeometry } from "../../../elements/geometry.js";
import { ViscousFlow } from "../../../elements/viscous/viscous-flow.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { gravityVector } from "../../../volumes/flow/fluid.js";
import type { Amounts, WellFlow } from "../ledger.js";
import type { WaterfloodSettings } from "../options.js";
import { FractionalFlow } from "./fractional-flow.js";
import { Mixture } from "./mixture.js";
import type { BrinkmanFloodFields } from "./result.js";
import { MeshRock } from "./rock.js";
import { type CarryingFlow, Saturation } from "./saturation.js";

/** Measured on large meshes. Most of it is the factors of the flow's matrix. */
const BYTES_PER_CELL = { "divergence-free": 12_000, "dfve-p1-p0": 22_000 };

/** In Pa: the mean in the oil, and that on each opening. */
export interface Pressures {
  mean: number;
  openings: number[];
}

const byAxis = <Value>([x, y]: readonly Value[]): ByAxis<Value> => ({ x, y });

/** The state of a flood on triangles: its saturation, and the flow that was last solved for. */
export class BrinkmanReservoir {
  readonly rock: MeshRock;
  readonly saturation: Saturation;
  /** In m³. */
  readonly poreVolume: number;
  flowSolves = 0;
  readonly #geometry: MeshGeometry;
  readonly #liquids: FractionalFlow;
  readonly #flow: ViscousFlow;
  readonly #carrying: CarryingFlow;
  readonly #mixture: Mixture;
  /** The time of the boundary data that the flow has, if it is that of the present saturation. */
  #solvedFor: number | undefined;

  constructor(
    mesh: Mesh,
    settings: WaterfloodSettings,
    private readonly control: RunControl,
  ) {
    const { boundary = {}, brinkman = {}, method = {} } = settings;
    requireMemory(mesh.cellCount, BYTES_PER_CELL[method.scheme ?? "divergence-free"], "domain");
    const space = new Workspace();
    const geometry = (this.#geometry = new MeshGeometry(space, mesh));
    // The bounds rest on flows that add up to 0 in each cell, which an iteration would leave only to its tolerance.
    const flow = (this.#flow = new ViscousFlow(geometry, boundary, { ...method, solver: "direct" }));
    this.#liquids = new FractionalFlow(space, settings, gravityVector(mesh, settings.gravity), method.flux);
    this.rock = new MeshRock(geometry, settings.rock, this.#liquids.ranges.length);
    this.poreVolume = space.kernels.sum(mesh.cellCount, this.rock.poreVolume);
    this.saturation = new Saturation(geometry, flow.layout, this.rock, this.#liquids, settings);
    this.#mixture = new Mixture(geometry, this.rock, this.saturation.cells, brinkman);
    this.#carrying = {
      sideFlow: space.list(flow.sideFlow),
      velocity: [0, 1].map((axis) => space.list(flow.velocity.map(({ parts }) => parts[axis]))),
    };
  }

  get warnings(): string[] {
    return [
      ...this.#geometry.mesh.warnings,
      ...this.#liquids.warnings,
      ...this.#flow.warnings,
      ...this.saturation.openings.warnings,
    ];
  }

  /** Brings the flow up to date. The saturation still moves in the flow that it last took. */
  solve(time: number): void {
    const dataTime = this.saturation.openings.vary ? time : 0;
    if (this.#solvedFor === dataTime) return;
    this.#flow.solve(this.#mixture.medium(dataTime), this.control);
    this.#solvedFor = dataTime;
    this.flowSolves++;
  }

  /** Solves, and moves the saturation in that flow from now on. */
  renewFlow(time: number): void {
    this.solve(time);
    this.saturation.follow(this.#carrying, time);
  }

  /** Takes a step of the saturation, and returns the net rate of each liquid through each opening. */
  advance(step: number, { openings }: Pressures): WellFlow[] {
    const leaving = this.saturation.advance(step);
    this.#solvedFor = undefined;
    return this.saturation.openings.all.map(({ outflow }, index) => {
      const [produced, injected] = [1, -1].map((sign) =>
        this.#atSurface(Math.max(0, sign * (outflow - leaving[index])), Math.max(0, sign * leaving[index])),
      );
      return { produced, injected, pressure: openings[index] };
    });
  }

  inPlace(): Amounts {
    const { space, count, mean } = this.saturation.cells;
    const water = space.kernels.dot(count, this.rock.poreVolume, mean);
    return this.#atSurface(Math.max(0, this.poreVolume - water), water);
  }

  /** Of the last solve. */
  pressures(): Pressures {
    const { space, count, mean } = this.saturation.cells;
    const { dot, multiply, scaleAndShift, sum } = space.kernels;
    const readings = new Map(this.#flow.boundaries().map(({ name, pressure }) => [name, pressure]));
    return space.scratch((scope) => {
      const oil = scope.f64(count);
      scaleAndShift(count, -1, mean, 1, oil);
      multiply(count, this.rock.poreVolume, oil, oil);
      const weight = sum(count, oil) > 0 ? oil : this.rock.poreVolume;
      const total = this.#flow.pressure.reduce((all, corner) => all + dot(count, weight, corner), 0);
      return {
        mean: total / (3 * sum(count, weight)),
        openings: this.saturation.openings.all.map(({ name }) => readings.get(name) ?? 0),
      };
    });
  }

  fields(): BrinkmanFloodFields {
    const [geometry, flow] = [this.#geometry, this.#flow];
    const [x, y] = [0, 1].map((axis) => geometry.readLinear(flow.velocity.map(({ parts }) => parts[axis])));
    return {
      pressure: geometry.readLinear(flow.pressure).mean,
      waterSaturation: this.saturation.means(),
      saturationGradient: byAxis(this.saturation.gradient()),
      velocity: byAxis([x.mean, y.mean]),
      velocityGradient: byAxis([byAxis(x.gradient), byAxis(y.gradient)]),
    };
  }

  permeability(): ByAxis<Float64Array> {
    return byAxis(this.rock.permeability.map((part) => part.read()));
  }

  #atSurface(oil: number, water: number): Amounts {
    const liquids = this.#liquids;
    return { oil: oil / liquids.oil.volumeFactor, water: water / liquids.water.volumeFactor, polymer: 0 };
  }
}
