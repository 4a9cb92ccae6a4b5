# A cyclic ladder of five evenly spaced levels: x leaves the ground, y climbs, z feeds back.
levels: {0: 0, 1: 1/4, 2: 1/2, 3: 3/4, 4: 1}
rotations:
  0: [{to: 1, control: x}]
  1: [{to: 2, control: y}]
  2: [{to: 3, control: y}]
  3: [{to: 4, control: y}]
  4: [{to: 0, control: z}]
start: 0
end: 4
