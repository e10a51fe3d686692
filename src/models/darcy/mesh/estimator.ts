// The residual estimator of Gatica, Ruiz-Baier and Tierra for triangles, in pascals: theirs over γ. It asks how far
// r = force - drag is from being the gradient of the pressure. Their term in div u is 0 here by construction, and
// terms of other dimensions are brought to pascals with the domain's extent and the cell's resistance.
import type { F64s, Workspace } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import { simplexRule } from "../../../elements/quadrature.js";
import { Simplices } from "../../../elements/simplices.js";
import type { MeshSites } from "../../../elements/sites.js";
import { extentOf, FACET_CORNERS } from "../../../mesh/simplex.js";
import type { MeshBoundary } from "./boundary.js";
import type { MeshMedium } from "./medium.js";
import type { MixedFlow } from "./momentum.js";
import type { Multiplier } from "./multiplier.js";

const DEGREE = 5;
/** The force's curl comes from differences over this share of a cell, so that it may be any function. */
const NUDGE = 1e-4;

/** A solved problem. */
export interface Estimated {
  flow: MixedFlow;
  medium: MeshMedium;
  sites: MeshSites;
  boundary: MeshBoundary;
  multiplier?: Multiplier;
  /** In each cell: the pressure or its potential, the velocity's spread, and any factor on the force. */
  pressure: F64s;
  spread: F64s;
  thinning?: F64s;
}

class Estimator {
  /** For each cell, and for each edge, whose share counts in both of its cells. */
  readonly #squares: F64s;
  readonly #edgeSquares: F64s;
  readonly #rest: Components;
  readonly #velocity: Components;
  readonly #arm: Components;
  readonly #work: F64s;
  readonly #extent: number;

