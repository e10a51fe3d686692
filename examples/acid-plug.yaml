# A wormhole grows through a cylindrical core plug, an inch across and two inches long, near the best rate.
# The report looks through the plug, since a slice would miss the wormhole. ParaView can show it from fields.pvd.
siltflow: 1
model: acidizing
title: A wormhole through a core plug

domain:
  size: [2 in, 1 in, 1 in]
  origin: [0 in, -0.5 in, -0.5 in]
  cells: [64, 32, 32]

rock:
  active: { formula: "hypot(y, z) < 0.0127" }
  porosity: 0.18
  permeability: 2 mD
  heterogeneity: { amplitude: 0.12, correlationLength: 0.8 mm }

acid: { strength: 15 % }
reaction: { preset: hcl-limestone }

injection: { rate: 8 ml/min }
outlet: { pressure: 1000 psi }
