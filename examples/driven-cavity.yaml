# A cube of syrup whose lid slides along x, fastest in its middle. On a fine mesh the syrup at the centre returns at
# 0.145 times the lid's greatest speed, whatever its viscosity.
siltflow: 1
model: stokes
title: A lid-driven cavity

# Each cube is cut into six tetrahedra. With 22 to a side there are 63,888, which take about 1 GB.
domain:
  size: [10 cm, 10 cm, 10 cm]
  cells: [8, 8, 8]

fluid:
  viscosity: 10 Pa s
  density: 1400 kg/m3

boundary:
  zmax:
    velocity:
      x: { formula: "16 * (x / 0.1) * (1 - x / 0.1) * (y / 0.1) * (1 - y / 0.1)", unit: cm/s }

output:
  probes: [[5 cm, 5 cm, 5 cm]]
