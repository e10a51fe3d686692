// Gatica, Ruiz-Baier and Tierra, "A mixed finite element method for Darcy's equations with pressure dependent porosity"
// (2014). Its examples give p = exp(-γ P) - 1, where P is the pressure. The first is run with P = 0 on the side x = 0,
// where it really vanishes.
import { simplexRule } from "../elements/quadrature.js";
import type { Mesh } from "../mesh/mesh.js";
import { mesh } from "../mesh/mesh-domain.js";
import { areaVector, cross, difference, dot } from "../mesh/simplex.js";
import { darcy } from "../models/darcy/darcy.js";
import type { DarcyOptions } from "../models/darcy/options.js";
import type { DarcyResult } from "../models/darcy/result.js";
import {
  atMost,
  between,
  fittedOrder,
  lastOrder,
  type Measurement,
  type Suite,
  within,
  withinShare,
} from "./check.js";
import { type ExactFlow, exactFluxes, steady, vectorField } from "./manufactured.js";
import { meshNorms, netOutflows, squaredGap } from "./mesh-norms.js";

const { PI, sin, cos, sqrt } = Math;
const [DRAG, GAMMA] = [0.1, 10];
const DEGREE = 7;
const ERROR_NAMES = ["e(u)", "e(p)", "e(λ)", "e(P)"];

const transformed = (pressure: number): number => Math.expm1(-GAMMA * pressure);

function problemOf(dimension: number, exact: ExactFlow): Omit<DarcyOptions, "domain"> {
  const force = (...point: number[]): number[] => {
    const [gradient, thinning] = [exact.gradient(...point), 1 + exact.pressure(...point)];
    return exact.velocity(...point).map((own, axis) => (DRAG * own - gradient[axis] / GAMMA) / thinning);
  };
  return {
    fluid: { viscosity: DRAG, barus: GAMMA },
    rock: { permeability: 1 },
    bodyForce: vectorField(dimension, force),
    scheme: "rt0-multiplier",
  };
}

/** The gradient of the linear function with those values at the corners of an edge, or of a triangle in space. */
function slopeOn(corners: number[][], values: number[]): { slope: number[]; normal: number[] } {
  const normal = areaVector(corners);
  const edges = corners.slice(1).map((corner) => difference(corner, corners[0]));
  const duals = edges.length === 1 ? edges : [cross(edges[1], normal), cross(normal, edges[0])];
  const slope = normal.map((_, axis) =>
    duals.reduce((sum, dual, k) => sum + ((values[k + 1] - values[0]) * dual[axis]) / dot(dual, edges[k]), 0),
  );
  return { slope, normal };
}

/** The geometric mean of the multiplier's errors in L2 and in the H1 seminorm, on the named boundaries. */
function multiplierError({ grid, fields }: DarcyResult, exact: ExactFlow, names: string[]): number {
  const cells = grid as Mesh;
  const { nodes = [], values = [] } = fields.boundaryPressure ?? {};
  const trace = new Map([...nodes].map((node, at) => [node, transformed(values[at])]));
  let [squares, slopeSquares] = [0, 0];
  for (const facet of names.flatMap((name) => [...cells.boundaries[name]])) {
    const [corners, own] = [
      cells.nodesOfFacet(facet).map((node) => cells.point(node)),
      cells.nodesOfFacet(facet).map((node) => trace.get(node) ?? NaN),
    ];
    const { slope, normal } = slopeOn(corners, own);
    for (const { at, weight } of simplexRule(cells.dimension - 1, DEGREE)) {
      const point = normal.map((_, axis) =>
        corners.reduce((sum, corner, k) => sum + at[k] * corner[axis], 0),
      );
      const gap = difference(exact.gradient(...point), slope);
      squares += weight * sqrt(dot(normal, normal)) * (exact.pressure(...point) - dot(at, own)) ** 2;
      slopeSquares +=
        weight * sqrt(dot(normal, normal)) * (dot(gap, gap) - dot(gap, normal) ** 2 / dot(normal, normal));
    }
  }
  return (squares * slopeSquares) ** 0.25;
}

/** In the order of ERROR_NAMES. Both velocities have no divergence, so the first is also that in H(div). */
function errorsOf(
  result: DarcyResult,
  exact: ExactFlow,
  { boundary = {} }: Pick<DarcyOptions, "boundary">,
): number[] {
  const [velocity, changed, pressure] = meshNorms(
    result,
    (point, computed) => {
      const p = exact.pressure(...point);
      return [
        squaredGap(exact.velocity(...point), computed.velocity),
        (p - transformed(computed.pressure)) ** 2,
        (Math.log1p(p) / GAMMA + computed.pressure) ** 2,
      ];
    },
    DEGREE,
  );
  const withFlux = Object.keys(boundary).filter((name) => boundary[name]?.flux !== undefined);
  return [velocity, changed, multiplierError(result, exact, withFlux), pressure];
}

/** The paper's θ is γ times our estimate. */
const estimateOf = ({ diagnostics }: DarcyResult): number =>
  GAMMA * (diagnostics.levels?.at(-1)?.estimate ?? NaN);
