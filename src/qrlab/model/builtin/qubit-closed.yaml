# The closed qubit chain of arXiv:2604.13096, section 4.
levels: {"+": 1, "-": 0}
rotations:
  "+": [{to: "-", control: x_plus}]
  "-": [{to: "+", control: x_minus}]
start: "+"
end: "+"
