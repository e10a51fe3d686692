# The Boycott effect in 3D: in a tilted tube, clear liquid rises under the upper wall and the solids settle sooner.
siltflow: 1
model: suspension
domain:
  disc: 2 cm # the radius
  height: 8 cm
  cellSize: 7 mm
  layers: 12
tilt: 45 deg
solids: { density: 1750 kg/m3 }
liquid: { density: 1200 kg/m3, viscosity: 0.5 Pa s }
velocity: { law: richardson-zaki, terminal: 0.1 mm/s, maxFraction: 0.64 }
mixture:
  viscosity: { exponent: 2, maxFraction: 0.85 }
initial: 0.08
time:
  end: 6 min
