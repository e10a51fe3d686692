# A muddy river leaves its channel as a jet, slows in a shallow tidal bay, and drops its sand there. The deposit grows
# into levees and a bar across the mouth, which in the end splits the flow. The morphological factor makes each hour of
# flow stand for 200 hours of change in the bed.
#
# For a finer picture, in about two minutes, try
#   siltflow run river-mouth --set method.degree=2
siltflow: 1
model: estuary
title: A river mouth building a bar

# The channel is 120 m wide. Sides with no name are walls.
domain:
  polygon:
    - [-300 m, -60 m]
    - [0 m, -60 m]
    - [0 m, -500 m]
    - [1200 m, -500 m]
    - [1200 m, 500 m]
    - [0 m, 500 m]
    - [0 m, 60 m]
    - [-300 m, 60 m]
  sides: [null, null, null, sea, null, null, null, river]
  cellSize: 65 m
  zones:
    - { polygon: [[20 m, -130 m], [650 m, -220 m], [650 m, 220 m], [20 m, 130 m]], cellSize: 30 m }

# Or a survey: replace the elevation by `file: soundings.xyz`.
bed:
  elevation: { formula: "-2.5 - 0.001 * max(x, 0)", unit: m }
  manning: 0.025

water:
  eddyViscosity: 1 m2/s

# Where the water carries more than Zhang's capacity, sand settles; where it carries less, it scours.
sediment:
  settlingVelocity: 10 mm/s
  zhang: { coefficient: 0.15 kg/m3, exponent: 1 }
  diffusion: 1 m2/s
  dryDensity: 1500 kg/m3
  morphologicalFactor: 200

# The river rises over one period of the bay's sloshing, so that it starts little of that.
boundary:
  river:
    discharge: { time: [0 min, 16 min], values: [0 m3/s, 400 m3/s] }
    concentration: 1.5 kg/m3
  sea:
    level: { formula: "0.2 * sin(2 * pi * t / 44712)", unit: m }

time:
  end: 2 h

output:
  every: 10 min
  probes: [[200 m, 0 m], [500 m, 0 m]]
