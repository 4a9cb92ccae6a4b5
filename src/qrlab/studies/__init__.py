"""Settings in, tables out."""

# The defaults of a study: the points along each side of a landscape, and the depth of a plateau.
POINTS = 101
WITHIN = 0.01
# And the points along each parameter of a sweep.
SWEEP_POINTS = 61
