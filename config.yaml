# Every scientific setting of the pipeline. Change one and rerun: only what it touches is rebuilt.
#
# [paper] marks a value that arXiv:2604.13096 states. [ours] marks our choice where it is silent.
# In a list of horizons, 2..5 stands for 2, 3, 4, 5. Numbers may be written 0.75, 3/4 or 1e6.
# A setting that is left out takes the value shown here. Figures 3 and 6 have no settings.

# ---- The paper's figures and table ----

fig01:  # closed qubit chain, section 4
  horizons: [4, 30]                 # [ours] a landscape for each
  sweep: [2..40, 50, 60, 80, 100]   # [ours] horizons of the optimum against N
  points: 201                       # [ours] grid points along each control

fig02:  # anti-periodic qubit chain, section 5
  horizons: [4, 21]                 # [ours] one even, one odd
  sweep: [2..41]                    # [ours]
  points: 201                       # [ours]

fig04:  # qutrit with a common rotation, section 6.2
  horizons: [4, 8, 50]              # [ours]
  eps: 0.75                         # [ours] J does not depend on it
  points: 401                       # [ours]

fig05:  # qutrit with independent rotations, section 6.3
  eps: [0.75, 3]                    # [paper] a panel for each
  horizons: [3..30, 35, 40, 45, 50] # [ours]

fig07:  # four levels as the energies change, section 7
  horizon: 8                        # [paper]
  energies: [[0, 1], [1/3, 2/3], [2/3, 1/3], [1, 0]]  # (eps, eps_prime): ends [paper], middle [ours]
  points: 201                       # [ours]

fig08:  # the plateau, section 7
  horizons: [8, 64]                 # [ours]
  eps: 0.5                          # [ours] energies well inside the plateau, which needs
  eps_prime: 0.7                    # [ours] eps_prime above eps/2 + 1/4
  within: 0.01                      # [ours] the outline is this fraction below the maximum
  points: 201                       # [ours]

fig09:  # degenerate optima, section 7
  horizon: 8                        # [paper]
  eps_prime: 1                      # [paper]
  eps: [2.47, 2.48]                 # [paper] a panel for each
  between: [1, 3]                   # [ours] each crossover found in this range gets a panel too
  points: 201                       # [ours]

fig10:  # measured time for the qutrit with a common rotation, section 8.3
  x: 0.3                            # [ours] the policy that is timed
  eps: 0.75                         # [ours]
  brute_force: [4, 6, 8, 10, 12..18]  # [ours] the horizons for each method
  closed_form: [4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256]  # [ours]
  transfer: [4, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12]  # [ours]
  repeats: 5                        # [ours] timings of each point

table1:  # four-level classes, section 7
  horizon: 5                        # [paper]

# ---- Further studies. Every value from here on is ours. ----

asymptotics:  # the optimum of all five models at long horizons
  horizons: [4, 6, 10, 20, 50, 100, 300, 1000, 3000, 1e4, 1e5, 1e6]
  limit_horizon: 1e12               # J* here stands in for its limit
  qutrit_eps: [0.75, 3]
  four_level: [[0.5, 0.5]]          # (eps, eps_prime)

crossover:  # four levels: the branches that cross, and the critical eps against N
  horizon: 8                        # of the branches
  eps_prime: 1
  between: [1, 3]                   # the range of eps that is searched
  half_width: 0.45                  # how far in eps each branch is followed
  points: 101                       # along a branch
  horizons: [3..20]                 # of the critical eps

phase:  # four levels: the optimum over the plane of energies
  horizon: 8
  eps: [0, 3]                       # from, to
  eps_prime: [0, 3]
  points: 61                        # along each energy

plateau:  # four levels: plateau widths and Hessian against N
  energies: [[0.5, 0.7], [0.75, 0.25]]  # one pair with a plateau, one without
  horizons: [8, 12, 16, 24, 32, 48, 64, 96, 128, 256]
  within: 0.01                      # J stays within this fraction of its maximum

migration:  # qutrit: the optimum as eps rises through 1
  horizons: [8, 10, 30, 1000]
  between: [0.5, 3]
  points: 251

concentration:  # all five models: which classes carry J at the optimum
  eps: 0.75                         # for the models that have it
  eps_prime: 0.5
  horizon: 24                       # at which every class is listed
  horizons: [6, 8, 12, 16, 24, 32, 48, 64]  # at which the carrying classes are counted
  levels: [0.9, 0.99, 0.999]        # the shares that they must carry
  generic_policy: [0.3, 0.6, 0.45]  # the control case; a model takes as many as it needs

feedback:  # qutrit: the share of J* by the feedback count c
  eps: 0.75
  horizons: [10, 100, 1000, 1e4, 1e5]
  cap: 14                           # counts from here up are pooled

tail:  # qutrit: the classes with c >= gamma N, against the bound of section 8.4
  eps: 0.75
  horizons: [20, 40, 80, 120, 160]
  gammas: [0.1, 0.2]

survival:  # qutrit: the formula of section 8.4 at the policy (xi/N, 1, zeta/N)
  eps: 0.75
  horizons: [100, 1000, 1e4, 1e5]
  counts: [0, 1, 2]                 # values of c
  alpha: 0.4                        # n0 / N
  xi: 2
  zeta: 2

cardinality:  # qutrit: the three asymptotic class sizes of section 6.1
  horizons: [100, 300, 1000, 3000, 1e4]
  alpha: 0.3                        # n0 / N, where n0 grows
  beta: 0.4                         # n2 / N, where n2 grows
  gamma: 0.1                        # c / N, where c grows
  n0: 5                             # the values where they are fixed
  n2: 4
  c: 2

