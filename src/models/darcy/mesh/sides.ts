// Which condition holds on which side of which cell. If an interior facet has one, each of its sides acts as an outer one would.
import { SiltflowError } from "../../../core/errors.js";
import type { Placement } from "../../../elements/linear-space.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { named } from "../../../mesh/names.js";
import { MeshSides } from "../../../mesh/sides.js";
import type { Condition } from "../../../volumes/flow/conditions.js";

export class Sides extends MeshSides {
  /** For each condition, the sides that it applies to, and those that an earlier one has already taken. */
  readonly claims: { condition: Condition; own: number[]; shared: number[] }[];
  /** The index among the claims of each side that has a condition. */
  readonly owner = new Map<number, number>();
  readonly placement: Placement;

  constructor(
    mesh: Mesh,
    /** 0 for the cells that fluid cannot pass. */
    private readonly open: Float64Array,
    conditions: Condition[],
    at: Placement["at"],
  ) {
    super(mesh);
    this.claims = conditions.map((condition, index) => {
      const sides = this.of(named(mesh, "boundaries", condition.name, `boundary.${condition.name}`));
      const [own, shared] = [false, true].map((isTaken) =>
        sides.filter((side) => this.owner.has(side) === isTaken),
      );
      for (const side of own) this.owner.set(side, index);
      if (
        at === "nodes" &&
        condition.type === "flux" &&
        own.some((side) => !mesh.isOuter(mesh.cellFacets[side]))
      ) {
        throw new SiltflowError(
          "unsupported",
          "The pressure of p0-p1 is continuous, so it cannot have a wall inside the mesh.",
          {
            key: condition.meaning.key,
            hint: "Use the scheme rt0-p0.",
          },
        );
      }
      return { condition, own, shared };
    });
    this.placement = at === "nodes" ? { at } : this.#onFacets();
  }

  /** The sides of those facets that belong to cells which fluid can pass. */
  override of(facets: Iterable<number>): number[] {
    return super.of(facets).filter((side) => this.open[this.cellOf(side)] !== 0);
  }

  /** Of the linear space. */
  unknownsOf(side: number): number[] {
    return this.placement.at === "nodes" ? this.nodesOf(side) : [this.placement.unknowns[side]];
  }

  conditionOf(side: number): Condition | undefined {
    return this.claims[this.owner.get(side) ?? -1]?.condition;
  }

  /** One unknown for each facet, and a second for the far side of an interior one with a flux. An inflow is shared. */
  #onFacets(): Placement {
    const { cellFacets, facetCells, facetCount } = this.mesh;
    const parted = [...this.owner.keys()].filter(
      (side) =>
        this.conditionOf(side)?.type === "flux" && facetCells[2 * cellFacets[side] + 1] === this.cellOf(side),
    );
    const unknowns = parted.length > 0 ? cellFacets.slice() : cellFacets;
    parted.forEach((side, index) => (unknowns[side] = facetCount + index));
    return { at: "facets", unknowns, size: facetCount + parted.length };
  }
}
