# A water well pumped hard from a gravel aquifer. Near the screen the flow is fast enough for inertia to add to the
# drawdown, by the square of the rate: the "well loss" of a step test. Run it again with --set rock.forchheimer=null
# for Darcy's law alone. In one uniform rock, a rate Q through a thickness h lowers the pressure between two radii by
#   Q μ / (2π k h) ln(r2 / r1)  +  β ρ (Q / 2π h)² (1 / r1 - 1 / r2).
siltflow: 1
model: darcy
title: Non-Darcy flow into a water well

# Rings that widen from the screen outward. For a well near a river or a barrier, draw a `polygon` with a hole for it.
domain:
  radius: [0.1 m, 300 m]
  cells: [120]
  thickness: 5 m

fluid:
  viscosity: 1.1 cP
  density: 1000 kg/m3

rock:
  permeability: 300 D
  forchheimer: 2e5 1/m

boundary:
  rmin: { inflow: -60 l/s }
  rmax: { pressure: 3 bar }

output:
  probes: [[0.1 m], [1 m], [10 m]]
