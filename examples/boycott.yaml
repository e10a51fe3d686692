# The Boycott effect: glass beads settle out of oil several times faster in a leaning cell than in an upright one.
# Clear liquid forms under the whole upper wall and streams to the top. The report plots its volume beside the
# theory of Ponder, Nakamura and Kuroda. For the upright cell, add --set tilt="0 deg".
siltflow: 1
model: suspension
title: The Boycott effect

domain:
  size: [4 cm, 20 cm] # across the cell, and along it
  cells: [64, 256] # of the finest grid; multiples of 16 suit the tree
  thickness: 10 cm
tilt: 30 deg # from the vertical

solids: { density: 2450 kg/m3 }
liquid: { density: 970 kg/m3, viscosity: 500 cP }
velocity:
  law: richardson-zaki
  terminal: 0.15 mm/s # Stokes's velocity of a bead of 0.3 mm
  exponent: 3
  maxFraction: 0.6
mixture:
  viscosity: { exponent: 1.5 } # Krieger and Dougherty's law, with 2.5 times the packing limit
initial: 0.08

time: { end: 5 min }
method: { scheme: multiresolution }
