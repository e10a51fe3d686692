// What the sides and sources do to the flow's traces at one time.
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { describeMeshCell } from "../../mesh/mesh.js";
import { dot } from "../../mesh/simplex.js";
import { sumOver } from "../../elements/modes.js";
import { type Condition, setsPressure } from "./conditions.js";
import { BED_PRESSURE, type FlowTraces, NORMAL, TANGENT } from "./flow-traces.js";
import type { Fluid } from "./fluid.js";
import { type Edge, edgeMoments, type Layout } from "./layout.js";
import type { Sources } from "./sources.js";

/** Up to this share, a closed domain's imbalance is put down to sampling and removed. Above the second, that is told. */
const [SAMPLING, NOTICEABLE] = [1e-4, 1e-6];
/** The share of a wall's own motion that rounding may turn into a flow through it. */
const ROUNDING = 1e-10;

/** A condition's values at an edge's points: outward and anticlockwise velocities, or the pressure and the shear. */
interface Sampled {
  condition: Condition;
  edge: Edge;
  across: number[];
  along: number[];
}

/** A rate into the domain that the user has given, at one of the cells that it enters. */
interface Supply {
  cell: number;
  rate: number;
}

export class FlowDrive {
  /** By the traces' numbers: the values of the given ones, the loads on velocities, and those on pressures. */
  readonly given = new Map<number, number>();
  readonly forces = new Map<number, number>();
  readonly rates = new Map<number, number>();
  /** For each basin, the pressure that all of its own are counted from. */
  readonly datum: number[];
  /** The largest imbalance that was removed, as a share of the flow, if it is worth telling. */
  readonly removed: number;

