// The scheme of Bürger, Kumar and Ruiz-Baier (2015). Flow and solids are solved in turn until both are those of the
// step's end, which is the solution that Newton's method on all fields reaches.
import type { F64s, KernelRecord } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import { loadCurve, type Sampled } from "../../../solids/curves.js";
import { solveNonlinear } from "../../../solvers/nonlinear.js";
import type { Mixture } from "../mixture.js";
import type { Coupling, MeshScheme } from "./coupling.js";
import { type Balances, StepSolver } from "./step-solver.js";

const RUN = 2000;
/** The last turn may move this share of the solids. */
const AGREED = 1e-8;
const MOST_TURNS = 50;

/** κ as a broken line, so that Newton's method has its slope. */
function diffusivityOf({ primitive, clearDiffusivity }: Mixture): Sampled {
  const { nodes, values } = primitive;
  const slopeAt = (node: number): number => {
    const [low, high] = [Math.max(0, node - 1), Math.min(nodes.length - 1, node + 1)];
    return (values[high] - values[low]) / (nodes[high] - nodes[low]);
  };
  return { ...primitive, values: nodes.map((_, node) => clearDiffusivity + slopeAt(node)), beyond: 0 };
}

function centredBalances({ volumes, mixture, flow, velocity }: Coupling, penalty = 0): Balances {
  const { geometry, size, rule } = volumes;
  const { space, count, dimension } = geometry;
  const trace = (): KernelRecord<"SolidsTrace"> =>
    space.record("SolidsTrace", {
      at: space.f64(dimension + 1),
      rise: space.f64(dimension + 1),
      slopes: space.f64(dimension + 1),
      state: space.f64(5),
    });
  const diffusivity = diffusivityOf(mixture);
  const record = space.record("CentredSolids", {
    volumes: volumes.record,
    diffusivity: loadCurve(space, diffusivity),
    velocity,
    sideVelocity: flow.sideVelocity,
    penalty: space.f64(size),
    points: rule.length,
    rule: space.f64From(rule.flatMap(({ weight, at }) => [weight, ...at])),
    normal: space.f64(3),
    near: trace(),
    far: trace(),
  });
  space.kernels.penaliseCentredSolids(
    record,
    penalty,
    diffusivity.values.reduce((most, own) => Math.max(most, own)),
  );
  return {
    linearise(duration) {
      for (let first = 0; first < count; first += RUN)
        space.kernels.lineariseCentredSolids(record, first, Math.min(first + RUN, count), duration);
    },
    move: (step) => volumes.move(step),
  };
}

export class CentredScheme implements MeshScheme {
  readonly solver: StepSolver;
  readonly #pointwise: F64s;
  readonly #force: Components;
  readonly #earlier: F64s;

  constructor(
    private readonly coupling: Coupling,
    penalty?: number,
  ) {
    const { volumes, control } = coupling;
    const { geometry } = volumes;
    this.solver = new StepSolver(volumes, centredBalances(coupling, penalty), control);
    [this.#pointwise, this.#force, this.#earlier] = [
      geometry.scalar(),
      geometry.vector(),
      geometry.space.f64(volumes.size),
    ];
  }

  start(): void {
    this.#solveFlow(0);
  }

  step(from: number, to: number, _foreseen: F64s, amount: () => number): void {
    const { coupling } = this;
    const { size, value, storage, geometry } = coupling.volumes;
    const { combine, copy, multiply, sumAbs } = geometry.space.kernels;
    const earlier = this.#earlier;
    // Data that jump at the step's end count as they were before it.
    const time = to - 1e-9 * (to - from);
    coupling.moveTo(time);
    solveNonlinear(
      {
        findStep: () => {
          copy(size, value, earlier);
          this.#solveFlow(time);
          this.solver.solve(to - from, amount(), coupling.source);
        },
        advance() {
          combine(size, 1, value, -1, earlier, earlier);
          multiply(size, storage, earlier, earlier);
          return sumAbs(size, earlier) / (amount() || 1);
        },
      },
      {
        name: "The iteration between flow and solids",
        tolerance: AGREED,
        maxIterations: MOST_TURNS,
        hint: "The default scheme suits a flow that is fast for its steps.",
      },
      () => {},
    );
  }

  #solveFlow(time: number): void {
    const { volumes, laws } = this.coupling;
    const { space, count } = volumes.geometry;
    const lawAt = (law: KernelRecord<"LawCurve">, at: readonly number[]): F64s => {
      space.kernels.applyLawCurve(law, count, volumes.at(at, this.#pointwise), this.#pointwise);
      return this.#pointwise;
    };
    const down = volumes.down.read();
    this.coupling.solveFlow(time, {
      viscosity: (at) => lawAt(laws.viscosity, at),
      force: (at) => {
        const weight = lawAt(laws.buoyancy, at);
        this.#force.parts.forEach((part, axis) => space.kernels.scale(count, down[axis], weight, part));
        return this.#force.parts;
      },
      forceDegree: 2,
    });
  }
}
