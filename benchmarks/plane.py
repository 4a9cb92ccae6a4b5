"""A phase diagram beside a loop over `optimise`, and how often a plane falls short of the proof."""

import logging
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import qrlab
from benchmarks.measuring import (
    in_new_process,
    peak_megabytes,
    print_table,
    require_agreement,
    timed,
)
from qrlab.studies.phase import plane_tables

POINTS = 61
HORIZON = 8
# Each has four levels and three controls, and an optimum that jumps.
DIAMOND = """
levels: {p: 0, q: a, r: b, s: 1}
parameters: {a: 0, b: 0}
rotations:
  p: [{to: q, control: x}, {to: r, control: x}]
  q: {to: s, control: x}
  r: {to: s, control: y}
  s: {to: p, control: z}
start: p
end: s
"""
RING = """
levels: {p: 0, q: a, r: b, s: 1}
parameters: {a: 0, b: 0}
rotations:
  p: {to: q, control: x}
  q: {to: r, control: y}
  r: {to: s, control: y}
  s: {to: p, control: z}
start: p
end: s
"""
CASES = {"ring": (RING, (0, 1)), "diamond": (DIAMOND, (0, 3))}
RANDOM_MODELS = 20
SAMPLES = 100
SHORTFALL = 1e-8


def loaded(text: str) -> qrlab.Model:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.yaml")
        path.write_text(text)
        return qrlab.load_model(path)


def first_call(text: str, ends: tuple[float, float]) -> tuple[float, float, Any, int]:
    ranges = dict.fromkeys("ab", ends)
    seconds, (grid, jumps) = timed(lambda: plane_tables(loaded(text), HORIZON, ranges, POINTS))
    return seconds, peak_megabytes(), grid, len(jumps) // 2


def beside_a_loop(name: str) -> tuple[object, ...]:
    text, ends = CASES[name]
    seconds, megabytes, grid, jumps = in_new_process(first_call, text, ends)
    model = loaded(text)
    models = [model.with_parameters(a=a, b=b) for a, b in zip(grid["a"], grid["b"], strict=True)]
    loop, values = timed(lambda: [qrlab.optimise(each, HORIZON).value for each in models])
    require_agreement(values, grid["expected_return"], SHORTFALL, name)
    return name, jumps, seconds, megabytes, loop, loop / seconds


def random_model(generator: np.random.Generator) -> qrlab.Model:
    """Three or four levels in a ring, with other steps too, and two or three controls."""
    size, controls = int(generator.integers(3, 5)), int(generator.integers(2, 4))
    energies = generator.permutation(["a", "b", "0", "1"][:size]).tolist()
    rotations = {
        level: [
            {"to": target, "control": f"c{generator.integers(controls)}"}
            for target in generator.permutation(size).tolist()
            if target == (level + 1) % size or (target != level and generator.random() < 0.3)
        ]
        for level in range(size)
    }
    ends = dict(zip(("start", "end"), generator.integers(size, size=2).tolist(), strict=True))
    levels = {"levels": dict(enumerate(energies)), "parameters": {"a": 0, "b": 0}}
    return loaded(yaml.safe_dump({**levels, "rotations": rotations, **ends}))


def shortfalls() -> tuple[object, ...]:
    generator = np.random.default_rng(2027)
    found = []
    for _ in range(RANDOM_MODELS):
        model, horizon = random_model(generator), int(generator.integers(3, 51))
        grid = qrlab.sweep(model, horizon, dict.fromkeys("ab", (-1, 2)))
        for row in grid.sample(SAMPLES, random_state=generator).itertuples():
            best = qrlab.optimise(model.with_parameters(a=row.a, b=row.b), horizon)
            if best.status == "certified":
                found.append(best.value - row.expected_return)
    return RANDOM_MODELS, len(found), sum(each > SHORTFALL for each in found), max(found)


if __name__ == "__main__":
    logging.getLogger("qrlab").setLevel(logging.ERROR)
    print_table(
        f"A plane of {POINTS} × {POINTS} at N = {HORIZON} with its jumps, as a first call.",
        ("model", "jumps", "seconds", "peak memory (MB)", "loop (s)", "ratio"),
        map(beside_a_loop, CASES),
    )
    print_table(
        "Sampled points of random models' planes, against the certified maximum.",
        ("models", "certified points", f"short by over {SHORTFALL:g}", "largest shortfall"),
        [shortfalls()],
    )
