# Cold acid is pumped into a hot limestone round a well, and wormholes race outward until one reaches 60 cm. The acid
# cools the rock near the well, and the reaction warms it. For a well with depth, give domain.height and two cell counts.
siltflow: 1
model: acidizing
title: Wormholes round a well in hot limestone

# Rings widen with the radius, and there are as many sectors as keep the cells about square.
domain:
  radius: [10 cm, 60 cm]
  cells: [80]
  thickness: 1 m

rock:
  porosity: 0.2
  permeability: 20 mD
  compressibility: 1e-4 1/bar
  heterogeneity: { amplitude: 0.15, correlationLength: 5 mm }

acid: { strength: 15 %, temperature: 25 degC }
reaction: { preset: hcl-limestone }
dispersion: { longitudinal: 1 mm }

# Without this key the rock stays at its initial temperature.
heat: { rockCapacity: 850 J/kg/K, rockConductivity: 3 W/m/K }
initial: { temperature: 80 degC }

injection: { rate: 60 L/min }
outlet: { pressure: 250 bar }
