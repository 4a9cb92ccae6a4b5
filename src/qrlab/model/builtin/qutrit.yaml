# The cyclic qutrit ladder of arXiv:2604.13096, section 6.3: three independent rotations.
levels: {"0": 0, "1": eps, "2": 1}
parameters: {eps: 0.75}
rotations:
  "0": [{to: "1", control: x}]
  "1": [{to: "2", control: y}]
  "2": [{to: "0", control: z}]
start: "0"
end: "2"
