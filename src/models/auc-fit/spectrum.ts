// The two-dimensional spectrum (Brookes, Cao and Demeler 2010): a non-negative fit over a grid of s by f/f0. The
// grid is too large to hold, so interleaved subgrids take turns, each beside the solutes that are in use so far.
import type { F64s } from "../../../bindings/workspace.js";
import { type Cell, hydrodynamicsOf } from "../../centrifuge/experiment.js";
import { SiltflowError } from "../../core/errors.js";
import { evenlySpaced } from "../../core/interpolate.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { BoundedQuadratic } from "../../solvers/bounded-quadratic.js";
import type { Setup } from "./analysis.js";
import { condense } from "./condense.js";
import { type Grid, gridOf } from "./distribution.js";
import type { Observations } from "./observations.js";
import { experimentWith, frontsOf, type Particle } from "./particles.js";
import { isSmoothlySolved, resolutionOf } from "./resolution.js";
import type { Spectrum } from "./result.js";
import { modelOf, projectVisible } from "./separable.js";
import { type Request, Simulator } from "./simulator.js";

const SUBGRID_SIDE = 8;
const MOST_PASSES = 12;
/** The passes end with one that lowers the sum of squares by less than this share. */
const LEAST_GAIN = 2e-5;

interface InUse {
  particle: Particle;
  column: F64s;
  signal: number;
}

/** Every n-th value, from each possible start. */
function interleaved(values: number[]): number[][] {
  const stride = Math.ceil(values.length / SUBGRID_SIDE);
  return Array.from({ length: stride }, (_, start) => values.filter((_, i) => i % stride === start));
}

/** Fits the candidates' amplitudes, and returns the sum of squares. */
function fitAmong(data: Observations, candidates: InUse[]): number {
  return data.space.scratch((space) => {
    const problem = new BoundedQuadratic(space, candidates.length);
    const residual = space.f64From(data.values.read());
    problem.x.write(candidates.map(({ signal }) => signal));
    problem.fit(space.list(candidates.map(({ column }) => column)), data.rows, residual);
    problem.x.read().forEach((signal, k) => (candidates[k].signal = signal));
    return space.kernels.dot(data.rows, residual, residual) + data.remainder;
  });
}

/** Also returns the model at the data's rows. */
export function fitSpectrum(
  setup: Setup,
  grid: Grid,
  cell: Cell,
  data: Observations,
  control: RunControl,
): { spectrum: Spectrum; model: F64s } {
  const {
    frictionalRatio: [lowest, highest],
    points: [along, across],
  } = setup.spectrum as NonNullable<Setup["spectrum"]>;
  if (lowest <= 0)
    throw new SiltflowError("bad-value", "These must be positive.", { key: "spectrum.frictionalRatio" });
  const [{ s }, ratios] = [gridOf({ ...grid, points: along }), evenlySpaced(lowest, highest, across)];
  const subgrids = interleaved(s).flatMap((values) =>
    interleaved(ratios).map((shapes) => ({
      particles: values.flatMap((each) => shapes.map((frictionalRatio) => ({ s: each, frictionalRatio }))),
      simulator: new Simulator(setup),
    })),
  );
  const rows = isSmoothlySolved(setup)
    ? condense(data, resolutionOf({ ...setup, cell }, data, frontsOf(setup, grid.range, highest)))
    : data;
  let inUse: InUse[] = [];
  const spare: F64s[] = [];
  for (
    let pass = 1, [before, now] = [Infinity, rows.sumOfSquares];
    pass <= MOST_PASSES && now < before * (1 - LEAST_GAIN);
    pass++
  ) {
    before = now;
    for (const [index, { particles, simulator }] of subgrids.entries()) {
      reportProgress(control, `Spectrum, pass ${pass}`, index / subgrids.length);
      const take = (k: number, part: F64s): void => {
        if (inUse.some(({ particle }) => particle === particles[k])) return;
        const column = spare.pop() ?? rows.space.f64(rows.rows);
        projectVisible(rows, part, column);
        inUse.push({ particle: particles[k], column, signal: 0 });
      };
      simulator.run(experimentWith(setup, cell, particles), { points: rows, values: [], take });
      now = fitAmong(rows, inUse);
      spare.push(...inUse.filter(({ signal }) => signal === 0).map(({ column }) => column));
      inUse = inUse.filter(({ signal }) => signal > 0);
    }
  }

  inUse.sort(
    (a, b) => a.particle.s - b.particle.s || a.particle.frictionalRatio - b.particle.frictionalRatio,
  );
  const experiment = experimentWith(
    setup,
    cell,
    inUse.map(({ particle }) => particle),
  );
  const basis = {
    size: inUse.length,
    parts: (request: Request) => new Simulator(setup).run(experiment, request),
  };
  const solutes = inUse.map(({ particle, signal }, k) => {
    const D = experiment.species[k].D as number;
    return { ...particle, D, molarMass: hydrodynamicsOf(setup).molarMass(particle.s, D), signal };
  });
  return {
    spectrum: { s, frictionalRatio: ratios, solutes },
    model: modelOf(
      basis,
      data,
      [],
      inUse.map(({ signal }) => signal),
    ),
  };
}
