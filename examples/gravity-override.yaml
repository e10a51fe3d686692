# A light solvent is injected along one side of a vertical section, and rides over the oil to the far side. Run it again
# with --set gravity=null to see how much more it would sweep. The first solvent carries a tracer, and an additive
# that the rock holds back.
siltflow: 1
model: miscible
title: Gravity override in a cross-section

# x is along the layer and y is up. The section is 50 m wide.
domain:
  size: [200 m, 20 m]
  cells: [60, 20]
  thickness: 50 m

fluids:
  resident: { viscosity: 1.5 cP, density: 820 kg/m3 }
  injected: { viscosity: 0.5 cP, density: 620 kg/m3 }

rock:
  porosity: 0.2
  permeability: { x: 300 mD, y: 100 mD }

gravity: 9.81 m/s2

dispersion:
  longitudinal: 1 m
  transverse: 0.02 m

# Each comes as a slug of 100 days.
components:
  - { name: tracer, injected: 1, until: 100 day }
  - { name: additive, injected: 1, until: 100 day, sorption: { retardation: 2 } }

# With only x given, a well that runs along y is open over the whole height.
wells:
  - { name: I, at: [0 m], direction: y, rate: 40 m3/day }
  - { name: P, at: [200 m], direction: y, pressure: 200 bar }

time:
  end: 1000 day
