# A tank leaks into an aquifer for two years. The plume bends round a lens of silt, and a well that starts to pump
# after the first year catches most of it.
siltflow: 1
model: transport
title: A plume and a capture well

domain:
  size: [400 m, 200 m]
  cells: [160, 80]
  thickness: 10 m

# With a fluid and a permeability the flow is computed, from the same keys as in a darcy case.
fluid:
  viscosity: 1 cP

rock:
  permeability: { formula: "20 * 10^(-2 * exp(-((x - 160) / 45)^4 - ((y - 82) / 28)^4))", unit: D }
  porosity: 0.25

boundary:
  xmin: { pressure: 2 mH2O }
  xmax: { pressure: 0 mH2O }

dispersion:
  longitudinal: 3 m
  transverse: 0.3 m

solute:
  halfLife: 10 year

# A rate is a formula of t in seconds. A negative one pumps out.
sources:
  - { at: [51 m, 101 m], massRate: 200 g/day, until: 2 year }
  - { at: [301 m, 111 m], rate: { formula: "t < 3.15e7 ? 0 : -40", unit: m3/day } }

time:
  end: 4 year

output:
  probes: [[160 m, 125 m], [370 m, 120 m]]
  times: [0.5 year, 1 year, 2 year, 3 year]
  streamlines: 30
  timeOfFlight: true
