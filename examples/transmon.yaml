# A transmon: a qubit g, e with two more levels above it, each gap smaller by the anharmonicity.
# The drive between e and f leaks with a fixed probability, which the agent cannot choose.
levels: {g: 0, e: 1, f: 2 - alpha, h: 3 - 3*alpha}
parameters: {alpha: 0.1, leak: 0.02}
rotations:
  g: [{to: e, control: x}]
  e: [{to: g, control: x}, {to: f, probability: leak}]
  f: [{to: e, probability: leak}, {to: h, control: z}]
  h: [{to: f, control: z}]
start: g
end: e
