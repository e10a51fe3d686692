# Water pushed through a slab of limestone with a cavity: two vugs and the channel between them. No rock resists the
# flow there, only the liquids' own viscosity, which Darcy's law leaves out. The water takes the short cut, breaks
# through early and leaves the oil beside it. For plain rock, add --set "rock={permeability: 2 D, porosity: 0.25, type: 1}".
siltflow: 1
model: waterflood
title: A flood through two vugs and a channel

# A mesh of triangles makes the flow Brinkman's.
domain:
  polygon: [[0 cm, 0 cm], [20 cm, 0 cm], [20 cm, 10 cm], [0 cm, 10 cm]]
  sides: [null, outlet, null, inlet]
  thickness: 2 cm
  cellSize: 7 mm
  zones:
    - name: cavity
      polygon:
        [
          [3 cm, 3 cm],
          [3.5 cm, 1.7 cm],
          [5 cm, 1.3 cm],
          [6.3 cm, 2 cm],
          [7 cm, 3.2 cm],
          [10 cm, 4.2 cm],
          [13 cm, 6.1 cm],
          [14 cm, 5.6 cm],
          [15.7 cm, 5.6 cm],
          [17 cm, 6.6 cm],
          [16.6 cm, 8 cm],
          [15 cm, 8.5 cm],
          [13.5 cm, 8 cm],
          [12.6 cm, 6.8 cm],
          [9.6 cm, 4.9 cm],
          [6.6 cm, 3.9 cm],
          [5.4 cm, 4.5 cm],
          [3.8 cm, 4.2 cm],
        ]

rock:
  permeability: { cavity: 1 m2, otherwise: 2 D } # any value far above its width squared is open space
  porosity: { cavity: 1, otherwise: 0.25 }
  type: { cavity: 2, otherwise: 1 }

oil: { viscosity: 3 cP }
water: { viscosity: 1 cP }

curves:
  - corey: { residualWater: 0.2, residualOil: 0.2, waterEndpoint: 0.5 }
  - corey: { waterExponent: 1, oilExponent: 1 } # open space traps neither liquid

# Sides that are not named here are walls.
boundary:
  inlet: { inflow: 1 ml/min }
  outlet: { pressure: 1 atm }

time: { end: 90 min }
output: { units: lab, times: [20 min, 45 min] }
