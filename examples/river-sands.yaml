# Groundwater crosses a flood plain. Two buried river channels carry most of it, and a well draws on one.
siltflow: 1
model: darcy
title: A well in buried river channels

domain:
  size: [600 m, 300 m]
  cells: [300, 150]
  thickness: 10 m

fluid:
  viscosity: 1 cP

rock:
  # A formula takes x and y in metres. This one is silt of 50 to 450 mD with two winding bands of sand.
  permeability:
    unit: mD
    formula: >-
      150 * 3^(sin(x/37 + 2*sin(y/29)) * cos(y/23 + sin(x/51)))
      + 40000 * exp(-((y - 205 - 45*sin(x/48) - 12*sin(x/17)) / 13)^4)
      + 15000 * exp(-((y - 80 - 38*sin(x/62 + 2)) / 10)^4)

# The sides are xmin, xmax, ymin and ymax. One that is not named is closed.
boundary:
  xmin: { pressure: 1.5 bar }
  xmax: { pressure: 1 bar }

# A negative rate pumps out.
sources:
  - { at: [351 m, 117 m], rate: -25 m3/day }

output:
  probes: [[150 m, 150 m], [450 m, 150 m]]
