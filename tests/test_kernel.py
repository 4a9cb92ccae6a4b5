"""The compiled batch path: accuracy, threads, memory, and who pays for it."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from flint import arb, arb_mat, ctx
from samples import load, random_description

import qrlab
from qrlab.evaluate.batch import default_threads

BATCH = 10_000


def in_400_bits(description, horizon, policy):
    """J from the block matrix [[P, W], [0, P]]."""
    energies, size = list(description["levels"].values()), len(description["levels"])
    with ctx.workprec(400):
        block = arb_mat(2 * size, 2 * size)
        for level, turns in description["rotations"].items():
            row = [arb(int(level == other)) for other in range(size)]
            for turn in turns:
                row[turn["to"]] = row[level] * policy[turn["control"]]
                row[level] -= row[turn["to"]]
            mean = sum(p * e for p, e in zip(row, energies, strict=True))
            for other, chance in enumerate(row):
                block[level, other] = block[size + level, size + other] = chance
                block[level, size + other] = chance * (energies[other] - mean)
        power = block**horizon
        return float(
            sum(power[i, size + j] for i in description["start"] for j in description["end"])
        )


@pytest.mark.parametrize("seed", range(16))
def test_both_paths_hold_their_accuracy_to_the_longest_horizon(tmp_path, seed):
    description = random_description(seed, most_levels=4 if seed < 10 else 9)
    model, generator = load(tmp_path, description), np.random.default_rng(seed)
    for horizon in (1, 3, 8, 13, 64, 1001, 10**6, 2**39 - 1, 10**12):
        # Controls within about 1/N of 0 or 1 are where errors grow most.
        near = generator.random((6, len(model.controls))) / horizon
        kinds = [near, 1 - near, near * horizon, near.round(), 1 - near.round()]
        policies = np.choose(generator.integers(5, size=near.shape), kinds)
        named = [dict(zip(model.controls, row, strict=True)) for row in policies.tolist()]
        truth = [in_400_bits(description, horizon, policy) for policy in named]
        for batch in (policies, np.resize(policies, (BATCH, len(model.controls)))):
            found = qrlab.expected_return(model, horizon, batch)[:6]
            np.testing.assert_allclose(found, truth, rtol=0, atol=1e-13, err_msg=f"N = {horizon}")


def test_sixty_four_levels(tmp_path):
    rotations = {i: [{"to": (i + 1) % 64, "control": "xy"[i % 2]}] for i in range(64)}
    levels = {i: i / 64 for i in range(64)}
    model = load(tmp_path, {"levels": levels, "rotations": rotations, "start": 0, "end": 3})
    policies = np.random.default_rng(0).random((BATCH, 2))
    found = qrlab.expected_return(model, 6, policies)[:4]
    np.testing.assert_allclose(
        found, qrlab.expected_return(model, 6, policies[:4], "classes"), atol=1e-14
    )


def test_results_depend_on_neither_threads_nor_layout():
    model = qrlab.load_model("four-level")
    policies = np.random.default_rng(0).random((3 * BATCH + 1, 2))
    alone = qrlab.expected_return(model, 1001, policies, threads=1)
    for threads in (2, 7):
        assert (qrlab.expected_return(model, 1001, policies, threads=threads) == alone).all()
    assert (qrlab.expected_return(model, 1001, np.asfortranarray(policies)) == alone).all()
    assert (qrlab.expected_return(model, 1001, policies[::-1]) == alone[::-1]).all()
    arrived = qrlab.endpoint_probability(model, 1001, policies)[:9]
    np.testing.assert_allclose(arrived, qrlab.endpoint_probability(model, 1001, policies[:9]))


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e-9, 1.5])
def test_one_bad_control_in_a_batch_is_named(bad):
    policies = np.full((BATCH + 1, 3), 0.5)
    policies[-1, 1] = bad
    with pytest.raises(qrlab.InputError, match="control 'y'"):
        qrlab.expected_return(qrlab.load_model("qutrit"), 8, policies)


def test_a_batch_is_never_copied_whole():
    model, policies = qrlab.load_model("qutrit"), np.full((4 * 10**6, 3), 0.5, dtype=np.float32)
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
        ("import qrlab.figures.own_model, qrlab.figures.saving, qrlab.pipeline.worker", "llvmlite"),
    ],
)
def test_light_work_loads_nothing_heavy(code, absent):
    command = [sys.executable, "-c", f"{code}; import sys; print({absent!r} in sys.modules)"]
    assert subprocess.check_output(command, text=True).endswith("False\n")
