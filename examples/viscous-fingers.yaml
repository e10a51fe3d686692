# A solvent pushes an oil twenty times as viscous across a quarter of a five-spot. The front is unstable: slight
# differences in the rock grow into fingers, which reach the producer after about a third of a pore volume. With
# --set fluids.resident.viscosity="0.5 cP" the front stays smooth, and takes nearly twice as long.
siltflow: 1
model: miscible
title: Viscous fingers in a quarter five-spot

domain:
  size: [200 m, 200 m]
  cells: [64, 64]
  thickness: 10 m

# The mixture follows the quarter-power rule. For another, give `viscosity` here as a formula of c.
fluids:
  resident: { viscosity: 10 cP }
  injected: { viscosity: 0.5 cP }

# Waves of unrelated lengths stand in for a map of the permeability.
rock:
  porosity: 0.2
  permeability:
    formula: 300 * exp(0.4 * sin(0.23 * x + 2 * sin(0.11 * y)) * sin(0.31 * y + 2 * cos(0.17 * x)))
    unit: mD

# Dispersion across the flow sets how thin a finger can be.
dispersion:
  longitudinal: 0.5 m
  transverse: 0.1 m

# A positive rate injects. 80 m3/day fills the pores once in 1000 days.
wells:
  - { name: I, at: [0 m, 0 m], rate: 80 m3/day }
  - { name: P, at: [200 m, 200 m], pressure: 150 bar }

time:
  end: 600 day
