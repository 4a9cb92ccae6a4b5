"""The learners and the Gymnasium environment, against the exact J and its gradient."""

import json
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import TimeAwareObservation, TimeLimit
from mixed import transmon
from samples import BUILT_IN, load, random_description
from seeds import few_unless_full

import qrlab
from qrlab.cli.main import main
from qrlab.learning.learners import DEFAULTS, Settings, run_learners
from qrlab.learning.problem import Problem, angles_of
from qrlab.learning.sampled import sampled_gradient

QUTRIT = qrlab.load_model("qutrit")
FORK = """
levels: {a: %s, b: %s, c: %s}
rotations:
  a: [{to: c, control: x}, {to: b, control: y}]
  b: [{to: c, control: y}]
  c: [{to: a, control: x}]
start: [a, b]
end: c
"""


def assert_unbiased(model, horizon, policy, batch, batches):
    angles = angles_of(np.array(policy))
    generator = np.random.default_rng(0)
    problem = Problem(model, horizon)
    each = np.tile(angles, (batches, 1))
    samples = sampled_gradient(problem, each, batch, [generator] * batches)
    exact = qrlab.gradient(model, horizon, policy) * np.sin(2 * angles) / np.ptp(model.energies)
    error = samples.std(axis=0) / np.sqrt(batches)
    assert (np.abs(samples.mean(axis=0) - exact) <= 4 * error + 1e-12).all()
    return error.max() / np.abs(exact).max(initial=1e-300)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize(("batch", "batches"), [(2, 30_000), (500, 200)])
def test_the_sampled_gradient_is_unbiased(name, batch, batches):
    model = qrlab.load_model(name)
    policy = [0.15, 0.7, 0.4][: len(model.controls)]
    assert assert_unbiased(model, 4, policy, batch, batches) < 0.05


@pytest.mark.parametrize("seed", few_unless_full(8))
def test_it_is_unbiased_with_ties_and_several_end_points(tmp_path, seed):
    model = load(tmp_path, random_description(seed))
    policy = np.random.default_rng(seed).uniform(0.1, 0.9, len(model.controls))
    assert_unbiased(model, 3, policy, 200, 200)


@pytest.mark.parametrize("leak", ["leak", "1 - x", "0.2 + z/2"])
def test_it_is_unbiased_with_fixed_and_tied_rotations(tmp_path, leak):
    model = load(tmp_path, transmon(f"probability: {leak}"))
    assert assert_unbiased(model, 5, [0.3, 0.4], 500, 400) < 0.1


def test_it_is_unbiased_with_several_starts_and_on_the_boundary(tmp_path):
    assert assert_unbiased(load(tmp_path, FORK % (0, 0.3, 1)), 3, [0.2, 0.3], 500, 200) < 0.05
    assert assert_unbiased(QUTRIT, 4, [0.2, 1, 0], 500, 200) < 0.05


@pytest.mark.parametrize(
    ("method", "shortfall"),
    [("gradient-ascent", 1e-6), ("policy-gradient", 5e-3), ("l-bfgs-b", 1e-11)],
)
def test_each_learner_climbs_to_the_maximum(method, shortfall):
    run = qrlab.learn(QUTRIT, 8, method, seed=0)
    best = 0.3241081559763243
    assert run.curve[0] < best / 2 < best * (1 - shortfall) < run.value < best + 1e-15
    assert run.curve == pytest.approx(qrlab.expected_return(QUTRIT, 8, run.policies), abs=1e-14)
    assert run.value == pytest.approx(qrlab.expected_return(QUTRIT, 8, run.policy), abs=1e-14)
    spent = run.gradients
    unused = run.episodes
    if method == "policy-gradient":
        spent, unused = unused / DEFAULTS[method].batch, spent
    assert (spent[0], unused.any(), len(spent)) == (0, False, len(run.curve))
    assert (np.diff(spent) >= 1).all()


