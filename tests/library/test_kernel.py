"""The compiled batch path: accuracy, threads, memory, and who pays for it."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from flint import ctx
from precise import awkward_policies, precise_return
from samples import load, random_description
from seeds import few_unless_full

import qrlab
from qrlab.evaluate.adjoint import value_and_gradient
from qrlab.evaluate.choice import LARGE_BATCH
from qrlab.evaluate.kernel import run_kernel
from qrlab.evaluate.threads import default_threads
from qrlab.evaluate.transfer import transfer, transfer_sums


@pytest.mark.parametrize("seed", few_unless_full(16))
def test_both_paths_hold_their_accuracy_to_the_longest_horizon(tmp_path, seed):
    description = random_description(seed, most_levels=4 if seed < 10 else 9)
    model = load(tmp_path, description)
    generator = np.random.default_rng(seed)
    for horizon in (1, 3, 8, 13, 64, 1001, 10**6, 2**39 - 1, 10**12):
        policies = awkward_policies(generator, 6, len(model.controls), horizon)
        named = [dict(zip(model.controls, row, strict=True)) for row in policies.tolist()]
        with ctx.workprec(400):
            truth = [float(precise_return(description, horizon, policy)) for policy in named]
        # Repeated small calls of `expected_return` would move to a kernel. This is always NumPy.
        _, by_numpy = transfer_sums(model, horizon, policies)
        # A batch this large always runs in a kernel.
        batch = np.resize(policies, (LARGE_BATCH, len(model.controls)))
        by_kernel = qrlab.expected_return(model, horizon, batch)[:6]
        for path, found in (("NumPy", by_numpy), ("kernel", by_kernel)):
            message = f"{path}, N = {horizon}"
            np.testing.assert_allclose(found, truth, rtol=0, atol=1e-13, err_msg=message)


@pytest.mark.parametrize("seed", few_unless_full(8))
def test_a_small_batch_has_the_same_bits_compiled_or_not(tmp_path, seed):
    model = load(tmp_path, random_description(seed, most_levels=6))
    wiring = model.wiring
    generator = np.random.default_rng(seed)
    for horizon, count in zip((*range(1, 18), 96, 1001, 10**12), range(20), strict=True):
        policies = awkward_policies(generator, count, wiring.control_count, horizon)
        problem = wiring, model.energies, horizon, policies
        for unit, truth in zip((None, 1.0), transfer(*problem), strict=True):
            assert np.array_equal(run_kernel(*problem, unit, unroll=True).values, truth)
        found = run_kernel(*problem, want_gradient=True, unroll=True)
        assert all(map(np.array_equal, found, value_and_gradient(*problem)))


_WARMING = """
import sys, qrlab
from qrlab.methods import gradient
model, policy = qrlab.load_model("qutrit"), [0.3, 0.8, 0.1]
gradient(model, 100, [policy] * 100)
qrlab.expected_return(qrlab.load_model("four-level"), 100, [[0, 1]] * 9999)
answers, loaded = set(), []
for _ in range(300):
    answers.add((qrlab.expected_return(model, 100, policy), *gradient(model, 100, policy)))
    loaded.append("llvmlite" in sys.modules)
print(len(answers), loaded[10], loaded[-1], "pandas" in sys.modules)
"""


def test_only_repeated_calls_compile_and_no_answer_changes():
    printed = subprocess.check_output([sys.executable, "-c", _WARMING], text=True)
    assert printed.split() == ["1", "False", "True", "False"]


def test_sixty_four_levels(tmp_path):
    rotations = {i: [{"to": (i + 1) % 64, "control": "xy"[i % 2]}] for i in range(64)}
    levels = {i: i / 64 for i in range(64)}
    model = load(tmp_path, {"levels": levels, "rotations": rotations, "start": 0, "end": 3})
    policies = np.random.default_rng(0).random((LARGE_BATCH, 2))
    found = qrlab.expected_return(model, 6, policies)[:4]
    np.testing.assert_allclose(
        found, qrlab.expected_return(model, 6, policies[:4], "classes"), atol=1e-14
    )


def test_results_depend_on_neither_threads_nor_layout():
    model = qrlab.load_model("four-level")
    policies = np.random.default_rng(0).random((3 * LARGE_BATCH + 1, 2))
    alone = qrlab.expected_return(model, 1001, policies, threads=1)
    for threads in (2, 7):
        assert (qrlab.expected_return(model, 1001, policies, threads=threads) == alone).all()
    assert (qrlab.expected_return(model, 1001, np.asfortranarray(policies)) == alone).all()
    assert (qrlab.expected_return(model, 1001, policies[::-1]) == alone[::-1]).all()
    arrived = qrlab.endpoint_probability(model, 1001, policies)[:9]
    np.testing.assert_allclose(arrived, qrlab.endpoint_probability(model, 1001, policies[:9]))


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e-9, 1.5])
def test_one_bad_control_in_a_batch_is_named(bad):
    policies = np.full((LARGE_BATCH + 1, 3), 0.5)
    policies[-1, 1] = bad
    # The large batch comes first, so the small ones meet a kernel too.
    for batch in (policies, policies[-1], policies[-3:], policies[-101:]):
        with pytest.raises(qrlab.InputError, match="control 'y'"):
            qrlab.expected_return(qrlab.load_model("qutrit"), 8, batch)


def test_a_batch_is_never_copied_whole():
    model = qrlab.load_model("qutrit")
    policies = np.full((4 * 10**6, 3), 0.5, dtype=np.float32)
    tracemalloc.start()
    result = qrlab.expected_return(model, 8, policies, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < policies.nbytes / 2


def test_the_threads_that_snakemake_gives_are_respected(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert default_threads() == 3


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from qrlab.cli.main import main; main([])", "numpy"),
        (
            "import qrlab; qrlab.expected_return(qrlab.load_model('qutrit'), 8, [0, 1, 0])",
            "llvmlite",
        ),
        ("import qrlab.figures.own_model, qrlab.figures.saving, qrlab.pipeline.job", "llvmlite"),
    ],
)
def test_light_work_loads_nothing_heavy(code, absent):
    command = [sys.executable, "-c", f"{code}; import sys; print({absent!r} in sys.modules)"]
    assert subprocess.check_output(command, text=True).endswith("False\n")
