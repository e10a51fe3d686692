# Oil from a kitchen in the deep west rises along a sandstone, fills each high on its way and spills to the next. A fault
# lets some of it up into a second sand. The geology is made up.
siltflow: 1
model: migration
title: Oil filling and spilling through a basin

domain: { size: [30 km, 20 km], cells: [120, 80] }

# From the top down. Any property may be one value, a formula or a map.
beds:
  - name: upper sand
    top:
      formula: 2250 - 0.011 * x - 75 * exp(-((x - 19000) / 3500)^2 - ((y - 11500) / 3000)^2)
      unit: m
    thickness: 12 m
    porosity: 0.24
    permeability: 800 mD
    entryPressure: 15 kPa
  - name: lower sand
    # An ESRI ASCII grid, or XYZ points. Its cells with no data are left out.
    top: { file: fill-and-spill.asc, unit: m, positive: down }
    thickness: 20 m
    porosity: 0.2
    permeability: 300 mD
    entryPressure: 20 kPa
    # The shale between the two sands is tight, but for a short fault on the flank of the largest high.
    sealPermeability:
      formula: 0.003 * exp(-((x - 14500) / 400)^2 - ((y - 12800) / 700)^2)
      unit: mD

fluid:
  water: { density: 1030 kg/m3, viscosity: 0.5 cP }
  oil: { density: 800 kg/m3, viscosity: 3 cP }

sources:
  - bed: lower sand
    area: { formula: "max(0, 1 - ((x - 4000) / 3000)^2 - ((y - 10000) / 7000)^2)" }
    # Times count from the start of the run. The rate is straight between them.
    oil: { time: [0 Myr, 6 Myr, 16 Myr], values: [0 m3/year, 22 m3/year, 0 m3/year] }

# The sands go on to the east, where water and oil leave. The other sides are closed.
boundary:
  xmax: { potential: 0 Pa, oil: leaves }

time: { end: 20 Myr }
