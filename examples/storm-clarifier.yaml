# The secondary clarifier of a sewage works takes a storm. The flow doubles for a few hours, which is more than the tank
# can thicken, so it stores the sludge as a rising blanket. Does that reach the weir before the storm has passed?
siltflow: 1
model: settling
title: A secondary clarifier in a storm

# A round tank with a conical floor. Heights count from the bottom of the cone.
vessel:
  height: 4.5 m
  diameter: { height: [0 m, 1 m], values: [6 m, 30 m] }

solids: { density: 1050 kg/m3 }
liquid: { density: 998 kg/m3 }

# Takács's law lets the smallest flocs escape, which gives the overflow its solids.
velocity:
  law: takacs
  terminal: 8 m/h
  hindrance: 0.42 m3/kg
  flocculant: 5 m3/kg
  unsettleable: 0.002
stress: { law: logarithmic, gelPoint: 7 kg/m3, scale: 4 Pa, offset: 4 kg/m3 }

# The file has the flow and concentration of the mixed liquor, hour by hour. The figures are made up.
feed:
  level: 3 m
  file: storm-clarifier.csv
  dispersion: { coefficient: 1 m2/h, reach: 0.8 m, flow: 700 m3/h }

# Try `--set "underflow=250 m3/h"` to see the sludge go over the weir.
underflow: 350 m3/h

# The run starts from the steady state of the first load. Without `time`, that is the result.
time:
  end: 24 h