@pytest.mark.parametrize("method", DEFAULTS)
def test_a_run_depends_on_its_own_seed_alone(method):
    runs = run_learners(QUTRIT, 5, method, Settings(10, 0.1, DEFAULTS[method].batch), [3, 4, 5])
    step = {} if method == "l-bfgs-b" else {"step_size": 0.1}
    alone = qrlab.learn(QUTRIT, 5, method, seed=4, updates=10, **step)
    assert [np.array_equal(alone.policies, run.policies) for run in runs] == [False, True, False]


@pytest.mark.parametrize("method", DEFAULTS)
@pytest.mark.parametrize(
    ("energies", "unit"),
    [
        (("0", "2.1e-24", "7e-24"), 7e-24),
        (("5e9", "5.3e9", "6e9"), 1e9),
        ((1e15, f"{10**15}.3", 1e15 + 1), 1),
    ],
)
def test_the_unit_and_zero_of_energy_change_no_step(tmp_path, method, energies, unit):
    models = [load(tmp_path, FORK % each) for each in ((0, 0.3, 1), energies)]
    plain, other = (qrlab.learn(model, 3, method, updates=15) for model in models)
    assert np.array_equal(plain.policies, other.policies)
    assert other.curve / unit == pytest.approx(plain.curve, rel=1e-12)
    returns = [
        episode_returns(qrlab.make_env(model, 3, seed=1), [0.4, 0.5], 20) for model in models
    ]
    assert returns[1] / unit == pytest.approx(returns[0], rel=1e-12)


def test_a_start_given_by_name():
    run = qrlab.learn(QUTRIT, 4, start={"z": "1/4", "y": 0.9, "x": 0.8})
    assert run.policies[0] == pytest.approx([0.8, 0.9, 0.25])
    assert run.value == pytest.approx(8 / 27)


