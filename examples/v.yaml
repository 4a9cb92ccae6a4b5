# A V qutrit: one ground level, coupled both ways to each of two excited levels.
# Section 6.1 of arXiv:2604.13096 proposes V and Λ systems, with the two names exchanged.
levels: {g: 0, e1: eps, e2: 1}
parameters: {eps: 0.75}
rotations:
  g: [{to: e1, control: up1}, {to: e2, control: up2}]
  e1: [{to: g, control: down1}]
  e2: [{to: g, control: down2}]
start: g
end: e2
