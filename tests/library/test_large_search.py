"""The search's threads, its one answer for one model, and its moves for many levels."""

import signal
import subprocess
import sys
import threading
from itertools import permutations

import numpy as np
import pytest
from samples import load, random_description
from seeds import few_unless_full
from terminals import heed_ctrl_c

import qrlab
from qrlab.model.canonical import Canonical
from qrlab.optimisation.objective import Objective
from qrlab.optimisation.search.counters import Counters
from qrlab.optimisation.search.rprop import from_log_odds


def unrestricted(energies, **more):
    levels = dict(enumerate(energies))
    return {"levels": levels, "rotations": "unrestricted", "start": 0, "end": 1, **more}


def described(seed):
    """Unrestricted, untied and tied models in turn. Many of their energies are equal."""
    generator = np.random.default_rng(seed)
    description = random_description(seed, most_levels=7, most_controls=(1, 10**6, 6)[seed % 3])
    description["levels"] = {level: int(generator.integers(3)) for level in description["levels"]}
    return description if seed % 3 else {**description, "rotations": "unrestricted"}


def relisted(description, generator):
    """The same model, with other names and in another order."""

    def shuffled(items):
        items = list(items)
        return [items[index] for index in generator.permutation(len(items))]

    name = {level: f"n{index}" for index, level in enumerate(shuffled(description["levels"]))}
    rotations = description["rotations"]
    if rotations != "unrestricted":
        controls = [each["control"] for row in rotations.values() for each in row]
        is_untied = len(set(controls)) == len(controls)
        rotations = {
            name[level]: [
                {"to": name[each["to"]], "control": each["control"][::-1]}
                for each in (shuffled(row) if is_untied else row)
            ]
            for level, row in shuffled(rotations.items())
        }
    return {
        "levels": {
            name[level]: energy for level, energy in shuffled(description["levels"].items())
        },
        "rotations": rotations,
        **{key: [name[level] for level in description[key]] for key in ("start", "end")},
    }


def test_any_listing_has_one_numbering_and_its_policies_come_back(tmp_path):
    for seed in range(90):
        generator, description = np.random.default_rng(seed), described(seed)
        models = [load(tmp_path, each) for each in (description, relisted(description, generator))]
        first, second = (Canonical(model.wiring, model.energies[None]) for model in models)
        assert first.wiring == second.wiring, seed
        np.testing.assert_array_equal(first.energies, second.energies)
        policies = generator.uniform(-0.2, 1.2, (5, first.wiring.control_count)).clip(0, 1)
        returns = Objective(first.wiring, 9)(policies, first.energies[0])
        for model, canonical in zip(models, (first, second), strict=True):
            earned = qrlab.expected_return(model, 9, canonical.restored(policies))
            np.testing.assert_allclose(earned, returns, rtol=0, atol=1e-13)


@pytest.mark.parametrize("seed", few_unless_full(3))
def test_a_search_too_short_to_succeed_gives_one_answer(tmp_path, seed):
    generator = np.random.default_rng(seed)
    description = unrestricted(generator.integers(7, size=8).tolist(), start=[0], end=[1])
    models = [load(tmp_path, each) for each in (description, relisted(description, generator))]
    found = [qrlab.optimise(model, 1000, effort=0.01) for model in models]
    assert found[0].reached < found[0].searches / 2
    assert found[0].value == pytest.approx(found[1].value, abs=1e-12)
    assert qrlab.expected_return(models[1], 1000, found[1].maximisers[0]) == pytest.approx(
        found[0].value
    )


SEVEN = unrestricted([0.3, 0.5, 0, 1, 0.1, "eps", 0.9], parameters={"eps": 0.7})
THREE = unrestricted([0, 1, "eps"], parameters={"eps": 0.7})
CALLS = {
    "optimise": (
        SEVEN,
        lambda model, **own: [*vars(qrlab.optimise(model, 99, effort=0.02, **own)).values()],
    ),
    "optima": (THREE, lambda model, **own: qrlab.optima(model, 5, effort=0.02, **own).values),
    "crossovers": (
        THREE,
        lambda model, **own: [
            vars(each) for each in qrlab.crossovers(model, 4, "eps", -1, 2, effort=0.02, **own)
        ],
    ),
    "limit": (
        "levels: {a: 0, b: 1}\nrotations: {a: [{to: b, control: x}]}\nstart: a\nend: b",
        lambda model, **own: [vars(each) for each in qrlab.limit(model, **own).branches],
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_threads_are_used_as_asked_and_change_no_bit(tmp_path, monkeypatch, name):
    description, call = CALLS[name]
    model, used, with_gradient = load(tmp_path, description), set(), Objective.with_gradient

    def noting_the_thread(*arguments):
        used.add(threading.current_thread())
        return with_gradient(*arguments)

    monkeypatch.setattr(Objective, "with_gradient", noting_the_thread)
    monkeypatch.setattr("qrlab.optimisation.objective._LEAST_WORK_PER_THREAD", 1)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    alone = call(model, threads=1)
    assert len(used) == 1
    with np.printoptions(floatmode="unique", threshold=sys.maxsize):
        assert repr(call(model)) == repr(alone)
    assert len(used) > 1
    with pytest.raises(qrlab.InputError, match="threads"):
        call(model, threads=0)


def test_ctrl_c_ends_every_thread():
    """The worker would otherwise climb for ever, and Python would wait for it."""
    program = """
import numpy as np, qrlab
from qrlab.optimisation.objective import Objective
objective = Objective(qrlab.load_model("qutrit").wiring, 8, threads=2)
def climb(rows):
    print(flush=True)
    while True:
        objective.with_gradient(np.ones((1, 3)), np.ones(3))
objective.in_blocks(climb, range(10**9))
"""
    command = [sys.executable, "-c", program]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, preexec_fn=heed_ctrl_c, **pipes) as process:
        process.stdout.read(2)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(timeout=60) == -signal.SIGINT
        finally:
            process.kill()


@pytest.mark.parametrize("seed", few_unless_full(4))
def test_sorting_finds_the_best_of_all_assignments(tmp_path, seed):
    generator = np.random.default_rng(seed)
    model = load(tmp_path, unrestricted(generator.random(6).tolist()))
    objective, policy = Objective(model.wiring, 20), generator.uniform(0.1, 0.6, (1, 30))
    assignments = [[*model.energies[:2], *rest] for rest in permutations(model.energies[2:])]
    best = objective(policy.repeat(24, axis=0), np.array(assignments)).max()
    log_odds, [value] = Counters(objective, seed).sorted(policy, model.energies[None])
    assert value == pytest.approx(best, abs=1e-13)
    assert qrlab.expected_return(model, 20, from_log_odds(log_odds)) == pytest.approx(
        best, abs=1e-3
    )


def test_rivals_earn_their_values_in_the_order_of_the_file(tmp_path):
    """At this horizon, the rounding in renumbering a policy changes J by 1e-10."""
    model = load(tmp_path, unrestricted([2, 0, 1], start=2))
    best = qrlab.optimise(model, 10**12, effort=0.03, certify=False)
    assert len(best.rivals)
    earned = qrlab.expected_return(model, 10**12, best.rivals)
    np.testing.assert_allclose(earned, best.rival_values, rtol=0, atol=1e-13)