  constructor(
    private readonly scope: Workspace,
    private readonly solved: Estimated,
  ) {
    const { geometry, state } = solved.flow;
    [this.#squares, this.#work] = [geometry.scalar(scope), geometry.scalar(scope)];
    [this.#rest, this.#velocity, this.#arm] = [0, 1, 2].map(() => geometry.vector(scope));
    this.#edgeSquares = scope.f64(geometry.mesh.facetCount);
    this.#extent = extentOf(geometry.mesh.bounds);
    solved.flow.residual(state, this.#rest);
  }

  run(): Float64Array {
    const { scope } = this;
    const { geometry, linear } = this.solved.flow;
    this.#addCellTerms();
    this.#addTangentialTerms();
    this.#addMultiplierTerms();
    new Simplices(scope, 3, scope.i32From(geometry.mesh.cellFacets)).mix(
      [1, 1, 1],
      this.#edgeSquares,
      this.#work,
    );
    scope.kernels.combine(geometry.count, 1, this.#squares, 1, this.#work, this.#squares);
    scope.kernels.keepWhere(geometry.count, linear.weight, this.#squares);
    return this.#squares.read().map(Math.sqrt);
  }

  #forceAt(at: readonly number[], out: Components): Components {
    const { sites, medium, thinning } = this.solved;
    sites.moveTo(at);
    out.parts.forEach((part, axis) => {
      medium.fluid.force(axis, 0, part);
      if (thinning) this.scope.kernels.multiply(part.length, part, thinning, part);
    });
    sites.moveTo(sites.simplices.centre);
    return out;
  }

  #residualAt(at: readonly number[]): Components {
    const { geometry, law, state, inertialResistance } = this.solved.flow;
    const velocity = geometry.copy(state.velocity, this.#velocity);
    geometry.addScaled(
      1,
      this.solved.spread,
      geometry.offset(geometry.cells.centre, at, this.#arm),
      velocity,
    );
    geometry.addTimes(-1, law.resistance, velocity, this.#forceAt(at, this.#rest));
    geometry.addScaled(-1, inertialResistance, velocity, this.#rest);
    return this.#rest;
  }

  /** That of the force alone: the drag on Raviart and Thomas's velocity is a gradient. */
  #curlAt(at: readonly number[]): F64s {
    const { geometry } = this.solved.flow;
    const { addProducts } = this.scope.kernels;
    const curl = this.#work.fill(0);
    for (const corner of [1, 2]) {
      const [alongX, alongY] = geometry.gradient.parts.slice(2 * corner - 2);
      for (const nudge of [NUDGE, -NUDGE]) {
        const [x, y] = this.#forceAt(
          at.with(0, at[0] - nudge).with(corner, at[corner] + nudge),
          this.#rest,
        ).parts;
        addProducts(curl.length, 0.5 / nudge, y, alongX, curl);
        addProducts(curl.length, -0.5 / nudge, x, alongY, curl);
      }
    }
    return curl;
  }

  #addCellTerms(): void {
    const { geometry } = this.solved.flow;
    const { addProducts, keepLarger, multiply, scale } = this.scope.kernels;
    const { count, cells, mesh, volume } = geometry;
    const [squares, longest] = [this.#squares, geometry.scalar(this.scope)];
    for (const { at, weight } of simplexRule(2, DEGREE)) {
      geometry.addDots(weight / this.#extent ** 2, this.#residualAt(at), this.#rest, squares);
      if (this.solved.medium.hasForce) addProducts(count, weight, this.#curlAt(at), this.#work, squares);
    }
    for (const [from, to] of FACET_CORNERS[2]) {
      geometry.addDots(
        1,
        geometry.offset(cells.corner(from), cells.corner(to), this.#arm),
        this.#arm,
        this.#work.fill(0),
      );
      keepLarger(count, this.#work, longest);
    }
    for (const factor of [longest, volume]) multiply(count, squares, factor, squares);
    scale(count, 1 / mesh.thickness, squares, squares);
  }

  /** The jump of r along each edge, or on the boundary its gap from the known pressure's rise. */
  #addTangentialTerms(): void {
    const { scope } = this;
    const { geometry } = this.solved.flow;
    const { mesh, cells, count } = geometry;
    const rule = simplexRule(1, DEGREE);
    const { isTested, rise } = this.#knownRises();
    const jumps = rule.map(() => scope.f64From(rise.map((each) => -each)));
    const edges = scope.i32From(mesh.cellFacets);
    FACET_CORNERS[2].forEach(([from, to], corner) => {
      rule.forEach(({ at }, point) => {
        const rest = this.#residualAt([0, 0, 0].with(from, at[0]).with(to, at[1]));
        geometry.addDots(
          1,
          rest,
          geometry.offset(cells.corner(from), cells.corner(to), this.#arm),
          this.#work.fill(0),
        );
        scope.kernels.addToEdges(
          count,
          corner,
          cells.nodes,
          edges,
          this.#work,
          jumps[point],
          jumps[rule.length - 1 - point],
        );
      });
    });
    jumps.forEach((jump, point) =>
      scope.kernels.addProducts(jump.length, rule[point].weight, jump, jump, this.#edgeSquares),
    );
    scope.kernels.keepWhere(mesh.facetCount, scope.f64From(isTested), this.#edgeSquares);
  }

  /** Which edges have a tangential term, and on the boundary the pressure's rise along them. Walls have none. */
  #knownRises(): { isTested: Float64Array; rise: Float64Array } {
    const { boundary, multiplier, medium, flow } = this.solved;
    const { cellFacets, facetCells, facetCount } = flow.geometry.mesh;
    const open = medium.open.read();
    const isTested = new Float64Array(facetCount).map(
      (_, edge) => open[facetCells[2 * edge]] * (open[facetCells[2 * edge + 1]] ?? 0),
    );
    const rise = new Float64Array(facetCount);
    for (const part of boundary.parts) {
      const isKnown = part.condition.type === "pressure";
      const [from, to] = isKnown ? [0, 1].map((corner) => boundary.atCorner(part, corner, 0).read()) : [];
      part.sides.forEach((side, at) => {
        if (part.condition.type !== "inflow") isTested[cellFacets[side]] = Number(isKnown);
        if (isKnown) rise[cellFacets[side]] += to[at] - from[at];
      });
    }
    const trace = multiplier?.trace();
    for (const side of multiplier?.sides ?? []) {
      const [from, to] = boundary.sides.nodesOf(side).map((node) => trace?.get(node) ?? 0);
      [isTested[cellFacets[side]], rise[cellFacets[side]]] = [1, to - from];
    }
    return { isTested, rise };
  }

  /** On each side with a multiplier: its gap from the cell's pressure, and the flux's gap from the prescribed one. */
  #addMultiplierTerms(): void {
    const { scope } = this;
    const { boundary, multiplier, flow, pressure, spread } = this.solved;
    if (!multiplier) return;
    const { geometry, law, linear, state } = flow;
    const { mesh } = geometry;
    const rule = simplexRule(1, DEGREE);
    const prescribed = new Map<number, number[]>();
    for (const { condition, sides, sites, coefficient, weight } of boundary.parts) {
      if (condition.type === "pressure") continue;
      const values = rule.map(({ at }) => (sites.moveTo(at), coefficient.at(0).read()));
      sides.forEach((side, index) =>
        prescribed.set(
          side,
          values.map((own) => own[index] * weight.view()[index]),
        ),
      );
    }
    const outflow = scope.f64(multiplier.sides.length);
    scope.kernels.multiply(geometry.count, spread, geometry.volume, this.#work);
    scope.kernels.scale(geometry.count, 2, this.#work, this.#work);
    scope.kernels.sideOutflow(
      linear.record,
      outflow.length,
      scope.i32From(multiplier.sides),
      state.velocity.list,
      this.#work,
      outflow,
    );
    const trace = multiplier.trace();
    multiplier.sides.forEach((side, index) => {
      const cell = boundary.sides.cellOf(side);
      const [from, to] = boundary.sides
        .nodesOf(side)
        .map((node) => (trace.get(node) ?? 0) - pressure.view()[cell]);
      const length = Math.hypot(...boundary.sides.normalOf(side)) / mesh.thickness;
      const resistance = (law.resistance.parts[0].view()[cell] + law.resistance.parts[3].view()[cell]) / 2;
      rule.forEach(({ at, weight }, point) => {
        const gap = (length * (at[0] * from + at[1] * to)) / this.#extent;
        const leak =
          (resistance * ((prescribed.get(side)?.[point] ?? 0) - outflow.view()[index])) / mesh.thickness;
        this.#squares.view()[cell] += weight * (gap ** 2 + leak ** 2);
      });
    });
  }
}

/** Each cell's indicator. The estimate is the root of the sum of their squares. */
export function estimateErrors(solved: Estimated): Float64Array {
  return solved.flow.geometry.space.scratch((scope) => new Estimator(scope, solved).run());
}
