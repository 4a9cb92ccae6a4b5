# The paper's identities, by section and id. `checks` names the rows of `audit_identities` that
# judge each, which come from tables/identity_checks.py. With no `model`, every model's rows count.
"4.1":
  energy-scale:
    claim: J is linear in H and ignores a shift, so the qubit's energies may be 0 and 1.
    pointer: Eq. (4.4)
    model: qubit-closed
    checks: [linear in H]
  phases:
    claim: The phases of the two unitaries do not enter J.
    pointer: Eqs. (4.5), (4.18)
    model: qubit-closed
    checks: [phases]
  closed-multiplicity:
    claim: Two binomials count the closed chain's paths in a class.
    pointer: Eq. (4.12)
    model: qubit-closed
    checks: [multiplicity]
  closed-return:
    claim: The closed chain's double sum equals J.
    pointer: Eq. (4.19)
    model: qubit-closed
    checks: [closed form]
  closed-single-sum:
    claim: On the line x₊ + x₋ = 1, a single sum equals the closed chain's J.
    pointer: Eq. (4.23)
    model: qubit-closed
    checks: [single sum]
"4.2":
  closed-boundary-peak:
    claim: At x₋ = 0 only the boundary term N·x₊·(1 − x₊)^N remains, and it peaks at x₊ = 1/(N + 1).
    pointer: Eq. (4.19)
    model: qubit-closed
    checks: [boundary term, boundary peak]
"5":
  antiperiodic-multiplicity:
    claim: Two binomials count the anti-periodic chain's paths in a class.
    pointer: Eq. (5.4)
    model: qubit-antiperiodic
    checks: [multiplicity]
  antiperiodic-return:
    claim: The anti-periodic chain's double sum equals J. (We add, and check, that it is minus the
      closed chain's.)
    pointer: Eq. (5.7)
    model: qubit-antiperiodic
    checks: [closed form, minus the closed chain]
"6.1":
  qutrit-matrices:
    claim: The qutrit's printed unitaries give its printed probability and reward matrices.
    pointer: Eqs. (6.5), (6.15), (6.23)
    model: qutrit
    checks: [printed matrices]
  qutrit-transitions:
    claim: The visits and the feedback count c fix how often a qutrit path takes each transition.
    pointer: Eq. (6.18), Figure 3
    model: qutrit
    checks: [transition counts]
  qutrit-multiplicity:
    claim: Three binomials count the qutrit's paths in a class.
    pointer: Eq. (6.20)
    model: qutrit
    checks: [multiplicity]
  qutrit-reward:
    claim: A qutrit path's reward depends on its visits alone, not on c.
    pointer: Eq. (6.24)
    model: qutrit
    checks: [class reward]
  qutrit-no-feedback:
    claim: A qutrit class with c = 0 holds one path.
    pointer: Eq. (6.32)
    model: qutrit
    checks: [no feedback]
"6.2":
  common-return:
    claim: The triple sum for a common rotation equals J.
    pointer: Eq. (6.36)
    model: qutrit-common
    checks: [closed form]
  common-eps-free:
    claim: With a common rotation the terms in ε cancel, and the ε-free sum equals J.
    pointer: Eq. (6.38)
    model: qutrit-common
    checks: [eps-free form, change with eps]
  common-ends:
    claim: With a common rotation J vanishes at x = 0 and x = 1.
    pointer: Figure 4
    model: qutrit-common
    checks: [zero at the ends]
"6.3":
  qutrit-return:
    claim: The triple sum for independent rotations equals J.
    pointer: Eq. (6.41)
    model: qutrit
    checks: [closed form]
  qutrit-mirror:
    claim: Swapping x with y and ε with 1 − ε leaves the qutrit's J unchanged.
    pointer: Eq. (6.42)
    model: qutrit
    checks: [mirror symmetry]
"7":
  four-matrices:
    claim: The four printed matrices are unitary, and give the printed probabilities and rewards.
    pointer: Eqs. (7.8), (7.22), (7.31)
    model: four-level
    checks: [printed matrices]
  four-transitions:
    claim: The visits and two branch counts fix how often a four-level path takes each transition.
    pointer: Eq. (7.25), Figure 6
    model: four-level
    checks: [transition counts]
  four-multiplicity:
    claim: Five binomials count the four-level paths in a class.
    pointer: Eqs. (7.28), (7.29)
    model: four-level
    checks: [multiplicity]
  four-one-branch:
    claim: Without one branch, the four-level multiplicity is the qutrit's.
    pointer: Eqs. (7.28), (6.20)
    model: qutrit
    checks: [one branch]
  four-reward:
    claim: A four-level path's reward depends on its visits alone.
    pointer: Eq. (7.32)
    model: four-level
    checks: [class reward]
  four-return:
    claim: The fivefold sum equals the four-level J.
    pointer: Eq. (7.35)
    model: four-level
    checks: [closed form]
"8.1":
  class-equivalence:
    claim: All paths of a class have the same probability and reward, as printed for each model.
    pointer: Eqs. (4.15), (4.16), (5.5), (5.6), (6.21), (6.24), (7.27), (7.32)
    checks: [class probability, class reward]
"8.2":
  closed-collapse:
    claim: "Some policies need fewer labels: on x₊ + x₋ = 1 the visits p alone fix a path's
      probability and reward, which leaves O(N) classes."
    pointer: Eqs. (4.21), (4.22)
    model: qubit-closed
    checks: [collapse]
"8.4":
  dwell-multiplicity:
    claim: At x₊ = 1, the anti-periodic paths that dwell d steps at |−⟩ number C(p − 1 + d, d).
    pointer: Eq. (5.4)
    model: qubit-antiperiodic
    checks: [dwell multiplicity]
"9":
  angle-symmetry:
    claim: Angles with the same x = sin²θ give the same J, so they count as one policy.
    pointer: Eqs. (6.39), (7.34)
    checks: [angles]
