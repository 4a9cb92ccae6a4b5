# A Λ qutrit: two ground levels, each coupled both ways to one excited level.
# Each coupling has one angle, whichever way it is crossed.
levels: {g1: 0, g2: eps, e: 1}
parameters: {eps: 0.25}
rotations:
  g1: [{to: e, control: pump}]
  g2: [{to: e, control: stokes}]
  e: [{to: g1, control: pump}, {to: g2, control: stokes}]
start: g1
end: g2
