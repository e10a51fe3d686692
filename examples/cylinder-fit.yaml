# The laws of an activated sludge, fitted to a two-hour test in a cylinder.
# The readings are SYNTHETIC: they were computed with 6 m/h, 0.5 m3/kg and 0.4 Pa, and 1 mm of noise was added.
siltflow: 1
model: settling
title: Fitting a cylinder test (synthetic data)

vessel: { height: 36 cm }
solids: { density: 1050 kg/m3 }
liquid: { density: 998 kg/m3 }
initial: 3.2 g/l

# Any number may be marked with the value that its fit starts from, and with `min` and `max` if you know them.
velocity:
  law: vesilind
  terminal: { fit: 4 m/h }
  hindrance: { fit: 0.4 m3/kg }
stress:
  law: logarithmic
  gelPoint: 7 g/l
  scale: { fit: 1 Pa }
  offset: 4 g/l

# A CSV as a spreadsheet saves it. Further tests may each have their own `initial`, `vessel`, `centrifuge` and `lag`.
data:
  - file: cylinder-fit.csv

# The interface is simulated to this share of the height, which is finer than a ruler is read.
method: { tolerance: 0.002 }
