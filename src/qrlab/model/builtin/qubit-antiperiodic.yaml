# The anti-periodic qubit chain of arXiv:2604.13096, section 5.
levels: {"+": 1, "-": 0}
rotations:
  "+": [{to: "-", control: x_plus}]
  "-": [{to: "+", control: x_minus}]
start: "+"
end: "-"
