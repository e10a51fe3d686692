# Water creeping along a small channel: round a post, under a baffle, and then through or past a porous filter.
# The report gives the pressure that the pump needs, the force on each part, and the share that the filter treats.
siltflow: 1
model: stokes
title: A channel with a post, a baffle and a filter

# For a mesh of your own: `domain: { file: channel.msh, unit: mm }`, and its physical names under `boundary`.
domain:
  polygon: [[0 mm, 0 mm], [12 mm, 0 mm], [12 mm, 4 mm], [0 mm, 4 mm]]
  sides: [walls, outlet, walls, inlet]
  cellSize: 0.18 mm
  # The flow is plane, and rates and forces are for this depth.
  thickness: 20 mm
  holes: [{ name: post, centre: [2.5 mm, 2 mm], radius: 0.7 mm, cellSize: 0.08 mm }]
  zones: [{ name: filter, polygon: [[8 mm, 0 mm], [9.5 mm, 0 mm], [9.5 mm, 3.2 mm], [8 mm, 3.2 mm]] }]
  lines:
    - { name: baffle, points: [[5.5 mm, 4 mm], [5.5 mm, 1.6 mm]], cellSize: 0.08 mm }
    # With no condition, a line only measures what crosses it.
    - { name: treated, points: [[9.5 mm, 0 mm], [9.5 mm, 3.2 mm]] }

fluid:
  viscosity: 1 cP
  density: 1000 kg/m3

# The regions left out are open fluid.
rock:
  permeability: { filter: 5000 D }

# An outer side that is not named is a wall with no slip. Inside the mesh, `{}` makes one.
boundary:
  inlet: { inflow: 0.2 ml/min }
  outlet: { pressure: 0 Pa }
  baffle: {}

output:
  probes: [[8.75 mm, 3.6 mm]]
