// The flow's unknowns on the edges.
//
// The pressure in a stream over a tight bed can be 1e15 times its own variation, which rounding would swamp. So each
// body of stream or bed has a level, which is an unknown of its own, and its edges and cells hold only the difference.
import { type Condition, isOpen } from "./conditions.js";
import type { Edge, Layout } from "./layout.js";
import { Parts } from "./parts.js";
import { Numbering, type TracePlan } from "./trace-system.js";

/** An edge's fields. The velocity's parts are out of its first cell, and anticlockwise round it. */
export const [NORMAL, TANGENT, STREAM_PRESSURE, BED_PRESSURE] = [0, 1, 2, 3];

export class FlowTraces implements TracePlan {
  readonly numbering = new Numbering();
  readonly interior: number;
  readonly isSymmetric = true;
  /** Each is from a normal velocity to a pressure. */
  readonly links: TracePlan["links"] = [];
  /** The connected parts of the whole domain, and the bodies of stream and of bed in them. */
  readonly basins: Parts;
  readonly bodies: Parts;
  /** Each body's level. */
  readonly levels: number[];
  /** The one pressure of each side with an `inflow`. */
  readonly inlets = new Map<Condition, number>();
  /** The pressure that is held in each closed body. The rounding of all its other equations ends up in this one's. */
  readonly anchors: number[];
  readonly #modes: number;
  readonly #traces: Int32Array;

  constructor(
    private readonly layout: Layout,
    conditions: Condition[],
  ) {
    const { mesh, cells, inBed } = layout;
    this.interior = 2 * cells.modes + cells.lowerModes;
    this.#modes = cells.degree + 1;
    this.#traces = new Int32Array(4 * this.#modes * mesh.facetCount);
    const basins = (this.basins = new Parts(layout, conditions, () => true));
    const bodies = (this.bodies = new Parts(layout, conditions, (a, b) => inBed[a] === inBed[b]));

    // One level is held in each closed basin, and one pressure in each closed body, whose level takes over its equation.
    const loose = new Set([...basins.isOpen.keys()].filter((basin) => !basins.isOpen[basin]));
    this.levels = bodies.seeds.map((cell, body) =>
      this.numbering.next(bodies.isOpen[body] || loose.delete(basins.of[cell])),
    );
    const seeds = bodies.seeds.filter((_, body) => !bodies.isOpen[body]);
    const held = new Set(
      seeds.map((cell) => 4 * mesh.cellFacets[3 * cell] + (inBed[cell] ? BED_PRESSURE : STREAM_PRESSURE)),
    );

    const conditionAt = new Map(
      conditions.flatMap((own) => own.stretch.edges.map(({ facet }) => [facet, own])),
    );
    for (const condition of conditions.filter(({ type }) => type === "inflow")) {
      const isHeld = condition.stretch.edges.some(({ facet }) => held.has(4 * facet + BED_PRESSURE));
      this.inlets.set(condition, this.numbering.next(isHeld));
    }
    for (let facet = 0; facet < mesh.facetCount; facet++) this.#number(facet, conditionAt.get(facet), held);
    this.anchors = [...held].map((field) => this.#traces[field * this.#modes]);
    this.#link(conditions);
  }

  /** The number of one mode of one of an edge's fields. */
  traceOf(facet: number, field: number, mode: number): number {
    return this.#traces[(4 * facet + field) * this.#modes + mode];
  }

  readonly visitSlots: TracePlan["visitSlots"] = (cell, visit) => {
    const { layout } = this;
    const fields = layout.inBed[cell] ? [BED_PRESSURE] : [NORMAL, TANGENT, STREAM_PRESSURE];
    for (let side = 3 * cell; side < 3 * cell + 3; side++) {
      const [facet, turn] = [layout.mesh.cellFacets[side], layout.turnOf(side)];
      for (const field of fields)
        for (let mode = 0; mode < this.#modes; mode++)
          visit(this.traceOf(facet, field, mode), turn ** (mode + Number(field <= TANGENT)));
    }
  };

  #number(facet: number, condition: Condition | undefined, held: Set<number>): void {
    const { mesh, inBed } = this.layout;
    const beside = [inBed[mesh.facetCells[2 * facet]], inBed[mesh.facetCells[2 * facet + 1]]];
    const add = (field: number, isGiven: boolean, first?: number): void => {
      for (let mode = 0; mode < this.#modes; mode++)
        this.#traces[(4 * facet + field) * this.#modes + mode] =
          mode === 0
            ? (first ?? this.numbering.next(isGiven || held.has(4 * facet + field)))
            : this.numbering.next(isGiven);
    };
    if (beside.includes(0)) {
      add(NORMAL, condition !== undefined && !isOpen(condition));
      add(TANGENT, condition !== undefined && !condition.slips);
      add(STREAM_PRESSURE, false);
    }
    if (beside.includes(1))
      add(
        BED_PRESSURE,
        condition !== undefined && isOpen(condition),
        condition && this.inlets.get(condition),
      );
  }

  /** The pressures on either side of the stream's edge push on it, and their equations tie the normal velocities. */
  #link(conditions: Condition[]): void {
    const push = ({ facet, side, area }: Edge, mode: number, pressure: number, sign: number): void => {
      this.links.push([this.traceOf(facet, NORMAL, mode), pressure, sign * this.layout.turnOf(side) * area]);
    };
    const pushAll = (edge: Edge, field: number, sign: number): void => {
      for (let mode = 0; mode < this.#modes; mode++)
        push(edge, mode, this.traceOf(edge.facet, field, mode), sign);
    };
    for (const { stream, bed } of this.layout.interface) {
      pushAll(stream, STREAM_PRESSURE, -1);
      push(stream, 0, this.levels[this.bodies.of[stream.cell]], -1);
      pushAll(stream, BED_PRESSURE, 1);
      push(stream, 0, this.levels[this.bodies.of[bed.cell]], 1);
    }
    for (const condition of conditions.filter(({ inBed }) => !inBed)) {
      const inlet = this.inlets.get(condition);
      for (const edge of condition.stretch.edges) {
        pushAll(edge, STREAM_PRESSURE, -1);
        if (inlet !== undefined) push(edge, 0, inlet, 1);
      }
    }
  }
}
