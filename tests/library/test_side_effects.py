"""A library call leaves the process as it found it, and its result can be pickled."""

import io
import logging
import pickle
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import numpy as np
import pytest

import qrlab

CLOSED = qrlab.load_model("qubit-closed")
POLICY = [0.3, 0.4]
CALLS = {
    "load_model": lambda: CLOSED,
    "optimise": lambda: qrlab.optimise(CLOSED, 4),
    "optima": lambda: qrlab.optima(CLOSED, [2, 3]),
    "plot": lambda: qrlab.plot(CLOSED, 3),
    "plateau": lambda: qrlab.plateau(CLOSED, 4, POLICY),
    "limit": lambda: qrlab.limit(qrlab.load_model("qutrit-common")),
    "crossovers": lambda: qrlab.crossovers(
        qrlab.load_model("four-level", eps_prime=1), 8, "eps", 2, 3
    ),
    "simulate": lambda: qrlab.simulate(CLOSED, 4, POLICY, episodes=10),
    "learn": lambda: qrlab.learn(CLOSED, 4, "gradient-ascent", updates=2),
    "trajectory_classes": lambda: qrlab.trajectory_classes(CLOSED, 4, POLICY),
    "estimate_from_counts": lambda: qrlab.estimate_from_counts(CLOSED, 1, POLICY, {"0": 2, "1": 2}),
    "make_env": lambda: qrlab.make_env(CLOSED, 4),
}


def state():
    """Only the pool of workers may outlive a call."""
    return {
        "threads": {each for each in threading.enumerate() if not each.name.startswith("qrlab")},
        "settings": dict(mpl.rcParams.copy()),
        "streams": (sys.stdin, sys.stdout, sys.stderr),
        "warnings": list(warnings.filters),
        "logging": [logging.getLogger(name).level for name in ("", "qrlab", "fontTools")],
        "numpy": (np.geterr(), np.get_printoptions()),
    }


@pytest.mark.parametrize("name", CALLS)
def test_a_call_changes_nothing_and_its_result_can_be_pickled(name, caplog):
    # Libraries add filters of their own as they are imported.
    getattr(qrlab, name) and CALLS["make_env"]()
    caplog.set_level(logging.NOTSET, "fontTools")
    before = state()
    result = CALLS[name]()
    assert state() == before
    assert type(pickle.loads(pickle.dumps(result))) is type(result)


def pixels(figure):
    buffer = io.BytesIO()
    figure.savefig(buffer, format="raw", dpi=50)
    return buffer.getvalue()


def test_plots_are_the_same_from_threads_and_through_pickle():
    cases = [[2, 4, 8], 4, [2, 300], 5]
    with mpl.rc_context({"font.size": 30, "text.hinting": "auto", "savefig.facecolor": "red"}):
        before = dict(mpl.rcParams.copy())
        figures = [pickle.dumps(qrlab.plot(CLOSED, horizons)) for horizons in cases]
        with ThreadPoolExecutor(3) as pool:
            drawn = list(pool.map(lambda horizons: pixels(qrlab.plot(CLOSED, horizons)), cases))
        assert dict(mpl.rcParams.copy()) == before
        assert drawn == [pixels(pickle.loads(figure)) for figure in figures]


_MANY_COUNTS = """
import threading, numpy, qrlab
for threads in range(2, 17):
    qrlab.expected_return(qrlab.load_model("qutrit"), 8, numpy.zeros((10**5, 3)), threads=threads)
print(threading.active_count())
"""


def test_threads_do_not_pile_up():
    assert int(subprocess.check_output([sys.executable, "-c", _MANY_COUNTS])) <= 16
