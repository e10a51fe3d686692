# The effective permeability of a block of sand in which two broken shale beds force vertical flow to wind.
# For a file of your own, `siltflow upscale FILE` needs no case.
siltflow: 1
model: upscale
title: Sand with broken shale beds

domain:
  file: shale-barriers.grdecl
  # layers: 1-6

axes: xyz
