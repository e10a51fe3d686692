// The coupled problem. A step finds the flow with the concentration as foretold, and then the solute in that flow.
import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { requireMemory } from "../../core/memory.js";
import { Mesh } from "../../mesh/mesh.js";
import { cellsOf, prismsOf, simplicesOf } from "../../mesh/mesh-domain.js";
import { Prisms } from "../../mesh/prisms.js";
import { Amounts, type Written } from "../../volumes/solute/amounts.js";
import { fedAmounts } from "../../volumes/solute/feeds.js";
import { bedCells, requireJoined } from "./bed.js";
import { HybridCells } from "./cells.js";
import { type Condition, conditionsOf } from "./conditions.js";
import { Effort } from "../../solvers/drifting-solver.js";
import { Flow } from "./flow.js";
import { Fluid } from "./fluid.js";
import { type Edge, Layout } from "./layout.js";
import { Ledger } from "./ledger.js";
import type { Settings } from "./options.js";
import { Past } from "./past.js";
import { CellPoints } from "../../elements/points.js";
import { Solute } from "./solute.js";
import { Sources } from "./sources.js";

/** By degree: the bytes for a cell of the bed, for one of the stream, and for the solute in either, with their factors. */
const BYTES: Record<number, { bed: number; stream: number; solute: number }> = {
  2: { bed: 15_000, stream: 48_000, solute: 7000 },
  3: { bed: 27_000, stream: 88_000, solute: 13_000 },
};

function trianglesOf({ domain, method }: Settings): Mesh {
  const cells = cellsOf(domain);
  if (cells.dimension !== 2)
    throw new SiltflowError(
      "unsupported",
      `stokes-darcy is solved on triangles in a plane, and this domain is ${cells.dimension}D.`,
      {
        key: "domain",
        hint: "Give a section with two axes, and its width as domain.thickness.",
      },
    );
  if (cells instanceof Mesh) return cells;
  requireMemory(2 * cells.cellCount, BYTES[method.degree].bed, "domain");
  return simplicesOf(cells instanceof Prisms ? cells : prismsOf(cells, { key: "domain" }));
}

function layoutOf(settings: Settings, hasSolute: boolean, warnings: string[]): Layout {
  const { degree } = settings.method;
  const mesh = trianglesOf(settings);
  const inBed = bedCells(mesh, settings);
  const share = inBed.reduce((count, own) => count + own, 0) / mesh.cellCount;
  const { bed, stream, solute } = BYTES[degree];
  requireMemory(mesh.cellCount, share * bed + (1 - share) * stream + (hasSolute ? solute : 0), "domain");
  // A force that is a gradient leaves the velocity alone only as far as it is integrated exactly.
  const order = degree + (settings.bodyForce ? 3 : 2);
  const layout = new Layout(new HybridCells(new Workspace(), mesh, degree, order), inBed);
  warnings.push(...mesh.warnings);
  if (share === 0)
    warnings.push(
      "No cell is in the bed, so this is free flow alone. Check the keys of bed, and their units.",
    );
  else if (share === 1)
    warnings.push(
      "Every cell is in the bed, so this is Darcy flow alone. Check the keys of bed, and their units.",
    );
  else {
    requireJoined(mesh, inBed);
    if (layout.interface.length === 0) warnings.push("The stream and the bed touch nowhere.");
  }
  return layout;
}

export class Simulation {
  readonly warnings: string[] = [];
  readonly amounts: Amounts;
  readonly layout: Layout;
  readonly conditions: Condition[];
  /** The outer edges of each boundary that has any. */
  readonly sides: [string, Edge[]][];
  readonly fluid: Fluid;
  readonly sources: Sources;
  readonly flow: Flow;
  readonly solute: Solute | undefined;
  readonly ledger: Ledger | undefined;
  readonly past: Past;
  readonly efforts: { flow: Effort; solute: Effort };
  /** Whether the flow must be found anew in every step. */
  readonly flowChanges: boolean;
  /** At the points, as the laws see it. */
  readonly #concentration: F64s;
  readonly #readsConcentration: boolean;

  /** `checkIn` hears how far a factorisation is. */
  constructor(
    readonly settings: Settings,
    checkIn: (fraction: number) => void,
  ) {
    const { initial, time, method, boundary, fluid } = settings;
    const fed = fedAmounts(settings);
    const isFed =
      fed.some(({ value }) => value !== undefined) || Object.values(boundary).some((side) => side?.fixed);
    const hasSolute = time !== undefined && isFed;
    const reference: Written = {
      key: "fluid.solution.concentration",
      amount: "concentration",
      value: fluid.solution?.concentration,
    };
    const amounts = (this.amounts = new Amounts([...fed, reference], true));
    const layout = (this.layout = layoutOf(settings, hasSolute, this.warnings));
    const { cells, mesh } = layout;
    this.conditions = conditionsOf(layout, settings, this.warnings);
    this.sides = Object.entries(mesh.boundaries)
      .map(([name, facets]): [string, Edge[]] => [name, layout.outerEdgesOf(facets)])
      .filter(([, edges]) => edges.length > 0);

    const start: Written = {
      key: "initial.concentration",
      amount: "concentration",
      value: initial.concentration,
    };
    const concentration = (this.#concentration = amounts.sample(new CellPoints(cells), start).at(0));
    this.fluid = new Fluid(cells, settings, amounts, concentration);
    this.sources = new Sources(cells, settings, amounts, concentration);
    this.#readsConcentration = [...this.fluid.laws, ...this.sources.laws].some(
      ({ readsState }) => readsState,
    );
    this.efforts = { flow: new Effort(checkIn), solute: new Effort(checkIn) };
    this.flow = new Flow(layout, this.conditions, this.fluid, this.sources, settings, this.efforts.flow);
    this.past = new Past(cells.space, method.stepping === "bdf3" ? 3 : 1);
    this.flowChanges = time !== undefined && (initial.velocity !== undefined || !this.flow.hasSteadyData);
    if (!hasSolute) return;
    this.solute = new Solute(
      layout,
      this.sources,
      this.flow.atPoints,
      concentration,
      settings,
      amounts,
      this.efforts.solute,
    );
    this.ledger = new Ledger(this.solute, this.sides, this.past);
  }

  /** Finds the state at time 0. Returns whether that took a solve of the flow. */
  start(): boolean {
    const { flow, solute, past } = this;
    const velocity = this.settings.time && this.settings.initial.velocity;
    if (velocity) flow.startFrom(velocity);
    else flow.solve(0);
    if (this.flowChanges) past.track(flow.values);
    for (const values of solute ? [solute.values, solute.trace] : []) past.track(values);
    return !velocity;
  }

  /** Computes the state at `to`, which `past.keep` then accepts. The data are read at `time`, which is no later. */
  attempt(to: number, time: number): void {
    const { flow, solute, past } = this;
    past.aim(to);
    if (this.#readsConcentration) solute?.forecast(past, this.#concentration);
    if (this.flowChanges) flow.solve(time, past);
    if (solute) this.ledger?.enter(solute.advance(time, past, this.flowChanges));
  }

  /** Releases the masses that are due then, and starts the formula afresh. */
  restartAt(time: number): void {
    for (const { spill, cell = 0 } of this.sources.all) {
      if (spill?.time !== time) continue;
      this.solute?.spill(cell, spill.mass);
      this.ledger?.noteSpill(spill.mass);
    }
    this.past.restart();
  }
}
