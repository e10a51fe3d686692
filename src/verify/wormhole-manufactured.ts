// Smooth solutions of the acidizing equations, as formulas, and a run's errors against them in the papers' discrete norms.
import { Workspace } from "../../bindings/workspace.js";
import { compileFormula } from "../core/formula/compile.js";
import { parseFormula } from "../core/formula/parse.js";
import type { Grid } from "../mesh/grid.js";
import { acidizingSteps } from "../models/acidizing/acidizing.js";
import type { AcidizingOptions } from "../models/acidizing/options.js";
import { outerProduct } from "../volumes/geometry.js";
import { Lattice } from "../volumes/lattice.js";

/** A field with its derivatives. Every formula is in brackets, or a product. */
export interface Smooth {
  value: string;
  rate: string;
  gradient: string[];
  laplacian: string;
}
export type Porosity = Omit<Smooth, "laplacian">;

/** A function of one coordinate, with its first and second derivatives. */
type Factor = [string, string, string];

export const cosine = (x: string): Factor => [`cos(pi*${x})`, `(-pi*sin(pi*${x}))`, `(-pi^2*cos(pi*${x}))`];

export const sine = (x: string, wave = "pi"): Factor => [
  `sin(${wave}*${x})`,
  `${wave}*cos(${wave}*${x})`,
  `(-(${wave})^2*sin(${wave}*${x}))`,
];

/** A power of a parabola, given with its slope and its constant second derivative. */
export function powerOf([base, slope, curvature]: Factor, power: number): Factor {
  const raised = (less: number): string => (power === less ? "1" : `${base}^${power - less}`);
  return [
    raised(0),
    `${power}*${raised(1)}*${slope}`,
    `${power}*(${power - 1}*${raised(2)}*${slope}^2 + ${raised(1)}*${curvature})`,
  ];
}

/** (x (1 - x))^power */
export const bump = (x: string, power: number): Factor =>
  powerOf([`(${x}*(1-${x}))`, `(1-2*${x})`, "(-2)"], power);

/** offset + amplitude(t) × a factor of each coordinate. The amplitude comes with its rate. */
export function separable(offset: string, [amplitude, rate]: string[], factors: Factor[]): Smooth {
  const product = (axis: number, order: number): string =>
    factors.map((factor, each) => factor[each === axis ? order : 0]).join("*");
  return {
    value: `(${offset} + ${amplitude}*${product(0, 0)})`,
    rate: `${rate}*${product(0, 0)}`,
    gradient: factors.map((_, axis) => `${amplitude}*${product(axis, 1)}`),
    laplacian: `${amplitude}*(${factors.map((_, axis) => product(axis, 2)).join(" + ")})`,
  };
}

export const inner = (a: string[], b: string[]): string =>
  `(${a.map((own, axis) => `${own}*${b[axis]}`).join(" + ")})`;

/** div(coefficient grad field), for a coefficient that changes by `slope` with the porosity. */
export const spreading = (coefficient: string, slope: number, porosity: Porosity, field: Smooth): string =>
  `(${coefficient}*${field.laplacian} + (${slope})*${inner(porosity.gradient, field.gradient)})`;

/** The Darcy velocity and its divergence, for a viscosity and an initial permeability of 1. */
export function darcyFlow(
  pressure: Smooth,
  porosity: Porosity,
  initial: Pick<Smooth, "value" | "gradient">,
): { velocity: string[]; divergence: string; carrying(field: Smooth): string } {
  const permeability = `(${porosity.value}/${initial.value})^3*((1-${initial.value})/(1-${porosity.value}))^2`;
  const [now, before] = [porosity, initial].map(
    ({ value, gradient }) => `(3/${value} + 2/(1-${value}))*${inner(gradient, pressure.gradient)}`,
  );
  return {
    velocity: pressure.gradient.map((slope) => `(-${permeability}*${slope})`),
    divergence: `(-${permeability}*(${pressure.laplacian} + ${now} - ${before}))`,
    carrying: (field) => `(-${permeability}*${inner(pressure.gradient, field.gradient)})`,
  };
}

type CellField = "pressure" | "concentration" | "porosity" | "temperature";

export interface ExactFields extends Partial<Record<CellField, string>> {
  velocity: string[];
  /** -φ D grad c, with the coefficient D. */
  diffusion?: { coefficient: number; flux: string[] };
}

