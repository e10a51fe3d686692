# Seepage under a wall driven to half the depth of a sand layer, seen in section. For a thin wall and a long
# layer, each metre of wall passes half the hydraulic conductivity times the difference in water level.
siltflow: 1
model: darcy
title: Seepage under a sheet pile

domain:
  origin: [-30 m, -10 m]
  size: [60 m, 10 m]
  cells: [600, 100]

fluid:
  viscosity: 1 cP
  density: 1000 kg/m3

# One value acts downward along the last axis.
gravity: 9.81 m/s2

rock:
  permeability: 10 D
  # The wall closes the faces at x = 0, which are the upper faces of the cells just before it.
  multipliers:
    x: { formula: "x > -0.1 && x < 0 && y > -5 ? 0 : 1" }

# Water stands 4 m deep on the left and 1 m deep on the right.
boundary:
  ymax:
    pressure: { formula: "9810 * (x < 0 ? 4 : 1)", unit: Pa }

output:
  probes: [[0 m, -7.5 m]]
