# Every study at its smallest, so that tests can run the real pipeline.
fig01: {horizons: [4], sweep: [2, 4, 6], points: 11}
fig02: {horizons: [5], sweep: [2..5], points: 11}
fig04: {horizons: [4], points: 11}
fig05: {eps: [0.75], horizons: [4, 8]}
fig07: {energies: [[0, 1], [1, 0]], points: 11}
fig08: {horizons: [8], points: 11}
fig09: {eps: [2.47], points: 11}
fig10: {brute_force: [4, 6], closed_form: [4, 8], transfer: [4, 100], repeats: 2}
asymptotics: {horizons: [4, 6], limit_horizon: 1e4, qutrit_eps: [0.75]}
crossover: {points: 5, horizons: [8]}
phase: {points: 5}
plateau: {energies: [[0.5, 0.5]], horizons: [8, 12]}
migration: {horizons: [4], points: 5}
concentration: {horizon: 6, horizons: [4, 6]}
feedback: {horizons: [6, 10], cap: 3}
tail: {horizons: [10, 20]}
survival: {horizons: [100, 1000], counts: [0]}
cardinality: {horizons: [100, 300]}
dwell: {horizons: [4, 5], cap: 3}
boundary_term: {horizons: [10]}
class_growth: {horizons: [4, 5, 8]}
audit: {horizons: [2..5], policies: 1, noise_horizon: 4}
regimes: {horizons: [4], qutrit_eps: [0.75], cap: 3, bound_horizons: [10], jump_horizon: 3}
variants: {horizon: 3, points: 5, class_horizons: [4]}
long_optima: {horizons: [4], qutrit_eps: [0.75]}
long_scans: {points: 3, horizons: [4], plane_points: 2, plane_horizon: 4}
long_shares: {horizons: [4], degrees: [2], qutrit_eps: [0.75]}
kept_classes: {horizon: 4, round_trips: [1], points: 5}
learners:
  qutrit_horizons: [4]
  plateau_horizons: [8]
  crossover_eps: [2]
  starts: 3
  gradient_ascent: {updates: 20}
  policy_gradient: {updates: 5, batch: 16}
  l_bfgs_b: {updates: 20}
study_defaults: {horizon: 4, horizons: [2..4], class_horizons: [3, 4], points: 11, sweep_points: 3}