/** The norm of the gap between a formula and values at the cells' centres, or on the interior faces across an axis. */
function gapMeter(
  space: Workspace,
  grid: Grid,
  text: string,
  normal = -1,
): (time: number, values: Float64Array) => number {
  const lists = grid.edges.map((edges, axis) => (axis === normal ? edges.slice(1, -1) : grid.centres(axis)));
  const widths = grid.edges.map((edges, axis) => {
    const ends = axis === normal ? grid.centres(axis) : edges;
    return ends.slice(1).map((end, i) => end - ends[i]);
  });
  const [points, weights] = [Lattice.of(space, grid, lists), outerProduct(space, widths)];
  const evaluate = compileFormula(space, parseFormula(text, [...grid.axisNames, "t"]), (name) =>
    points.coordinate(name),
  );
  const [exact, gap] = [space.f64(points.count), space.f64(points.count)];
  return (t, values) => {
    evaluate({ t }, exact);
    space.kernels.combine(points.count, 1, gap.write(values), -1, exact, gap);
    return Math.sqrt(space.kernels.weightedDot(points.count, weights, gap, gap));
  };
}

/** The interior faces across an axis: the cells on their two sides, their place among all faces, and their geometry. */
function interiorFaces(grid: Grid, axis: number) {
  const stride = grid.shape.slice(0, axis).reduce((product, cells) => product * cells, 1);
  const [edges, centres] = [grid.edges[axis], grid.centres(axis)];
  return Array.from({ length: grid.cellCount }, (_, above) => above).flatMap((above) => {
    const indices = grid.indicesOf(above);
    const at = indices[axis];
    if (at === 0) return [];
    const area = indices.reduce(
      (own, i, each) => (each === axis ? own : own * (grid.edges[each][i + 1] - grid.edges[each][i])),
      1,
    );
    const distance = centres[at] - centres[at - 1];
    const face = above + stride * Math.floor(above / (stride * centres.length));
    return {
      below: above - stride,
      above,
      face,
      area,
      distance,
      share: (centres[at] - edges[at]) / distance,
    };
  });
}

/** The largest over the steps of each field's error. `diffusionInTime` is the root of the time integral of its square. */
export function manufacturedErrors(
  grid: Grid,
  options: Omit<AcidizingOptions, "domain">,
  exact: ExactFields,
): Record<string, number> {
  const space = new Workspace();
  const { velocity, diffusion, ...inCells } = exact;
  const cellMeters = Object.entries(inCells).map(
    ([name, text]) => [name as CellField, gapMeter(space, grid, text)] as const,
  );
  const axes = grid.axisNames.map((name, axis) => {
    const faces = interiorFaces(grid, axis);
    const meter = (text?: string) => (text === undefined ? undefined : gapMeter(space, grid, text, axis));
    return {
      name,
      faces,
      values: new Float64Array(faces.length),
      flow: meter(velocity[axis]),
      spread: meter(diffusion?.flux[axis]),
    };
  });
  const errors: Record<string, number> = {};
  const keep = (name: string, error: number): void =>
    void (errors[name] = Math.max(errors[name] ?? 0, error));
  let [before, integral] = [0, 0];
  for (const { time, fields: read } of acidizingSteps({ ...options, domain: grid, output: { times: [] } })) {
    const fields = read();
    const { porosity, concentration } = fields;
    for (const [name, meter] of cellMeters) keep(name, meter(time, fields[name] as Float64Array));
    const [flows, spreads] = [[0], [0]];
    for (const { name, faces, values, flow, spread } of axes) {
      const flux = fields.flux?.[name] as Float64Array;
      faces.forEach(({ face, area }, at) => (values[at] = flux[face] / area));
      flows.push(flow?.(time, values) ?? 0);
      if (!diffusion || !spread) continue;
      faces.forEach(({ below, above, share, distance }, at) => {
        const onFace = share * porosity[below] + (1 - share) * porosity[above];
        values[at] =
          (diffusion.coefficient * onFace * (concentration[below] - concentration[above])) / distance;
      });
      spreads.push(spread(time, values));
    }
    keep("velocity", Math.hypot(...flows));
    keep("diffusion", Math.hypot(...spreads));
    [before, integral] = [time, integral + (time - before) * Math.hypot(...spreads) ** 2];
  }
  return { ...errors, diffusionInTime: Math.sqrt(integral) };
}
