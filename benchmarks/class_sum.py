"""One qutrit policy at N = 100: the transfer product against the paper's class sum."""

from functools import partial

import qrlab
from benchmarks.measuring import median_seconds, print_table, require_agreement

if __name__ == "__main__":
    ours = partial(qrlab.expected_return, qrlab.load_model("qutrit"), 100, [0.3, 0.8, 0.1])
    paper = partial(ours, method="closed-form")
    require_agreement(ours(), paper(), 1e-12, "the class sum")
    own, other = median_seconds(ours, paper, repeats=31)
    print_table(
        "One qutrit policy at N = 100.",
        ("transfer product (ms)", "the paper's class sum, vectorised (ms)", "ratio"),
        [(1e3 * own, 1e3 * other, other / own)],
    )
