// Times the basis that lamm.c makes, with the solver that a c(s) fit uses. The code is
// cold, so compiling it counts; the memory is touched first, as it is there.
import { Workspace } from "../dist/bindings/workspace.js";
import { BATCH } from "../dist/src/centrifuge/ideal.js";
import { planRun } from "../dist/src/centrifuge/solver.js";
import { Rotor } from "../dist/src/centrifuge/rotor.js";
import { experimentWith } from "../dist/src/models/auc-fit/particles.js";

const [SPECIES, NODES, SCANS] = [100, 1000, 100];
const cell = { meniscus: 0.06, bottom: 0.072 };
const setup = {
  buffer: { density: 998.23, viscosity: 1.002e-3 },
  partialSpecificVolume: 7.3e-4,
  rotor: Rotor.steady((50000 * Math.PI) / 30),
  solver: { scheme: "galerkin", elements: NODES - 1, step: 15, tolerance: 1e-4 },
};
const times = Array.from({ length: SCANS }, (_, j) => 150 * (j + 1));
const particles = Array.from({ length: SPECIES }, (_, k) => ({ s: 1e-14 * (k + 1), frictionalRatio: 1.4 }));

const space = new Workspace();
const stored = Array.from({ length: SCANS * Math.ceil(SPECIES / BATCH) }, () =>
  space.f64(NODES * BATCH).fill(1),
);
const before = process.cpuUsage();
const experiment = experimentWith(setup, cell, particles);
const starters = planRun(space, experiment, times);
starters.forEach(({ start }, batch) =>
  space.scratch((scope) => {
    const transport = start(scope, experiment);
    times.forEach((time, scan) => {
      transport.advanceTo(time, () => {});
      space.kernels.copy(NODES * BATCH, transport.profile.values, stored[batch * SCANS + scan]);
    });
  }),
);
const { user, system } = process.cpuUsage(before);

const middle = starters
  .flatMap(({ species }, batch) =>
    species.map((_, lane) => stored[batch * SCANS + SCANS / 2 - 1].view()[(NODES / 2) * BATCH + lane]),
  )
  .reduce((sum, value) => sum + value);
console.log(JSON.stringify({ seconds: (user + system) / 1e6, middle }));
