# A well pumps from a confined aquifer for a day and is then shut. Three observation wells see the drawdown
# and the recovery. Until the shut-in, the answer is Theis's.
siltflow: 1
model: darcy
title: A pumping test with recovery

# Rings widen geometrically from the well's radius.
domain:
  radius: [0.15 m, 5 km]
  cells: [120]
  thickness: 20 m

fluid:
  viscosity: 1 cP
  compressibility: 4.6e-10 1/Pa

rock:
  permeability: 5 D
  porosity: 0.25
  compressibility: 2e-8 1/Pa

# A formula takes t in seconds. A negative inflow pumps out.
boundary:
  rmin:
    inflow: { formula: "t <= 86400 ? -800 : 0", unit: m3/day }
  rmax: { pressure: 3 bar }

initial:
  pressure: 3 bar

# The steps are chosen for you. For equal ones, add `steps: 500`.
time:
  end: 2 day

output:
  probes: [[10 m], [50 m], [200 m]]
  times: [10 min, 2 h, 1 day, 26 h]
