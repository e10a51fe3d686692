# A tube of silt in oil stands while it settles, and is then laid on its side: the sediment runs along the new floor.
siltflow: 1
model: suspension
domain:
  size: [5 cm, 25 cm]
  cells: [14, 70]
tilt: { formula: "t < 600 ? 0 : 90", unit: deg } # gravity turns from -y to +x
solids: { density: 2500 kg/m3 }
liquid: { density: 1200 kg/m3, viscosity: 1 Pa s }
velocity: { law: richardson-zaki, terminal: 0.05 mm/s, maxFraction: 0.6 }
mixture:
  viscosity: { exponent: 2.5 }
initial: { formula: "0.4 * (1 - y / 0.25)^2" }
time:
  end: 640 s
output:
  times: [0 s, 600 s, 601 s, 602 s, 604 s, 607 s, 610 s, 620 s]
