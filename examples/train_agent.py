"""Train SciPy's global optimiser DIRECT on the Gymnasium environment, and report its regret.

    python examples/train_agent.py [MODEL] [-N 8] [--episodes 500] [--seed 0]

The optimiser sees only the returns of sampled episodes. Put your own agent in place of `train`.
"""

import argparse

from scipy.optimize import Bounds, direct

import qrlab


def mean_return(env, policy, episodes, seed):
    """Every policy meets the same random numbers, which makes their differences less noisy."""
    env.reset(seed=seed)
    total = 0.0
    for _ in range(episodes):
        env.reset()
        terminated = False
        while not terminated:
            _level, reward, terminated, _truncated, _info = env.step(policy)
            total += reward
    return total / episodes


def train(env, episodes, seed):
    """A policy, and the number of episodes that it took."""
    bounds = Bounds(env.action_space.low, env.action_space.high)
    result = direct(lambda policy: -mean_return(env, policy, episodes, seed), bounds, maxfun=100)
    return result.x, result.nfev * episodes


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", nargs="?", default="qutrit")
    parser.add_argument("-N", dest="horizon", type=int, default=8)
    parser.add_argument("--episodes", type=int, default=500, help="for each policy tried")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    model, horizon = qrlab.load_model(arguments.model), arguments.horizon

    policy, spent = train(qrlab.make_env(model, horizon), arguments.episodes, arguments.seed)

    reached, best = qrlab.expected_return(model, horizon, policy), qrlab.optimise(model, horizon)
    print(f"policy    {dict(zip(model.controls, policy.round(3).tolist(), strict=True))}")
    print(f"episodes  {spent}")
    print(f"J         {reached:.6g}")
    print(f"J*        {best.value:.6g} ({best.status})")
    print(f"regret    {best.value - reached:.6g}")


if __name__ == "__main__":
    main()