const effectivity = (errors: number[], result: DarcyResult): number =>
  Math.hypot(...errors.slice(0, 3)) / estimateOf(result);

function square(full: boolean): Measurement[] {
  const exact: ExactFlow = {
    velocity: (x, y) => [sin(PI * x) * cos(PI * y), -cos(PI * x) * sin(PI * y)],
    pressure: (x, y) => x * x + x * y,
    gradient: (x, y) => [2 * x + y, x],
  };
  const problem = {
    ...problemOf(2, exact),
    boundary: { ...exactFluxes(2, exact.velocity), xmin: { pressure: 0 } },
  };
  // From 4 squares a side: the unknowns, the four errors and θ of a separate implementation.
  const independent = [
    [93, 0.245004, 0.117492, 0.139684, 6.71119e-3, 1.7109],
    [347, 0.135775, 0.0584723, 0.0609887, 3.31379e-3, 0.970338],
    [1335, 0.0690463, 0.0291761, 0.021423, 1.64982e-3, 0.50031],
    [5231, 0.0346634, 0.0145799, 7.49276e-3, 8.23935e-4, 0.252473],
    [20703, 0.0173492, 0.00728892, 2.63074e-3, 4.11842e-4, 0.126617],
  ];
  // From 16 squares a side: e(u) and e(p).
  const printed = [
    [0.069199, 0.029155],
    [0.034682, 0.014577],
    [0.017352, 0.007288],
    [0.008677, 0.003644],
    [0.004339, 0.001822],
  ];
  const sequence: number[][] = [];
  const checks = Array.from({ length: full ? 7 : 5 }, (_, level) => {
    const [name, domain] = [
      `square, n ${4 << level}`,
      mesh({ size: [1, 1], cells: [4 << level, 4 << level] }),
    ];
    const result = darcy({ ...problem, domain, adapt: { cells: 1 } });
    const picard = darcy({ ...problem, domain, nonlinear: { method: "picard" } });
    const errors = errorsOf(result, exact, problem);
    sequence.push(errors);
    const gaps = result.fields.pressure.map(
      (own, cell) => (transformed(own) - transformed(picard.fields.pressure[cell])) ** 2,
    );
    const [unknowns, ...expected] = independent[level] ?? [];
    return [
      ...(unknowns
        ? [within("independent", `${name}: unknowns`, result.diagnostics.unknowns ?? NaN, unknowns, 0)]
        : []),
      ...expected.map((value, at) =>
        withinShare(
          "independent",
          `${name}: ${ERROR_NAMES[at] ?? "θ"}`,
          errors[at] ?? estimateOf(result),
          value,
          1e-3,
        ),
      ),
      ...(printed[level - 2] ?? []).map((value, at) =>
        withinShare("printed", `${name}: ${ERROR_NAMES[at]}`, errors[at], value, 5e-3),
      ),
      ...(level > 0
        ? [between("order", `${name}: effectivity`, effectivity(errors, result), 0.14, 0.17)]
        : []),
      between(
        "printed",
        `${name}: Picard's iterations`,
        picard.diagnostics.nonlinearIterations ?? NaN,
        10,
        14,
      ),
      atMost(
        "invariant",
        `${name}: gap between the two solvers`,
        sqrt(gaps.reduce((sum, gap) => sum + gap) / gaps.length),
        1e-7,
      ),
    ];
  });
  return [
    ...checks.flat(),
    ...[2, 3].map((at) =>
      between(
        "order",
        `square: order of ${ERROR_NAMES[at]}`,
        lastOrder(sequence.map((own) => own[at])),
        0.95,
        2,
      ),
    ),
  ];
}

function cube(full: boolean): Measurement[] {
  const waves = (point: number[]): number[][] =>
    [sin, cos].map((wave) => point.map((own) => wave(2 * PI * own)));
  const swirl = ([s, c]: number[][]): number[] => [
    c[0] * s[1] * s[2],
    s[0] * c[1] * s[2],
    s[0] * s[1] * c[2],
  ];
  const exact: ExactFlow = {
    velocity: (...point) => swirl(waves(point)).map((own, axis) => (axis === 2 ? -2 * own : own)),
    pressure: (x, y, z) => sin(2 * PI * x) * sin(2 * PI * y) * sin(2 * PI * z) + x * y * z,
    gradient: (x, y, z) =>
      swirl(waves([x, y, z])).map((own, axis) => 2 * PI * own + [y * z, x * z, x * y][axis]),
  };
  const problem = {
    ...problemOf(3, exact),
    boundary: { ...exactFluxes(3, exact.velocity), zmin: { pressure: 0 } },
    quadrature: DEGREE,
  };
  const rows = [
    { side: 4, unknowns: 1265, independent: [0.559797, 0.183901, 0.191219, 0.0247913] },
    { side: 8, unknowns: 9673, independent: [0.303787, 0.0978977, 0.0783988, 0.0124323] },
    {
      side: 10,
      unknowns: 18716,
      independent: [0.245124, 0.0789422, 0.0563586, 0.00968042],
      printed: [0.246593, 0.079143],
    },
    ...(full ? [{ side: 26, printed: [0.095618, 0.030734] }] : []),
  ];
  const sequence: number[][] = [];
  const checks = rows.flatMap(({ side, unknowns, independent = [], printed = [] }) => {
    const name = `cube, n ${side}`;
    const result = darcy({
      ...problem,
      domain: { size: [1, 1, 1], cells: Array<number>(3).fill(side / 2), refine: 1 },
    });
    const errors = errorsOf(result, exact, problem);
    sequence.push(errors);
    return [
      ...(unknowns
        ? [within("independent", `${name}: unknowns`, result.diagnostics.unknowns ?? NaN, unknowns, 0)]
        : []),
      ...independent.map((value, at) =>
        withinShare("independent", `${name}: ${ERROR_NAMES[at]}`, errors[at], value, 0.01),
      ),
      ...printed.map((value, at) =>
        withinShare("printed", `${name}: ${ERROR_NAMES[at]}`, errors[at], value, 0.015),
      ),
    ];
  });
  return [
    ...checks,
    ...[2, 3].map((at) =>
      between(
        "order",
        `cube: order of ${ERROR_NAMES[at]}`,
        lastOrder([sequence[0][at], sequence[1][at]]),
        0.9,
        2,
      ),
    ),
  ];
}

