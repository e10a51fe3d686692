# The size distribution of an antibody with a fragment and a dimer. The scans are simulated, with noise, so the
# answer is known. For real ones, replace `simulate` by `folder: PATH`, or start with: siltflow auc PATH
siltflow: 1
model: auc-fit
title: An antibody and its aggregates

scans:
  simulate:
    cell: { meniscus: 6.05 cm, bottom: 7.2 cm }
    rotor: { speed: 42000 rpm, acceleration: 280 rpm/s }
    species:
      - { s: 3.7 S, frictionalRatio: 1.55, loading: 0.06 }
      - { s: 6.5 S, frictionalRatio: 1.55, loading: 0.85 }
      - { s: 9.5 S, frictionalRatio: 1.55, loading: 0.09 }
    times: { from: 8 min, to: 4 h, count: 50 }
    radii: { from: 5.95 cm, to: 7.17 cm, count: 611 }
    noise: { random: 0.005, timeInvariant: 0.01, radiallyInvariant: 0.02 }

# Leave out any of window, cell, distribution.range and peaks to have them chosen from the scans.
window: [6.08 cm, 7.12 cm]
cell: { meniscus: { fit: 6.06 cm }, bottom: 7.2 cm }
buffer: { density: 0.99823 g/ml, viscosity: 1.002 cP }
partialSpecificVolume: 0.73 ml/g
noise: [time-invariant, radially-invariant]

distribution:
  range: [1 S, 15 S]
  points: 100
  frictionalRatio: { fit: 1.3 }
  regularization: { method: tikhonov, confidence: 0.683 }

peaks: [[2.5 S, 5 S], [5 S, 8 S], [8 S, 12 S]]

boundaryAnalysis:
  methods: [van-holde-weischet, dc/dt]
