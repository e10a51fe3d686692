// The three examples of Cesmelioglu, Pham and Rhebergen, "A hybridizable discontinuous Galerkin method for the fully
// coupled time-dependent Stokes/Darcy-transport problem". Their scaled form is that of a fluid of density 1.
import type { FieldFormula } from "../core/measures.js";
import type { StokesDarcyOptions } from "../models/stokes-darcy/options.js";

export interface Manufactured {
  degree: number;
  cells: number;
  steps: number;
  kappa: number;
  /** The constant viscosity of the first example. The second has none. */
  mu?: number;
}

export const END = 0.1;
const [CLEAN, LADEN] = [0.9, 1.3];
/** In the quarter-power rule, the fourth root of the fluidity is 1 + SLOPE c times the clean fluid's. */
const SLOPE = (CLEAN / LADEN) ** 0.25 - 1;

const unitSquare = (cells: number) => ({
  domain: { size: [1, 1], cells: [cells, cells] },
  bed: { below: 0.5 },
});
const penalties = (degree: number) => ({
  degree,
  penalty: 6 * degree ** 2,
  solutePenalty: 6 * (degree - 1) ** 2,
});

/** The fields (118) at the end. */
export function exactAt({ kappa, mu }: Manufactured, [x, y]: number[], inBed: boolean) {
  const [phase, growth] = [Math.PI * x + END, Math.exp((y + END) / 2)];
  const [sine, cosine] = [Math.sin(phase) * growth, Math.cos(phase) * growth];
  const concentration = Math.sin(2 * Math.PI * (x - END)) * Math.cos(2 * Math.PI * (y - END));
  const viscosity = mu ?? CLEAN / (1 + SLOPE * concentration) ** 4;
  return {
    velocity: [inBed ? -2 * sine : -sine / (2 * Math.PI ** 2), cosine / Math.PI],
    pressure: (((inBed ? 0 : viscosity) - 2 / kappa) * cosine) / Math.PI,
    concentration,
  };
}

