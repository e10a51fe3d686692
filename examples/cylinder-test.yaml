# A flocculated mineral slurry left to stand in a measuring cylinder. The interface falls at a steady speed, slows
# where it meets the rising sediment, and then creeps down as the bed squeezes out its water.
siltflow: 1
model: settling
title: A cylinder test

vessel: { height: 35 cm }
solids: { density: 2700 kg/m3 }
liquid: { density: 1000 kg/m3 }

# Any concentration may be a volume fraction, kg/m3, g/l or wt%. Results are shown as this one is given.
initial: 15 wt%

velocity: { law: richardson-zaki, terminal: 4 m/h, exponent: 14 }

# Leave the stress out for a sediment that does not compress, such as sand, and give velocity.maxFraction.
stress: { law: power, gelPoint: 38 wt%, scale: 3 Pa, exponent: 7 }

# To spin it, add: centrifuge: { speed: 500 rpm, radius: 50 cm, shape: tube }

output:
  times: [2 min, 5 min, 10 min, 30 min, 2 h, 24 h]
