# A protein that dimerises about as fast as it sediments. The boundary is neither the two steps of a mixture
# nor the single one of a rapid equilibrium. Try a backward rate of 1e-6 1/s, and of 1 1/s.
siltflow: 1
model: lamm
title: A slowly dimerising protein

cell: { meniscus: 6 cm, bottom: 7.2 cm }
rotor: { speed: 50000 rpm, acceleration: 280 rpm/s }

# Concentrations are by mass, in any one unit. Any two of s, D, mass and shape fix a species.
species:
  - { name: monomer, s: 4.3 S, molarMass: 66 kDa, loading: 0.5 }
  - { name: dimer, s: 6.7 S, molarMass: 132 kDa, loading: 0.5 }

# At rest, dimer = 2 × monomer².
reactions:
  - { equation: 2 monomer = dimer, constant: 2, backward: 1e-4 1/s }

output:
  times: { from: 10 min, to: 3 h, count: 18 }