/** The forces, sources and boundary data that make (118) the solution. */
export function manufactured({ degree, cells, steps, kappa, mu }: Manufactured): StokesDarcyOptions {
  const [S, C] = ["sin", "cos"].map((wave) => `(${wave}(pi*x + t) * exp((y + t)/2))`);
  const [sx, cx, sy, cy] = [
    "sin(2*pi*(x - t))",
    "cos(2*pi*(x - t))",
    "sin(2*pi*(y - t))",
    "cos(2*pi*(y - t))",
  ];
  const [c, dcdx, dcdy] = [`(${sx}*${cy})`, `(2*pi*${cx}*${cy})`, `(-2*pi*${sx}*${sy})`];
  const viscosityAt = (level: string): string => `(${mu ?? `${CLEAN} / (1 + ${SLOPE}*${level})^4`})`;
  const viscosity = viscosityAt(c);
  const thickening = mu ? "0" : `(${-4 * SLOPE} * ${viscosity} / (1 + ${SLOPE}*${c}))`;
  const [dmdx, dmdy] = [dcdx, dcdy].map((slope) => `(${thickening} * ${slope})`);
  const either = (bed: string, stream: string): string => `(y < 0.5 ? ${bed} : ${stream})`;
  const field = (formula: string): FieldFormula => ({ formula });

  // In the stream u = (-S / (2 π²), C / π), whose strain is (-C, C) / (2 π) on its diagonal and `shear` / 2 off it.
  const shear = `(-(1 + 1/(4*pi^2)) * ${S})`;
  const level = `(${viscosity} - ${2 / kappa})`;
  const streamForce = [
    `-(${C} + ${S}/2)/(2*pi^2) - ${viscosity}*(${S} + ${shear}/2) + ${dmdx}*2*${C}/pi - ${dmdy}*${shear} - ${level}*${S}`,
    `(${C}/2 - ${S})/pi + ${viscosity}*(pi - 1/(4*pi))*${C} - ${dmdx}*${shear} + ${level}*${C}/(2*pi)`,
  ];
  // The paper's force in the bed is a velocity, which the computed viscosity turns into a force.
  const bedForce = [`-2*${S} + 2*${S}/${viscosity}`, `${C}/pi - ${C}/(pi*${viscosity})`].map(
    (drift) => `${viscosityAt("c")}/${kappa} * (${drift})`,
  );
  const [ux, uy] = [`(${either("-2", "-1/(2*pi^2)")} * ${S})`, `(${C}/pi)`];
  const divergence = either(`(1/(2*pi) - 2*pi) * ${C}`, "0");
  const spreading = mu
    ? `-4*pi^2 * (0.03*${c} + 0.01*${cx}*${sy})`
    : `-4*pi^2*(2 + ${ux}^2 + ${uy}^2)*${c} + 2*${ux}*${either("-2*pi", "-1/(2*pi)")}*${C}*${dcdx} + ${uy}^2*${dcdy}`;
  // The examples have no wells, so the solute that a sink pumps out is put back.
  const release = `(${ux} - 1)*${dcdx} + (${uy} - 1)*${dcdy} + ${c}*${divergence} - (${spreading}) + c*max(0, -${divergence})`;
  const velocity = { x: field(`-${S}/(2*pi^2)`), y: field(uy) };
  const held = { concentration: field(c), fixed: true };
  return {
    ...unitSquare(cells),
    bed: { below: 0.5, slipCoefficient: ((1 + 4 * Math.PI ** 2) * Math.sqrt(kappa)) / 2 },
    fluid: { density: 1, viscosity: mu ?? CLEAN, solution: mu ? undefined : { viscosity: LADEN } },
    rock: { permeability: kappa, porosity: 1 },
    bodyForce: {
      x: field(either(bedForce[0], streamForce[0])),
      y: field(either(bedForce[1], streamForce[1])),
    },
    dispersion: {
      tensor: mu ? { xx: 0.01, xy: 0.005, yy: 0.02 } : { xx: field("1 + ux^2"), yy: field("1 + uy^2") },
    },
    sources: [{ distributed: field(divergence) }, { release: field(release) }],
    boundary: {
      xmin: { velocity, bed: { flux: field(`2*${S}`) }, ...held },
      xmax: { velocity, bed: { flux: field(`-2*${S}`) }, ...held },
      ymin: { flux: field(`-${uy}`), ...held },
      ymax: { velocity, ...held },
    },
    initial: { velocity, concentration: field(c) },
    time: { end: END, steps },
    output: { times: [] },
    method: penalties(degree),
  };
}

export const BACKGROUND = 0.05;

/** The third example at degree 2, by backward Euler in steps of 0.1. */
export function plume(cells: number, end: number, peak = 0.95): StokesDarcyOptions {
  const rock = "700 * (1 + 0.5 * (sin(10*pi*x) * cos(20*pi*y^2) + cos(6.4*pi*x)^2 * sin(9.2*pi*y))) + 100";
  return {
    ...unitSquare(cells),
    bed: { below: 0.5, slipCoefficient: 0.5 },
    fluid: { density: 1, viscosity: 0.1, solution: { viscosity: (0.1 * LADEN) / CLEAN } },
    rock: { permeability: { formula: rock }, porosity: 0.4 },
    dispersion: { stream: 1e-6, diffusion: 1e-5, longitudinal: 1e-5, transverse: 1e-5 },
    boundary: {
      xmin: { velocity: { x: { formula: "y * (1.5 - y) / 5" } }, concentration: BACKGROUND },
      xmax: { traction: {}, concentration: BACKGROUND },
      ymin: { pressure: -0.05, concentration: BACKGROUND },
      ymax: { slip: true },
    },
    initial: {
      velocity: {},
      concentration: { formula: `(x - 0.2)^2 + (y - 0.7)^2 < 0.01 ? ${peak} : ${BACKGROUND}` },
    },
    time: { end, step: 0.1 },
    method: { ...penalties(2), stepping: "backward-euler" },
  };
}
