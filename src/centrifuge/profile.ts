// Concentrations on a mesh: putting them there, moving them to another, and reading them at any radius.
import type { F64List, F64s, I32s, Workspace } from "../../bindings/workspace.js";
import { limitCells } from "../core/limits.js";
import { type Loading, loadingAt } from "./loading.js";

/** The first `count` entries are its nodes. A new mesh is a new object, even in the same memory. */
export interface Mesh {
  radius: F64s;
  count: number;
}

/** Species k of node i is at i * lanes + k. */
export interface Profile {
  mesh: Mesh;
  lanes: number;
  values: F64s;
}

/** Some of a run's species, as a scheme carries them through time. */
export interface Transport {
  /** Their places in the run's list, lane by lane. */
  readonly species: readonly number[];
  readonly profile: Profile;
  /** 4 to read it by cubics, or 2 by lines, as the papers do. */
  readonly order: 2 | 4;
  readonly steps: number;
  /** `onProgress` is told the time reached, now and then. */
  advanceTo(time: number, onProgress: (time: number) => void): void;
}

export function meshOf(space: Workspace, nodes: ArrayLike<number>): Mesh {
  limitCells(nodes.length - 1);
  return { radius: space.f64From(nodes), count: nodes.length };
}

export function nodesOf({ radius, count }: Mesh): Float64Array {
  return radius.view().slice(0, count);
}

/**
 * Carries one species onto the mesh of `to`, keeping its mass, while radii grow by the factor
 * exp(`logStretch`) and it diffuses for `spread` = D Δt.
 */
export function carry(
  space: Workspace,
  from: Profile,
  fromLane: number,
  to: Profile,
  toLane: number,
  logStretch = 0,
  spread = 0,
): void {
  const { kernels } = space;
  const { radius, count } = to.mesh;
  space.scratch((scope) => {
    const [lower, diagonal, upper, load] = [0, 1, 2, 3].map(() => scope.f64(count, "unset"));
    kernels.carryAlong(
      from.mesh.count,
      from.mesh.radius,
      from.lanes,
      fromLane,
      from.values,
      Math.exp(logStretch),
      count,
      radius,
      load,
    );
    kernels.characteristicMatrix(count, radius, spread, logStretch, lower, diagonal, upper);
    kernels.tridiagonalFactor(count, 1, lower, diagonal, upper);
    kernels.tridiagonalSolve(count, 1, lower, diagonal, upper, load);
    kernels.putLane(count, load, to.lanes, toLane, to.values);
  });
}

/** Puts a loading into a lane: by projection, which keeps its mass, or by its values at the nodes, as the papers do. */
export function load(
  space: Workspace,
  loading: Loading,
  profile: Profile,
  lane: number,
  how: "projected" | "nodal",
): void {
  const { mesh, lanes, values } = profile;
  if (typeof loading === "number") return space.kernels.fillLane(mesh.count, loading, lanes, lane, values);
  space.scratch((scope) => {
    if (how === "nodal") {
      const atNodes = scope.f64From(nodesOf(mesh).map((radius) => loadingAt(loading, radius)));
      return scope.kernels.putLane(mesh.count, atNodes, lanes, lane, values);
    }
    carry(
      scope,
      { mesh: meshOf(scope, loading.radius), lanes: 1, values: scope.f64From(loading.values) },
      0,
      profile,
      lane,
    );
  });
}

/** ∫ c r dr of the first `used` lanes together. */
export function massOf(space: Workspace, { mesh, lanes, values }: Profile, used: number): number {
  let mass = 0;
  for (let lane = 0; lane < used; lane++)
    mass += space.kernels.sectorMass(mesh.count, mesh.radius, lanes, lane, values);
  return mass;
}

/** Reads profiles, or their slopes, at runs of the radii that it is given. Outside the cell they are 0. */
export class Sampler {
  readonly #firstNode: I32s;
  readonly #weights: F64s;
  #ready?: { mesh: Mesh; from: number; points: number };

  constructor(
    private readonly space: Workspace,
    private readonly radii: F64s,
    private readonly slope = false,
    mostPoints = radii.length,
  ) {
    this.#firstNode = space.i32(mostPoints, "unset");
    this.#weights = space.f64(4 * mostPoints, "unset");
  }

  /** Writes each species into its array of `out`, starting at `offset`. */
  sample(
    { profile, species, order }: Transport,
    out: F64List,
    offset = 0,
    from = 0,
    points = this.radii.length,
  ): void {
    const { kernels } = this.space;
    const { mesh, lanes, values } = profile;
    const ready = this.#ready;
    if (ready?.mesh !== mesh || ready.from !== from || ready.points !== points) {
      kernels.interpolationWeights(
        mesh.count,
        mesh.radius,
        this.slope ? 4 : order,
        this.slope,
        points,
        this.radii,
        from,
        this.#firstNode,
        this.#weights,
      );
      this.#ready = { mesh, from, points };
    }
    kernels.interpolateLanes(
      points,
      this.#firstNode,
      this.#weights,
      lanes,
      species.length,
      values,
      out,
      offset,
    );
  }
}
