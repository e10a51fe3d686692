# Hydrochloric acid floods a slab of limestone at rates that span six decades. Slow acid is spent where it enters and
# dissolves the face. Fast acid goes everywhere and dissolves the rock evenly. Between them one wormhole takes all the
# flow, and breaks through on the least acid. For one rate alone: --set injection.velocity="2 cm/min"
siltflow: 1
model: acidizing
title: The rate that needs least acid in a limestone core

domain:
  size: [10 cm, 4 cm]
  cells: [100, 40]
  thickness: 1 cm

# Wormholes start from differences in the rock. Another seed gives another rock of the same kind.
rock:
  porosity: 0.2
  permeability: 5 mD
  surfaceArea: 50 1/cm
  heterogeneity: { amplitude: 0.15, correlationLength: 0.8 mm, seed: 1 }

acid: { strength: 15 % }

# Or hcl-dolomite. Any key given here replaces the preset's.
reaction: { preset: hcl-limestone }

# Seven rates, and then two more beside the best of them.
injection:
  velocity: { from: 0.001 cm/min, to: 1000 cm/min, count: 7, refine: 1 }
