# A pulse of a sorbing, decaying tracer is pumped through a sand column. The outflow's breakthrough curve is what a
# laboratory measures; two ports along the column see the pulse spread on its way.
siltflow: 1
model: transport
title: A tracer pulse through a sand column

domain:
  size: [50 cm]
  cells: [250]

# A given flow: the Darcy velocity. The water itself moves faster, by 1 over the porosity.
velocity: { x: 3.5 cm/h }

rock:
  porosity: 0.35
  bulkDensity: 1.7 g/ml

dispersion:
  longitudinal: 5 mm
  diffusion: 5e-10 m2/s

# This Kd retards the tracer by a factor of about 2. Try `isotherm: freundlich` with `exponent: 0.7` and
# `reference: 1 mg/L` for a sharp front and a long tail.
solute:
  sorption: { distribution: 0.2 L/kg }
  halfLife: 1 day

# The water that enters has this concentration for two hours, and none after that.
boundary:
  xmin: { concentration: 100 mg/L, until: 2 h }

time:
  end: 20 h

output:
  probes: [[10 cm], [30 cm]]
  times: [1 h, 3 h, 6 h, 9 h]