/** The unit disc less its first quadrant, as six triangles around the origin that are refined that often. */
function sector(refine: number): Mesh {
  const rim = [2, 3, 4, 5, 6, 7, 8].map((eighth) => [cos, sin].map((wave) => wave((eighth * PI) / 4)));
  const steps = [1, 2, 3, 4, 5, 6];
  return mesh({
    nodes: [[0, 0], ...rim],
    triangles: steps.map((node) => [0, node, node + 1]),
    boundaries: { arc: steps.map((node) => [node, node + 1]), upright: [0, 1], level: [0, 7] },
    curved: { arc: { centre: [0, 0], radius: 1 } },
    refine,
  });
}

/** The pressure has a peak of 1600 just outside the re-entrant corner. */
function corner(): Measurement[] {
  const pole = 0.025;
  const squared = (x: number, y: number): number => (x - pole) ** 2 + (y - pole) ** 2;
  const exact: ExactFlow = {
    velocity: (x, y) => [pole - y, x - pole].map((own) => own / sqrt(squared(x, y))),
    pressure: (x, y) => (1 - x * x - y * y) / squared(x, y),
    gradient: (x, y) =>
      [x, y].map((own) => (-2 * (own + (own - pole) * exact.pressure(x, y))) / squared(x, y)),
  };
  const [upright, level] = [0, 1].map((axis) => ({ flux: steady(2, (x, y) => exact.velocity(x, y)[axis]) }));
  const problem = { ...problemOf(2, exact), boundary: { arc: { pressure: 0 }, upright, level } };
  let domain = sector(2);
  const runs = [800, 3000, 6000, 15_000].map((cells) => {
    const result = darcy({ ...problem, domain, adapt: { cells } });
    domain = result.grid as Mesh;
    return { result, errors: errorsOf(result, exact, problem) };
  });
  const uniform = darcy({ ...problem, domain: sector(5), adapt: { cells: 1 } });
  const sizes = runs.map(({ result }) => sqrt(result.diagnostics.unknowns ?? NaN));
  const { result: adapted, errors } = runs[2];
  const cells = adapted.grid as Mesh;
  const nearCorner = adapted.fields.pressure.filter(
    (_, cell) => Math.hypot(...cells.centreOf(cell)) < 0.1,
  ).length;
  const largest = (values: Float64Array = new Float64Array()): number =>
    values.reduce((top, own) => Math.max(top, Math.abs(own)), 0);
  return [
    between(
      "order",
      "corner: order of θ",
      fittedOrder(
        sizes,
        runs.map(({ result }) => estimateOf(result)),
      ),
      0.8,
      1.2,
    ),
    between(
      "order",
      "corner: order of e(p)",
      fittedOrder(
        sizes,
        runs.map((run) => run.errors[1]),
      ),
      0.75,
      2,
    ),
    ...runs.map((run) =>
      between(
        "order",
        `corner, ${run.result.grid.cellCount} cells: effectivity`,
        effectivity(run.errors, run.result),
        0.1,
        1,
      ),
    ),
    atMost(
      "independent",
      "corner: e(p) over that on a uniform mesh of the same size",
      errors[1] / errorsOf(uniform, exact, problem)[1],
      1 / 4,
    ),
    atMost(
      "independent",
      "corner: θ over that on a uniform mesh of the same size",
      estimateOf(adapted) / estimateOf(uniform),
      1 / 10,
    ),
    between(
      "independent",
      "corner: share of the cells within 0.1 of it",
      nearCorner / cells.cellCount,
      0.75,
      1,
    ),
    atMost(
      "invariant",
      "corner: largest net flux of a cell, over the largest flux",
      largest(netOutflows(adapted)) / largest(adapted.fields.facetFlux),
      1e-10,
    ),
  ];
}

export const pressureDependentDarcy: Suite = (full) => [() => square(full), () => cube(full), corner];
