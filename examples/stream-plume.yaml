# A patch of solute drifts down a stream and is drawn into its porous bed, which is drained from below. This is the third
# example of Cesmelioglu, Pham and Rhebergen. Their numbers are scaled ones, and are read here as SI. Expect two
# warnings: the Reynolds number is 1.5, and with no limiter the patch's sharp edge overshoots.
#
# The paper's own run has cells: [80, 80], degree: 3, step: 1e-3 and end: 15, and takes hours. On the way there, try
#   siltflow run stream-plume --set "domain.cells=[30, 30]" --set method.degree=3 --set time.tolerance=0.001
siltflow: 1
model: stokes-darcy
title: A plume that passes from a stream into its bed
units: si

# Each square is cut into two triangles. A row of nodes must lie on the bed's surface, so keep the second count even.
domain:
  size: [1, 1]
  cells: [16, 16]

bed:
  below: 0.5
  slipCoefficient: 0.5

# The solute thickens the fluid by the quarter-power rule, so the flow is found anew in every step.
fluid:
  density: 1
  viscosity: 0.1
  solution: { viscosity: 0.14444 }

rock:
  permeability:
    formula: "700 * (1 + 0.5 * (sin(10*pi*x) * cos(20*pi*y^2) + cos(6.4*pi*x)^2 * sin(9.2*pi*y))) + 100"
  porosity: 0.4

dispersion:
  stream: 1e-6
  diffusion: 1e-5
  longitudinal: 1e-5
  transverse: 1e-5

# A velocity or a traction acts on the stream's part of a side, and leaves the bed's part closed.
boundary:
  xmin: { velocity: { x: { formula: "y * (1.5 - y) / 5" } }, concentration: 0.05 }
  xmax: { traction: {}, concentration: 0.05 }
  ymax: { slip: true }
  ymin: { pressure: -0.05 }

initial:
  velocity: {} # At rest. Leave this out to start from the steady flow.
  concentration: { formula: "(x - 0.2)^2 + (y - 0.7)^2 < 0.1^2 ? 0.95 : 0.05" }

# The steps are chosen to hold this error in each. Or give a `step` in its place.
time:
  end: 7
  tolerance: 0.01

method:
  degree: 2

output:
  probes: [[0.4, 0.55], [0.45, 0.25]]
  times: [0, 1.5, 3, 5]
