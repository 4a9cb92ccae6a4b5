"""`optimise` on two threads and on one, beside the most that this machine's second core gives."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

import qrlab
from benchmarks.measuring import median_seconds, print_table
from benchmarks.miss_rate import random_model
from benchmarks.witnesses import model_of

CASES = (("unrestricted", 30), ("unrestricted", 1000), ("sparse", 1000))


def measure(kind: str, horizon: int, pool: ProcessPoolExecutor) -> tuple[object, ...]:
    model = model_of(random_model(kind, 12, np.random.default_rng(5)))
    one, two = (partial(qrlab.optimise, model, horizon, threads=count) for count in (1, 2))

    def side_by_side() -> None:
        for future in [pool.submit(one), pool.submit(one)]:
            future.result()

    alone, shared, twice = median_seconds(one, two, side_by_side, repeats=5)
    return kind, horizon, alone, alone / shared, 2 * alone / twice


if __name__ == "__main__":
    with ProcessPoolExecutor(2, get_context("forkserver")) as pool:
        print_table(
            "Twelve levels. The ceiling is from two processes, each with a search of its own.",
            ("model", "N", "seconds on one thread", "one thread over two", "its ceiling"),
            (measure(kind, n, pool) for kind, n in CASES),
        )
