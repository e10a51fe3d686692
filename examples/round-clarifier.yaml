# A round secondary clarifier fills with sludge: the feed falls out of its well, passes under a baffle and runs along the
# floor. Much of it goes straight to the hopper, so the underflow stays thin while the blanket rises.
siltflow: 1
model: suspension
title: A round clarifier fills
axisymmetric: true # x is the radius
domain:
  # Half a section, from the top of the feed pipe down to the hopper, up the floor and back along the surface.
  polygon:
    - [0 m, 2.6 m]
    - [0.6 m, 2.6 m]
    - [0.6 m, 0 m]
    - [1.05 m, 0 m]
    - [4.1 m, 0.6 m]
    - [26 m, 1.6 m]
    - [26 m, 4 m]
    - [25.5 m, 4 m]
    - [0 m, 4 m]
  sides: [feed, null, null, underflow, null, null, overflow, surface, null]
  lines:
    - { name: baffle, points: [[4.1 m, 2.3 m], [4.1 m, 4 m]] }
  cellSize: 0.3 m
solids: { density: 1050 kg/m3 }
liquid:
  density: 998 kg/m3
  viscosity: 10 Pa s # an eddy viscosity. The run warns, rightly, that it leaves out the inertia of the feed's jet
velocity: { law: vesilind, terminal: 6 m/h, hindrance: 0.4 m3/kg }
stress: { law: logarithmic, gelPoint: 6 kg/m3, scale: 4 Pa, offset: 4 kg/m3 }
boundary:
  feed:
    inflow: 1500 m3/h
    concentration: 3.5 kg/m3
  underflow: { inflow: -900 m3/h }
  overflow: { pressure: 0 Pa }
  surface: { slip: true }
  baffle: {} # a wall with liquid on both sides
time:
  end: 8 h
  tolerance: 0.01 # five times the usual, for longer steps
output:
  times: [2 min, 10 min, 20 min, 40 min, 1 h, 2 h, 4 h]
