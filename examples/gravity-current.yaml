# A tube of silt in glycerol stands while it settles, and is then laid on its side: the sediment runs along the new floor.
siltflow: 1
model: suspension
title: A gravity current
domain:
  size: [5 cm, 25 cm]
  cells: [24, 100]
tilt: { formula: "t < 600 ? 0 : 90", unit: deg } # gravity turns from -y to +x
solids: { density: 2500 kg/m3 }
liquid: { density: 1260 kg/m3, viscosity: 1.4 Pa s }
velocity: { law: richardson-zaki, terminal: 0.05 mm/s, maxFraction: 0.6 }
mixture:
  viscosity: { exponent: 2.5 }
initial: { formula: "0.4 * (1 - y / 0.25)^2" }
time:
  end: 11 min
output:
  times: [0 s, 600 s, 601 s, 602 s, 604 s, 607 s, 610 s, 615 s, 620 s, 630 s, 645 s]
