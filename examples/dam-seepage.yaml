# Seepage under a concrete dam with a cut-off wall at its heel, seen in section. The flows are for each metre of dam.
# Take the wall out of `boundary` to see how much it lowers the seepage, and the uplift at probes 1 and 2.
siltflow: 1
model: darcy
title: Seepage under a dam

# The ground, with the dam's base let 2 m into it. Each edge runs from a corner to the next, and null leaves it unnamed.
domain:
  polygon:
    [
      [-50 m, 0 m],
      [-10 m, 0 m],
      [-10 m, -2 m],
      [10 m, -2 m],
      [10 m, 0 m],
      [50 m, 0 m],
      [50 m, -30 m],
      [-50 m, -30 m],
    ]
  sides: [reservoir, null, base, null, tailwater, null, null, null]
  cellSize: 3 m
  zones:
    # What reaches beyond the outline is cut off.
    - { name: siltstone, polygon: [[-50 m, -24 m], [50 m, -16 m], [50 m, -30 m], [-50 m, -30 m]] }
  lines:
    - { name: wall, points: [[-8 m, -2 m], [-8 m, -12 m]] }

# Refine where the error is largest: at the wall's tip and the dam's corners.
adapt: { cells: 8000 }

fluid:
  viscosity: 1 cP
  density: 1000 kg/m3
gravity: 9.81 m/s2

rock:
  permeability:
    # Its beds dip, so the tensor is not along the axes.
    siltstone: { xx: 500 mD, xy: 36 mD, yy: 53 mD }
    otherwise: { x: 12 D, y: 4 D }

# Water stands 12 m deep upstream and 1 m deep downstream.
boundary:
  reservoir: { pressure: 117.72 kPa }
  tailwater: { pressure: 9.81 kPa }
  wall: { flux: 0 m/s }

output:
  probes: [[-5 m, -2 m], [8 m, -2 m], [11 m, 0 m]]
