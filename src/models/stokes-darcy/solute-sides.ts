// The solute at the outer edges. Fluid leaves with what it holds and enters with what is given, unless a side is held.
import type { F64s } from "../../../bindings/workspace.js";
import type { Amounts } from "../../volumes/solute/amounts.js";
import { Pulse, sideConcentration } from "../../volumes/solute/feeds.js";
import { sumOver } from "../../elements/modes.js";
import { edgesOfSide } from "./conditions.js";
import { edgeMoments, type Layout, Stretch } from "./layout.js";
import type { Settings } from "./options.js";
import type { Range } from "./range.js";
import { Numbering, type TracePlan, type TraceSystem } from "./trace-system.js";

export class SoluteSides implements TracePlan {
  readonly numbering = new Numbering();
  readonly interior: number;
  readonly isSymmetric = false;
  readonly links = [];
  readonly feeds: { stretch: Stretch; pulse: Pulse; isFixed: boolean }[] = [];
  /** All the outer edges. */
  readonly #outside: Stretch;
  readonly #modes: number;
  readonly #traces: Int32Array;
  /** By outer edge and point: the volume rate out. */
  #flows: number[][] = [];
  /** By facet and point: the concentration that is given. */
  readonly #given = new Map<number, number[]>();

  /** Where names overlap, the first with a concentration counts. */
  constructor(
    private readonly layout: Layout,
    { boundary }: Settings,
    amounts: Amounts,
  ) {
    const { cells, mesh } = layout;
    [this.interior, this.#modes] = [cells.lowerModes, cells.degree];
    const unclaimed = new Set(layout.outer.values());
    this.#outside = new Stretch(layout, [...unclaimed]);
    for (const [name, given] of Object.entries(boundary)) {
      const key = `boundary.${name}`;
      const written = sideConcentration(given, key);
      if (!given || !written) continue;
      const stretch = new Stretch(
        layout,
        edgesOfSide(layout, name).filter((edge) => unclaimed.delete(edge)),
      );
      const pulse = new Pulse(amounts.sample(stretch.sites, written), given, key);
      if (stretch.edges.length > 0) this.feeds.push({ stretch, pulse, isFixed: given.fixed === true });
    }
    const fixed = new Set(
      this.feeds.flatMap(({ stretch, isFixed }) => (isFixed ? stretch.edges.map(({ facet }) => facet) : [])),
    );
    this.#traces = new Int32Array(mesh.facetCount * this.#modes).map((_, at) =>
      this.numbering.next(fixed.has(Math.floor(at / this.#modes))),
    );
  }

  readonly visitSlots: TracePlan["visitSlots"] = (cell, visit) => {
    for (let side = 3 * cell; side < 3 * cell + 3; side++) {
      const [first, turn] = [this.layout.mesh.cellFacets[side] * this.#modes, this.layout.turnOf(side)];
      for (let mode = 0; mode < this.#modes; mode++) visit(this.#traces[first + mode], turn ** mode);
    }
  };

  /** Sets the traces on the interface, which are all that a step reads of the old ones, from values at the cells' points. */
  startFrom(system: TraceSystem, concentration: F64s): void {
    const { cells } = this.layout;
    for (const { bed } of this.layout.interface) {
      const first = cells.firstPointOf(bed.side);
      const values = Array.from(concentration.view().subarray(first, first + cells.edgeRule.length));
      this.#write(
        system.trace,
        bed.facet,
        edgeMoments(cells, this.layout.turnOf(bed.side) > 0 ? values : values.reverse()),
      );
    }
  }

  follow(velocity: readonly F64s[]): void {
    this.#flows = this.#outside.flows(velocity);
  }

  /** Sets the held traces, and loads the others with what flows in. */
  apply(system: TraceSystem, time: number, range: Range): void {
    const { cells } = this.layout;
    for (const { stretch, pulse, isFixed } of this.feeds) {
      const values = stretch.sample(() => {
        const own = pulse.at(time);
        if (own) range.include(own);
        return own;
      });
      stretch.edges.forEach(({ facet }, edge) => {
        this.#given.set(facet, values[edge]);
        if (isFixed) this.#write(system.trace, facet, edgeMoments(cells, values[edge]));
      });
    }
    system.load.fill(0);
    this.#outside.edges.forEach(({ facet }, edge) => {
      const given = this.#given.get(facet);
      const entering = given?.map(
        (own, k) => (own * Math.max(0, -this.#flows[edge][k])) / cells.edgeRule[k].weight,
      );
      if (entering) this.#write(system.load, facet, edgeMoments(cells, entering));
    });
  }

  /** After a solve, the rates of solute in and out through each outer edge, by facet. */
  crossings(system: TraceSystem): Map<number, number[]> {
    const [trace, lack] = [system.trace.view(), system.load.view()];
    const { edgeRule } = this.layout.cells;
    return new Map(
      this.#outside.edges.map(({ facet }, edge) => {
        const places = this.#placesOf(facet);
        const [flows, given] = [this.#flows[edge], this.#given.get(facet)];
        const entering = sumOver(flows, (flow, k) => Math.max(0, -flow) * (given?.[k] ?? 0));
        const leaving = sumOver(
          flows,
          (flow, k) =>
            Math.max(0, flow) * sumOver(places, (place, mode) => trace[place] * edgeRule[k].modes[mode]),
        );
        if (places[0] < system.free) return [facet, [entering, leaving]];
        // On a held side, what its equation lacks is the rest of the flux.
        const net = leaving - entering + lack[places[0]];
        return [facet, [Math.max(0, -net), Math.max(0, net)]];
      }),
    );
  }

  #placesOf(facet: number): number[] {
    const own = this.#traces.subarray(facet * this.#modes, (facet + 1) * this.#modes);
    return Array.from(own, (trace) => this.numbering.placeOf(trace));
  }

  #write(target: F64s, facet: number, moments: number[]): void {
    const view = target.view();
    this.#placesOf(facet).forEach((place, mode) => (view[place] = moments[mode]));
  }
}
