// The flow through a block of rock along one axis.
import type * as z from "zod";
import { type F64s, Workspace } from "../../../bindings/workspace.js";
import type { Job, Report } from "../../core/jobs.js";
import type { AxisName } from "../../core/measures.js";
import { gridOf } from "../../mesh/domain.js";
import type { Grid } from "../../mesh/grid.js";
import type { SolveHealth } from "../../solvers/balance.js";
import { FaceFlow } from "../../volumes/face-flow.js";
import { Geometry } from "../../volumes/geometry.js";
import { PressureEquation } from "../../volumes/pressure-equation.js";
import { Rock } from "../../volumes/rock.js";
import type { upscaleSchema } from "./options.js";

export type BlockSettings = z.output<ReturnType<typeof upscaleSchema>>;

export interface AxisFlow {
  name: AxisName;
  /** The effective permeability, in m². */
  value: number;
  health: SolveHealth;
  /** The pressure. */
  field: Float64Array;
  /** The cells that reach neither side, in words, if there are any. */
  cutOff?: string;
}

/** Whether any region touches both sides normal to an axis. */
function spans({ flow, regions }: PressureEquation, axis: number): boolean {
  const { grid, faces } = flow.geometry;
  const [inlet, outlet] = grid.sides
    .filter((side) => side.axis === axis)
    .map((side) => {
      const open = flow.sideTransmissibility(side).view();
      const labels = regions.labels.view();
      return faces[axis]
        .sideCells(side)
        .filter((_, face) => open[face] > 0)
        .map((cell) => labels[cell]);
    });
  const reached = new Set(inlet);
  return outlet.some((region) => reached.has(region));
}

export class Block {
  readonly geometry: Geometry;
  readonly rock: Rock;
  readonly permeability: F64s[];
  readonly #equation: PressureEquation;

  constructor(grid: Grid, settings: BlockSettings) {
    const space = new Workspace();
    this.geometry = new Geometry(space, grid);
    const rock = (this.rock = new Rock(this.geometry, settings.rock));
    const flow = new FaceFlow(this.geometry);
    this.permeability = rock.permeability(rock.cells).map((coefficient) => coefficient.constant());
    space.scratch((scope) => {
      const net = scope.f64(grid.cellCount);
      for (const [axis, { faces, transmissibility }] of flow.axes.entries())
        rock.transmissibility(faces, this.net(axis, net), transmissibility);
    });
    this.#equation = new PressureEquation(flow, rock.volume, settings.solver);
  }

  /** The permeability along an axis, with the share of the rock that is net. */
  net(axis: number, out: F64s): F64s {
    this.geometry.space.kernels.copy(out.length, this.permeability[axis], out);
    this.rock.applyNetToGross(axis, out);
    return out;
  }

  /** Pressure 1 and 0 on two opposite sides, the others closed, and unit viscosity: k = Q L / A. */
  solveAlong(axis: number, report: Report): AxisFlow {
    const equation = this.#equation;
    const { flow } = equation;
    const { space, grid, faces } = this.geometry;
    report(0);
    for (const condition of flow.conditions) {
      const isOpen = condition.side.axis === axis;
      condition.kind = isOpen ? "pressure" : "outflow";
      condition.values.fill(isOpen && condition.side.outward < 0 ? 1 : 0);
    }
    equation.pressure.fill(0);
    equation.prepare();
    const flows = spans(equation, axis);
    const health = flows ? equation.solve(report) : { iterations: 0, residual: 0, massBalance: 0 };
    const { section } = faces[axis];
    const rate = flows ? flow.grossBoundaryFlow() / 2 : 0;
    return {
      name: grid.axisNames[axis],
      value: (rate * grid.extent(axis)) / space.kernels.sum(section.length, section),
      health,
      field: equation.pressure.read(),
      cutOff: equation.regions.describeFloating(),
    };
  }
}

export const axisJob: Job<BlockSettings, number, AxisFlow> = {
  name: "axis",
  prepare(settings) {
    const block = new Block(gridOf(settings.domain), settings);
    return (axis, report) => block.solveAlong(axis, report);
  },
};
