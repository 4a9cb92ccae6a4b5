#!/bin/sh
# Train PPO as docs/learning.md advises: in subprocesses, with RescaleAction and with no wrapper.
#
# Usage:  sh tests/with_stable_baselines3.sh PYTHON
# PYTHON has qrlab and stable-baselines3.
set -eu
python=${1:?Give the Python that has qrlab and Stable-Baselines3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Subprocesses import the main program, so it must be a file.
cat > "$work/train.py" <<'END'
import numpy as np
import stable_baselines3
from gymnasium.wrappers import RescaleAction
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import SubprocVecEnv

import qrlab

NAME = "qrlab.learning.environment:qrlab/Protocol-v0"
HORIZON, STEPS = 3, 12_000


def rescaled(env):
    return RescaleAction(env, -1.0, 1.0)


def mean_return(agent, envs, steps=3000):
    levels, total = envs.reset(), 0.0
    for _ in range(steps):
        levels, rewards, _, _ = envs.step(agent.predict(levels, deterministic=True)[0])
        total += np.mean(rewards)
    return total * HORIZON / steps


if __name__ == "__main__":
    print("Stable-Baselines3", stable_baselines3.__version__)
    best = qrlab.optimise(qrlab.load_model("qutrit"), HORIZON).value
    for wrapper in (rescaled, None):
        options = {"env_kwargs": {"model": "qutrit", "horizon": HORIZON}, "wrapper_class": wrapper}
        envs = make_vec_env(NAME, n_envs=2, seed=0, vec_env_cls=SubprocVecEnv, **options)
        agent = stable_baselines3.PPO("MlpPolicy", envs, n_steps=256, seed=0, device="cpu")
        before = mean_return(agent, envs)
        after = mean_return(agent.learn(STEPS), envs)
        envs.close()
        how = "RescaleAction" if wrapper else "no wrapper"
        print(f"{how}: the mean return goes from {before:.3f} to {after:.3f}, and J* is {best:.3f}")
        assert after > max(before, best / 2)
END
OMP_NUM_THREADS=1 "$python" "$work/train.py"
