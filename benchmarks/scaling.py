"""How time grows with the batch, the horizon and the levels, and the memory of a large batch."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import qrlab
from benchmarks.measuring import (
    in_new_process,
    median_seconds,
    peak_megabytes,
    print_table,
    require_agreement,
    timed,
)


def nanoseconds_each(model: qrlab.Model, horizon: int, count: int, repeats: int = 7) -> float:
    policies = np.random.default_rng(0).random((count, len(model.controls)))
    batch = partial(qrlab.expected_return, model, horizon, policies, threads=1)
    few = qrlab.expected_return(model, horizon, policies[:5])
    require_agreement(batch()[:5], few, 1e-13, "the kernel and NumPy")
    return median_seconds(batch, repeats=repeats)[0] / count * 1e9


def ladders() -> Iterator[tuple[int, float, float]]:
    for size in (2, 3, 4, 8, 16, 32, 64):
        rotations = {i: [{"to": (i + 1) % size, "control": "xy"[i % 2]}] for i in range(size)}
        levels = {i: i / size for i in range(size)}
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "ladder.yaml")
            path.write_text(
                yaml.safe_dump({"levels": levels, "rotations": rotations, "start": 0, "end": 1})
            )
            each = nanoseconds_each(qrlab.load_model(path), 1000, 10**4, repeats=3)
        yield size, each / 1e3, each / size**3


def large_batch(count: int) -> tuple[float, float]:
    """Seconds, and the growth of peak memory beyond the output, loading the compiler included."""
    model, policies = qrlab.load_model("qutrit"), np.random.default_rng(0).random((count, 3))
    before = peak_megabytes()
    seconds, result = timed(partial(qrlab.expected_return, model, 100, policies))
    return seconds, peak_megabytes() - before - result.nbytes / 1e6


if __name__ == "__main__":
    qutrit = qrlab.load_model("qutrit")
    print_table(
        "10⁷ qutrit policies at N = 100, in a new process.",
        ("seconds", "memory beyond input and output (MB)"),
        [in_new_process(large_batch, 10**7)],
    )
    print_table(
        "The batch: qutrit, N = 100, one thread.",
        ("policies", "ns a policy"),
        ((f"1e{power}", nanoseconds_each(qutrit, 100, 10**power)) for power in range(4, 8)),
    )
    each = {power: nanoseconds_each(qutrit, 10**power, 10**5) for power in range(2, 13, 2)}
    print_table(
        "The horizon: qutrit, 10⁵ policies, one thread.",
        ("N", "ns a policy", "ns over log₁₀ N"),
        ((f"1e{power}", time, time / power) for power, time in each.items()),
    )
    print_table(
        "The levels: a cyclic ladder, N = 1000, 10⁴ policies, one thread.",
        ("levels d", "µs a policy", "ns over d³"),
        ladders(),
    )
