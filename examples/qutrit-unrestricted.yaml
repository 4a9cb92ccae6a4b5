# The qutrit of arXiv:2604.13096, section 6, with all of U(3) allowed in every level.
levels: {0: 0, 1: eps, 2: 1}
parameters: {eps: 0.75}
rotations: unrestricted
start: 0
end: 2
