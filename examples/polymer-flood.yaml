# Viscous oil in a channel sand. Water fingers along the channel to the producer; a slug of polymer, from day 400,
# pushes the oil beside it. To see what the polymer gains, run it again with --set "schedule=[]".
siltflow: 1
model: waterflood
title: A polymer slug in a channel sand

domain:
  size: [400 m, 300 m]
  cells: [80, 60]
  thickness: 8 m

rock:
  porosity: 0.24
  permeability: { formula: "120 + 1500 * exp(-((y - 150 - 70 * sin(x / 55)) / 28)^2)", unit: mD }

oil: { viscosity: 25 cP }
water: { viscosity: 0.8 cP }

curves:
  corey: { residualWater: 0.18, residualOil: 0.22, waterExponent: 2.5, waterEndpoint: 0.45 }

polymer:
  viscosity: # of the water, as a multiple of its own
    concentration: [0 kg/m3, 0.5 kg/m3, 1 kg/m3, 1.5 kg/m3]
    factor: [1, 4, 10, 20]
  adsorption: # kg on each kg of rock
    concentration: [0 kg/m3, 0.5 kg/m3, 1.5 kg/m3]
    adsorbed: [0, 1.5e-5, 2e-5]
  rockDensity: 2650 kg/m3
  desorption: false
  residualResistance: 1.5

# A well keeps to the tightest of its limits.
wells:
  - { name: INJ, type: injector, at: [10 m, 160 m], waterRate: 120 m3/day, pressure: 400 bar }
  - { name: EAST, type: producer, at: [390 m, 205 m], pressure: 120 bar, liquidRate: 70 m3/day }
  - { name: SOUTH, type: producer, at: [380 m, 20 m], pressure: 100 bar }

schedule:
  - { time: 400 day, wells: [{ name: INJ, polymer: 1.2 kg/m3 }] }
  - { time: 1200 day, wells: [{ name: INJ, polymer: 0 kg/m3 }] }

time: { end: 2400 day }
