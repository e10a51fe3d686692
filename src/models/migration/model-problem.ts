// Yuan's model problem: convection and diffusion in two planes, joined by diffusion along the columns between them.
// Its scheme, (18) to (20) of the paper, takes upwind fractional steps on the nodes of a box. All are 0 on the side walls.
import { type F64s, type KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { locating, SiltflowError } from "../../core/errors.js";
import { compileFormula } from "../../core/formula/compile.js";
import { parseFormula } from "../../core/formula/parse.js";
import type { ResolvedField } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { kinds } from "../../core/quantities.js";
import { isMap, missingKey } from "../../core/schema.js";
import { Coefficient, components, type Meaning } from "../../mesh/coefficient.js";
import { gridOf } from "../../mesh/domain.js";
import { Grid } from "../../mesh/grid.js";
import { StepController } from "../../solvers/step-controller.js";
import { Lattice } from "../../volumes/lattice.js";
import { equalStep, requireFewSteps } from "../../volumes/output-times.js";
import type { Settings } from "./options.js";
import type { ModelProblemResult } from "./result.js";

type Problem = NonNullable<Settings["modelProblem"]>;
const BYTES_PER_NODE = 120;

const meaning = (key: string, range?: Meaning["range"]): Meaning => ({
  key: `modelProblem.${key}`,
  kind: kinds.number,
  range,
});
const spacingOf = (grid: Grid, axis: number): number => grid.extent(axis) / grid.shape[axis];

/** Implicit steps along parallel lines of nodes, whose ends keep the values that they are given. */
class Lines {
  readonly #record: KernelRecord<"NodeLines">;
  readonly #bands: Record<"lower" | "diagonal" | "upper", F64s>;

  constructor(
    private readonly space: Workspace,
    private readonly length: number,
    private readonly lines: number,
    private readonly spacing: number,
  ) {
    const [lower, diagonal, upper] = Array.from({ length: 3 }, () => space.f64(length * lines));
    this.#bands = { lower, diagonal, upper };
    this.#record = space.record("NodeLines", { length, lines, ...this.#bands });
  }

  /** Replaces the right-hand side by the solution. */
  solve([storage, conductivity, velocity, rhs]: F64s[], duration: number): void {
    const [{ kernels }, { lower, diagonal, upper }] = [this.space, this.#bands];
    kernels.nodeLinesAssemble(this.#record, storage, conductivity, velocity, this.spacing, duration);
    kernels.tridiagonalFactor(this.length, this.lines, lower, diagonal, upper);
    kernels.tridiagonalSolve(this.length, this.lines, lower, diagonal, upper, rhs);
  }
}

class Plane {
  readonly #storage: F64s;
  readonly #laws: ((time: number) => F64s)[];
  readonly #lines: Lines[];
  readonly #turned: F64s[];
  /** What it gains in a step from the columns, and then from its source too. */
  readonly gain: F64s;

  /** `added` is the storage of the half cell of column beside it, which makes the one-sided flux second order. */
  constructor(
    private readonly sites: Lattice,
    readonly value: F64s,
    private readonly isInner: F64s,
    given: Problem["upper"],
    name: string,
    added: Float64Array,
  ) {
    const { space, grid, count } = sites;
    const storage = new Coefficient(sites, given.storage, meaning(`${name}.storage`, "positive"))
      .constant()
      .read();
    this.#storage = space.f64From(storage.map((own, node) => own + added[node]));
    const velocity = components(grid, given.velocity, `modelProblem.${name}.velocity`);
    this.#laws = [
      this.#law(given.conductivity, meaning(`${name}.conductivity`, "positive")),
      this.#law(given.source, meaning(`${name}.source`)),
      ...velocity.map((own) => this.#law(own ?? 0, meaning(`${name}.velocity`))),
    ];
    const [across, up] = grid.edges.map(({ length }) => length);
    this.#lines = [
      new Lines(space, across, up, spacingOf(grid, 0)),
      new Lines(space, up, across, spacingOf(grid, 1)),
    ];
    [this.gain, ...this.#turned] = Array.from({ length: 5 }, () => space.f64(count));
  }

  step(time: number, duration: number): void {
    const { space, grid, count } = this.sites;
    const { addProducts, combine, keepWhere, multiply, transpose } = space.kernels;
    const [conductivity, source, alongX, alongY] = this.#laws.map((law) => law(time));
    const [{ gain, value }, storage] = [this, this.#storage];
    const [across, up] = grid.edges.map(({ length }) => length);
    combine(count, 1, gain, duration, source, gain);
    addProducts(count, 1, storage, value, gain);
    keepWhere(count, this.isInner, gain);
    [storage, conductivity, alongX, gain].forEach((own, at) => transpose(up, across, own, this.#turned[at]));
    this.#lines[0].solve(this.#turned, duration);
    transpose(across, up, this.#turned[3], value);
    multiply(count, storage, value, value);
    this.#lines[1].solve([storage, conductivity, alongY, value], duration);
  }

  /** A formula may also use the plane's own unknown. */
  #law(field: ResolvedField, about: Meaning): (time: number) => F64s {
    const { sites } = this;
    if (!isMap(field) || !("formula" in field)) {
      const coefficient = new Coefficient(sites, field, about);
      return (time) => coefficient.at(time);
    }
    const parsed = locating({ key: about.key }, () =>
      parseFormula(String(field.formula), ["x", "y", "t", "u"]),
    );
    const evaluate = compileFormula(sites.space, parsed, (name) =>
      name === "u" ? this.value : sites.coordinate(name),
    );
    const out = sites.space.f64(sites.count);
    return (t) => {
      evaluate({ t }, out);
      if (
        sites.space.kernels.firstOutside(
          out.length,
          out,
          about.range ? Number.MIN_VALUE : -Number.MAX_VALUE,
          Number.MAX_VALUE,
        ) < 0
      )
        return out;
      throw new SiltflowError(
        "bad-value",
        `This must stay ${about.range ?? "finite"}, and does not at t = ${t}.`,
        { key: about.key },
      );
    };
  }
}

function boxOf({ domain, beds, sources, method }: Settings): Grid {
  const grid = gridOf(domain);
  if (method.scheme !== "fractional-steps" || beds.length + sources.length > 0)
    throw new SiltflowError("bad-value", "This takes the scheme fractional-steps, and no beds or sources.", {
      key: "modelProblem",
    });
  if (grid.dimension !== 3 || !domain.size || domain.growth)
    throw new SiltflowError("bad-value", "The model problem needs a box in x, y and z, with equal cells.", {
      key: "domain",
    });
  requireMemory(
    grid.edges.reduce((nodes, { length }) => nodes * length, 1),
    BYTES_PER_NODE,
    "domain.cells",
  );
  return grid;
}

export function solveModelProblem(
  settings: Settings,
  problem: Problem,
  control: RunControl,
): ModelProblemResult {
  const [grid, space, { end }] = [boxOf(settings), new Workspace(), settings.time];
  const { kernels } = space;
  const step = equalStep(settings.time);
  if (!step) throw missingKey("time.steps", "This scheme takes equal steps.");
  requireFewSteps(end / step, "time");
  const plan = new Grid(grid.edges.slice(0, 2));
  const [nodes, planNodes] = [Lattice.of(space, grid, grid.edges), Lattice.of(space, plan, plan.edges)];
  const [{ count }, last, height] = [planNodes, grid.shape[2], spacingOf(grid, 2)];
  const [storage, conductivity] = (["storage", "conductivity"] as const).map((key) =>
    new Coefficient(nodes, problem.between[key], meaning(`between.${key}`, "positive")).constant(),
  );
  const [across, up] = plan.shape;
  const inner = new Float64Array(nodes.count).map((_, node) =>
    Number((node % (across + 1)) % across !== 0 && Math.floor((node % count) / (across + 1)) % up !== 0),
  );
  const between = space.f64From(
    new Coefficient(nodes, problem.initial, meaning("initial"))
      .constant()
      .read()
      .map((own, node) => own * inner[node]),
  );
  const planeAt = (values: F64s, level: number): Float64Array =>
    values.view().slice(level * count, (level + 1) * count);
  const isInner = space.f64From(inner.subarray(0, count));
  const beds = (["lower", "upper"] as const).map((name, index) => {
    const level = index * last;
    const added = planeAt(storage, level).map((own) => (own * height) / 2);
    return {
      level,
      plane: new Plane(
        planNodes,
        space.f64From(planeAt(between, level)),
        isInner,
        problem[name],
        name,
        added,
      ),
    };
  });
  const [columns, still] = [new Lines(space, last + 1, count, height), space.f64(nodes.count)];

  const times = [0];
  for (const controller = new StepController({ end, stops: [], step, adaptive: false }); !controller.done;) {
    const next = controller.propose();
    for (const { level, plane } of beds) {
      kernels.nodeLinesExchange(
        count,
        level,
        level ? level - 1 : 1,
        conductivity,
        between,
        next.length / height,
        plane.gain.fill(0),
      );
      plane.step(next.from, next.length);
    }
    kernels.multiply(nodes.count, storage, between, between);
    for (const { level, plane } of beds) between.view().set(plane.value.view(), level * count);
    columns.solve([storage, conductivity, still, between], next.length);
    controller.judge(next);
    times.push(next.to);
    reportProgress(control, "Stepping in time", next.to / end);
  }
  if (!Number.isFinite(kernels.sumAbs(nodes.count, between)))
    throw new SiltflowError("not-converged", "The solution overflowed.", {
      hint: "The sources and the exchange are explicit: take more steps.",
    });
  const [lower, upper] = beds.map(({ plane }) => plane.value.read());
  const rangeOf = (values: Float64Array): { least: number; most: number } => ({
    least: values.reduce((a, b) => Math.min(a, b)),
    most: values.reduce((a, b) => Math.max(a, b)),
  });
  return {
    model: "migration",
    summary: { upper: rangeOf(upper), lower: rangeOf(lower) },
    series: { time: times },
    diagnostics: { scheme: "fractional-steps", steps: times.length - 1 },
    warnings: [],
    grid,
    fields: { upper, lower, between: between.read() },
  };
}
