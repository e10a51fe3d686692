# A waterflood from an Eclipse-format deck. `siltflow run LAYERED.DATA` needs no case; a case can change what a deck says.
siltflow: 1
model: waterflood
title: A layered reservoir, from a deck

deck:
  file: LAYERED.DATA

# oil: { viscosity: 10 cP }
# wells: [{ name: P1, oilRate: 200 m3/day }]
