// Which condition bounds which side, and the basins that the walls divide the mesh into.
import { Holds } from "../../../bindings/workspace.js";
import { formatCount } from "../../core/text.js";
import { describeMeshCell, type Mesh } from "../../mesh/mesh.js";
import { named } from "../../mesh/names.js";
import { MeshSides } from "../../mesh/sides.js";
import type { MeshGeometry } from "../geometry.js";
import { type Condition, conditionOf } from "./conditions.js";
import type { ViscousSide } from "./options.js";

/** The bounding sides from `first` to `last`, which have one condition. */
export interface Patch extends Condition {
  first: number;
  last: number;
}

export interface BoundingSide {
  side: number;
  patch: Patch;
  basin: number;
  /** Outward, and of length 1. */
  normal: number[];
  /** In m². On the axis of a round mesh it is 0. */
  area: number;
  /** By the corners of its cell: their shares in a mean over that area. */
  shares: number[];
  /** Its corners, in the order of `cornersOf`. */
  points: number[][];
}

function facetsOnAxis(mesh: Mesh): number[] {
  const isOnAxis = (node: number): boolean => mesh.nodes[2 * node] === 0;
  return [...mesh.outerFacets()].filter((facet) =>
    mesh.facets.subarray(2 * facet, 2 * facet + 2).every(isOnAxis),
  );
}

export class BoundaryLayout extends MeshSides {
  readonly patches: Patch[] = [];
  /** The outer sides, and both sides of an interior facet that has a condition. */
  readonly bounding: BoundingSide[];
  /** As in the record `FlowSpace`. */
  readonly across: Int32Array;
  /** For each cell, its basin: the cells that fluid can move between. */
  readonly basin: Int32Array;
  /** The first cell of each, and how many it has. */
  readonly basins: { cell: number; cells: number }[] = [];
  readonly warnings: string[] = [];

  /** Where names overlap, the first counts. */
  constructor(
    { mesh, isRound }: Pick<MeshGeometry, "mesh" | "isRound">,
    sides: Readonly<Record<string, ViscousSide | undefined>>,
    unnamed: ViscousSide,
  ) {
    super(mesh);
    const owners = new Map<number, Patch>();
    const claim = (condition: Condition, facets: Iterable<number>): void => {
      const patch = { ...condition, first: owners.size, last: owners.size };
      for (const side of this.of(facets)) if (!owners.has(side)) owners.set(side, patch);
      patch.last = owners.size;
      if (patch.last > patch.first) this.patches.push(patch);
      else if (patch.name !== undefined)
        this.warnings.push(`The condition on ${patch.name} has no effect: earlier ones cover all of it.`);
    };
    // Nothing crosses the axis, and nothing holds the flow along it.
    if (isRound) claim(conditionOf(undefined, { slip: true }), facetsOnAxis(mesh));
    for (const [name, given] of Object.entries(sides))
      if (given) claim(conditionOf(name, given), named(mesh, "boundaries", name, `boundary.${name}`));
    claim(conditionOf(undefined, unnamed), mesh.outerFacets());

    this.across = this.facing();
    [...owners.keys()].forEach((side, at) => (this.across[side] = ~at));
    this.basin = this.#labelBasins();
    this.bounding = [...owners].map(([side, patch]) => {
      const outward = this.normalOf(side);
      const area = Math.hypot(...outward);
      const points = this.nodesOf(side).map((node) => mesh.point(node));
      const normal = outward.map((part) => part / area);
      const girths = points.map(([radius]) => (isRound ? 2 * Math.PI * radius : 1));
      const girth = girths.reduce((total, own) => total + own) / girths.length;
      const shares = Array<number>(mesh.dimension + 1).fill(0);
      this.cornersOf(side).forEach((corner, at) => {
        shares[corner] =
          (mesh.dimension + (girth > 0 ? girths[at] / girth : 1)) / (mesh.dimension * shares.length);
      });
      return {
        side,
        patch,
        basin: this.basin[this.cellOf(side)],
        normal,
        area: area * girth,
        shares,
        points,
      };
    });
  }

  sidesOf({ first, last }: Patch): BoundingSide[] {
    return this.bounding.slice(first, last);
  }

  /** The patches with an `inflow` whose pressure is to be found. */
  get ports(): Patch[] {
    return this.patches.filter(({ type, holds }) => type === "inflow" && !(holds & Holds.Normal));
  }

  /** "The domain", or which part of it. */
  describeBasin(basin: number): string {
    const { cell, cells } = this.basins[basin];
    return this.basins.length === 1
      ? "The domain"
      : `The part of ${formatCount(cells, "cell")} around ${describeMeshCell(this.mesh, cell)}`;
  }

  #labelBasins(): Int32Array {
    const { cellCount, dimension } = this.mesh;
    const label = new Int32Array(cellCount).fill(-1);
    for (let cell = 0; cell < cellCount; cell++) {
      if (label[cell] >= 0) continue;
      const found = [cell];
      label[cell] = this.basins.length;
      for (const own of found) {
        for (let side = own * (dimension + 1); side < (own + 1) * (dimension + 1); side++) {
          const next = this.cellOf(this.across[side]);
          if (next < 0 || label[next] >= 0) continue;
          label[next] = label[cell];
          found.push(next);
        }
      }
      this.basins.push({ cell, cells: found.length });
    }
    return label;
  }
}