dwell:  # anti-periodic chain: the share of J* by the steps that do not flip
  horizons: [10, 11, 100, 101, 1000, 1001]
  cap: 8                            # counts from here up are pooled

boundary_term:  # closed chain: the share of J* from the path that never leaves |+>
  horizons: [10, 100, 1000, 1e4, 1e5, 1e6]

class_growth:  # the number of classes against N
  horizons: [4, 5, 8, 12, 20, 32, 64, 128, 256, 512]

audit:  # the paper's formulas against a listing of every path
  eps: 0.75
  eps_prime: 0.4
  horizons: [2..9]
  policies: 4                       # random policies for each model and horizon
  seed: 0
  noise_horizon: 12                 # brute force's rounding noise in eps is measured here,
  noise_x: 0.3                      # at this policy,
  noise_eps: [0.1, 0.25, 0.5, 0.75, 0.9, 3, 1000, 1e6]  # and at these energies

regimes:  # the paper's limits and estimates, each taken where the paper puts it
  horizons: [1e4, 1e5, 1e6]         # the anti-periodic chain is also taken one step longer
  qutrit_eps: [0.55, 0.75, 0.95, 1.5, 3]  # of the qutrit's optimum
  eps: 0.75                         # of the qutrit in the rest
  xi: 2                             # J by feedback count at the policy (xi/N, 1, zeta/N)
  zeta: 2
  cap: 12                           # counts from here up are pooled
  kappa: 2                          # the classes with c >= gamma N, over x, z <= kappa/N
  gamma: 0.2
  bound_horizons: [40, 80, 120, 160]
  jump_horizon: 8                   # four levels: the jump along the line of Figure 7

variants:  # the qutrit as a cyclic ladder, an open ladder, a V and a Lambda
  horizon: 8
  between: [0.02, 0.98]             # the range of eps
  points: 97
  class_horizons: [8, 16, 32]       # at which classes are counted with no transition forbidden

long_optima:  # all five models against the formulas of docs/theory.md
  horizons: [10, 100, 1000, 1e4, 1e6]  # each is also taken one step longer
  qutrit_eps: [0.75, 1.5]
  four_level: [[0.5, 0.7]]

long_scans:  # the qutrit against eps, and four levels over the unit square of energies
  between: [0.55, 3]                # the qutrit's range of eps,
  points: 50
  horizons: [100, 1e4, 1e6, 1e10]   # and its horizons
  plane_points: 26                  # along each energy; 26 keeps the grid off the plateau's edge
  plane_horizon: 1e9

long_shares:  # the share of J* in classes of at most N^K paths
  horizons: [10, 100, 1000, 1e4, 1e5, 1e6]
  degrees: [2, 4, 6]                # values of K
  qutrit_eps: [0.75, 1.5]

kept_classes:  # the sum over the classes with at most C round trips, beside the true J
  horizon: 1000
  round_trips: [8, 24]              # values of C
  eps: 0.75
  points: 121

learners:  # three learners from random starts, against the known optimum. See docs/learning.md
  qutrit_eps: 0.75
  qutrit_horizons: [4, 8, 16, 32]
  plateau_energies: [0.5, 0.7]      # (eps, eps_prime), as in Figure 8
  plateau_horizons: [8, 64]
  crossover_horizon: 8
  crossover_eps_prime: 1
  crossover_eps: [2, 2.15]          # either side of 2.069; the lower peak is over 1% below J*
  starts: 30                        # the same random policies for every learner
  seed: 0                           # of the first start. Tuning used seeds from 1000 up
  within: 0.01                      # a run succeeds if it ends within this fraction of J*,
  apart: 0.1                        # and has stalled if a control is still this far from its best
  gradient_ascent: {updates: 1000, step_size: 0.03}           # Adam; the step size is tuned
  policy_gradient: {updates: 75, step_size: 0.1, batch: 256}  # Adam; tuned for 19,200 episodes
  l_bfgs_b: {updates: 300}          # it converges well before that

# ---- Your own models: see docs/tutorial.md ----

# Each entry is a model file's path, as in [examples/lambda.yaml], or a mapping such as
# {file: examples/lambda.yaml, name: wide, set: {eps: 0.4}, horizon: 12}.
# Such a mapping may ask for `sweeps: {eps: [0, 1]}`, and for `plane: {a: [0, 1], b: [0, 1]}`.
studies: []

study_defaults:  # an entry under `studies` may change any of these for itself
  horizon: 8                        # of the landscape, the list of classes, sweeps and the plane
  horizons: [2..12, 16, 20, 24, 32] # of the optimum and its plateau against N
  class_horizons: [4, 6, 8, 12, 16, 24]  # of class growth and concentration
  points: 101
  within: 0.01
  effort: 1                         # scales the work of the search and of the proof
  levels: [0.9, 0.99, 0.999]
  generic_policy: [0.3, 0.6, 0.45]
  sweep_points: 61                  # along each parameter of a sweep or the plane

with_paper: true                    # false: build, verify and archive the studies alone
archive_files: []                   # your own files for the archives, as in [notes.md, "scripts/*.py"]

# ---- The target `manuscript`: see docs/manuscript.md ----

manuscript:
  panel_width_cm: 7                 # of each panel's PDF, from 5 to 18
  # Keys for \qrlabnumber{KEY}, beside the defaults, such as
  # {best: {table: fig04_maxima, column: expected_return, where: {horizon: 8}, digits: 4}}
  numbers: {}

# ---- Keys for rules of your own: see docs/extending.md ----

user: {}                            # anything; a rule reads it as config["user"]["key"]

# ---- Execution. This changes no result. ----

chunk_size: 64                      # lines of a phase diagram to a job
