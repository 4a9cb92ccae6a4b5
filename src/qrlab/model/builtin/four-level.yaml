# The four-level system of arXiv:2604.13096, section 7.
levels: {"0": 0, "1": eps, "1'": eps_prime, "2": 1}
parameters: {eps: 0.5, eps_prime: 0.5}
rotations:
  "0": [{to: "1'", control: x}, {to: "1", control: x}]
  "1": [{to: "2", control: x}]
  "1'": [{to: "2", control: x_prime}]
  "2": [{to: "0", control: x}]
start: "0"
end: "2"