  constructor(
    private readonly layout: Layout,
    private readonly traces: FlowTraces,
    conditions: Condition[],
    private readonly fluid: Fluid,
    sources: Sources,
    private readonly time: number,
  ) {
    const { basins, bodies } = traces;
    const sampled = conditions
      .filter(({ type }) => type !== "wall" && type !== "inflow")
      .flatMap((condition) => this.#sample(condition));
    const openings = sampled.filter(({ condition }) => setsPressure(condition));
    const moving = sampled.filter(({ condition }) => !setsPressure(condition));
    const inlets = [...traces.inlets].map(([{ stretch, data }, trace]) => ({
      trace,
      cell: stretch.edges[0].cell,
      rate: data[0]?.at(time).view()[0] ?? 0,
    }));
    const supplies = [
      ...moving.map((own) => ({ cell: own.edge.cell, rate: -this.#flowOf(own.edge, own.across) })),
      ...inlets,
    ];

    sources.update(time);
    const excess = this.#excess(supplies, sources, moving);
    const balanced = ({ cell, rate }: Supply): number => 1 - Math.sign(rate) * excess[basins.of[cell]];
    sources.balance(basins, excess);
    this.removed = excess.reduce(
      (most, share) =>
        Math.abs(share) > Math.max(most, NOTICEABLE) && Math.abs(share) <= SAMPLING ? Math.abs(share) : most,
      0,
    );

    moving.forEach((own, index) => this.#move(own, balanced(supplies[index])));
    for (const inlet of inlets) this.rates.set(inlet.trace, -inlet.rate * balanced(inlet));
    const gains = sources.gains(bodies);
    for (const supply of supplies) gains[bodies.of[supply.cell]] += supply.rate * balanced(supply);
    traces.levels.forEach((trace, body) => this.rates.set(trace, -gains[body]));

    // The stream's pressures are the more delicate, so they come last and set the datum if they can.
    this.datum = basins.zeros();
    const levels = bodies.zeros();
    for (const { edge, across } of openings.toSorted((a, b) => Number(b.edge.inBed) - Number(a.edge.inBed)))
      this.datum[basins.of[edge.cell]] = levels[bodies.of[edge.cell]] = across[0];
    for (const own of openings) {
      const body = bodies.of[own.edge.cell];
      this.given.set(traces.levels[body], levels[body] - this.datum[basins.of[own.edge.cell]]);
      this.#press(own, levels[body]);
    }
  }

  #sample(condition: Condition): Sampled[] {
    const { type, stretch, data } = condition;
    const [first, second] = [0, 1].map((part) => stretch.valuesOf(data[part], this.time));
    const [x, y] = ["x", "y"].map((name) => stretch.sample(() => stretch.sites.coordinate(name)));
    return stretch.edges.map((edge, index) => {
      const [nx, ny] = edge.normal;
      const partAlong = (direction: number[]): number[] =>
        first[index].map((own, k) => dot([own, second[index][k]], direction));
      const sign = type === "traction" ? -1 : 1;
      const [across, along] =
        data.length === 2
          ? [partAlong([sign * nx, sign * ny]), partAlong([-ny, nx])]
          : [first[index], second[index]];
      const atRest = (k: number): number =>
        setsPressure(condition) ? this.fluid.hydrostatic(x[index][k], y[index][k]) : 0;
      return { condition, edge, across: across.map((own, k) => own - atRest(k)), along };
    });
  }

  #flowOf({ area }: Edge, velocities: number[]): number {
    return area * sumOver(this.layout.cells.edgeRule, ({ weight }, k) => weight * velocities[k]);
  }

  /** For each closed basin, its net inflow as a share of all that enters and leaves. Too much is an error. */
  #excess(supplies: Supply[], sources: Sources, moving: Sampled[]): number[] {
    const { basins } = this.traces;
    const [entering, leaving] = sources.rates(basins);
    for (const { cell, rate } of supplies) (rate > 0 ? entering : leaving)[basins.of[cell]] += Math.abs(rate);
    const rounding = basins.zeros();
    for (const { edge, across, along } of moving)
      rounding[basins.of[edge.cell]] +=
        ROUNDING *
        this.#flowOf(
          edge,
          across.map((own, k) => Math.hypot(own, along[k])),
        );
    return entering.map((inward, basin) => {
      const [net, gross] = [inward - leaving[basin], inward + leaving[basin]];
      if (basins.isOpen[basin] || net === 0) return 0;
      if (Math.abs(net) <= SAMPLING * gross + rounding[basin]) return net / gross;
      const place =
        basins.seeds.length === 1
          ? "The domain"
          : `The part of the domain around ${describeMeshCell(this.layout.mesh, basins.seeds[basin])}`;
      const when = this.time > 0 ? ` at t = ${formatNumber(this.time)} s` : "";
      throw new SiltflowError(
        "unbalanced",
        `${place} is closed, but has a net ${net > 0 ? "inflow" : "outflow"} of ${formatNumber(Math.abs(net), 4)} m3/s${when}: ` +
          `${formatNumber(inward, 4)} m3/s enters and ${formatNumber(leaving[basin], 4)} m3/s leaves.`,
        {
          key: supplies.length > 0 ? "boundary" : "sources",
          hint: "The fluid is incompressible. Give a side a pressure or a traction, or make the rates balance.",
        },
      );
    });
  }

  #put(target: Map<number, number>, { facet }: Edge, field: number, factor: number, values: number[]): void {
    edgeMoments(this.layout.cells, values).forEach((moment, mode) =>
      target.set(this.traces.traceOf(facet, field, mode), factor * moment),
    );
  }

  #move({ edge, across, along }: Sampled, factor: number): void {
    if (edge.inBed) return this.#put(this.rates, edge, BED_PRESSURE, factor * edge.area, across);
    this.#put(this.given, edge, NORMAL, factor, across);
    this.#put(this.given, edge, TANGENT, 1, along);
  }

  #press({ edge, across, along }: Sampled, level: number): void {
    const pressures = across.map((own) => own - level);
    if (edge.inBed) return this.#put(this.given, edge, BED_PRESSURE, 1, pressures);
    this.#put(this.forces, edge, NORMAL, -edge.area, pressures);
    this.#put(this.forces, edge, TANGENT, edge.area, along);
  }
}