@pytest.mark.parametrize("method", DEFAULTS)
def test_nothing_at_stake(tmp_path, method):
    assert qrlab.learn(load(tmp_path, FORK % (2, 2, 2)), 3, method, updates=3).value == 0
    assert qrlab.learn(QUTRIT, 1, method, updates=3).value == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "policy_gradient"}, "Did you mean 'policy-gradient'"),
        ({"method": "l-bfgs-b", "step_size": 0.1}, "has no step size"),
        ({"batch": 10}, "has no batch"),
        ({"method": "policy-gradient", "batch": 1}, "from 2"),
        ({"step_size": 0}, "above 0"),
        ({"seed": -1}, "the seed"),
        ({"start": [0.5, 2, 0.5]}, "outside"),
        ({"method": "policy-gradient", "horizon": 10**9}, "past the limits"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(qrlab.InputError, match=message):
        qrlab.learn(QUTRIT, **{"horizon": 8, **options})


def test_a_model_without_controls(tmp_path):
    model = load(tmp_path, "{levels: {a: 0, b: 1}, rotations: {}, start: a, end: a}")
    for function in (qrlab.learn, qrlab.make_env):
        with pytest.raises(qrlab.InputError, match="no controls"):
            function(model, 3)


def test_the_command(capsys):
    line = "learn qutrit -N 4 --method policy-gradient --seed 3 --updates 12 --batch 1e2"
    run = qrlab.learn(QUTRIT, 4, "policy-gradient", seed=3, updates=12, batch=100, step_size=0.25)
    assert main([*line.split(), "--step-size", "1/4", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["policy"], found["curve"]) == (run.policy.tolist(), run.curve.tolist())
    assert (found["value"], found["episodes"][-1]) == (run.value, 1200)
    assert main(["learn", "qutrit-common", "-N", "2", "--start", "x=1/8"]) == 0
    printed = capsys.readouterr().out
    assert " 0.125 " in printed
    assert "value   0.148148148148" in printed


def episode_returns(env, action, episodes):
    returns = []
    for _ in range(episodes):
        env.reset()
        *early, last = (env.step(action) for _ in range(env.unwrapped.horizon))
        assert all(step[1:4] == (0, False, False) for step in early)
        assert last[2]
        returns.append(last[1])
    return np.array(returns)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", BUILT_IN)
def test_gymnasiums_own_check(name):
    check_env(qrlab.make_env(qrlab.load_model(name), 4))


@pytest.mark.parametrize("name", ["qubit-closed", "qutrit", "fork"])
def test_the_mean_return_is_j(tmp_path, name):
    model = load(tmp_path, FORK % (0, 0.3, 1)) if name == "fork" else qrlab.load_model(name)
    policy = np.array([0.4, 0.7, 0.1], np.float32)[: len(model.controls)]
    env = qrlab.make_env(model, 3, seed=0)
    assert policy in env.action_space
    returns = episode_returns(env, policy, 4000)
    exact = qrlab.expected_return(model, 3, policy)
    assert abs(returns.mean() - exact) < 4 * returns.std() / np.sqrt(4000) < abs(exact) / 3


def test_the_environment_is_registered_and_seeded():
    made = qrlab.make_env(QUTRIT, 5, seed=7)
    by_id = gymnasium.make("qrlab/Protocol-v0", model="qutrit", horizon=5)
    by_id.reset(seed=7)
    first, second, other = (
        episode_returns(env, {"x": 0.5, "y": "1/2", "z": 0.5}, 20).tolist()
        for env in (made, by_id, qrlab.make_env(QUTRIT, 5, seed=8))
    )
    assert first == second != other
    again = qrlab.make_env(QUTRIT, 5, seed=7)
    assert np.array_equal(made.action_space.sample(), again.action_space.sample())


def test_an_agent_may_see_the_time_and_change_its_controls():
    env = TimeAwareObservation(TimeLimit(qrlab.make_env(QUTRIT, 3, seed=0), 3), flatten=False)
    plan = [[0.5, 0, 0], [0, 1, 0], [0, 0, 0.5]]
    returns = []
    for _ in range(50):
        seen, _ = env.reset()
        for _ in plan:
            seen, reward, *_, info = env.step(plan[seen["time"].item()])
        returns.append(reward)
    assert (set(returns), info["steps_left"]) == ({0, 0.375 + 0.5}, 0)


def test_bad_actions_leave_the_episode_as_it_was():
    env = qrlab.make_env(QUTRIT, 1, seed=0)
    for action in ([0.5, 1.2, 0], [0.5, np.nan, 0], [0.5], [[0.5] * 3] * 2, {"w": 1}):
        with pytest.raises(qrlab.InputError):
            env.step(action)
    assert env.step([1, 0, 0])[:3] == (1, 0, True)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([1, 0, 0])


def test_without_gymnasium_and_qiskit():
    script = """
import sys
sys.modules.update(gymnasium=None, qiskit=None)
from qrlab import *
assert "measure" in to_qasm(load_model("qutrit-common"), 2, [0.5])
try:
    make_env(load_model("qutrit"), 8)
except ImportError as error:
    print(error)
"""
    assert "pip install 'gymnasium" in subprocess.check_output(
        [sys.executable, "-c", script], text=True
    )


def test_the_spec_the_rendering_and_the_energies_work_as_gymnasium_documents():
    model = qrlab.load_model("four-level", eps="1/3")
    spec = gymnasium.envs.registration.EnvSpec.from_json(qrlab.make_env(model, 5).spec.to_json())
    again = gymnasium.make(spec).unwrapped
    assert (again.model, again.horizon, again.render()) == (model, 5, None)
    env = gymnasium.make(
        "qrlab.learning.environment:qrlab/Protocol-v0", eps=1.5, render_mode="ansi"
    )
    env.reset(seed=0)
    env.step([1, 1, 1])
    assert env.render() == "level 1, 7 steps left, 0 earned"
    assert env.unwrapped.model.energies.tolist() == [0, 1.5, 1]
    with pytest.raises(qrlab.InputError, match="Did you mean 'eps'"):
        gymnasium.make(spec.id, esp=1.5)
