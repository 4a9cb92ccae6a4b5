"""The proved maximum: against MAiNGO, and the time and memory at the edge of the promised reach."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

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
from benchmarks.peers import by_squaring

RANDOM_MODELS = 20


def by_maingo(model: qrlab.Model, horizon: int, gap: float) -> float:
    import maingopy

    class Problem(maingopy.MAiNGOmodel):
        def get_variables(self) -> list[Any]:
            bounds, kind = maingopy.Bounds(0, 1), maingopy.VT_CONTINUOUS
            return [maingopy.OptimizationVariable(bounds, kind, name) for name in model.controls]

        def evaluate(self, controls: list[Any]) -> Any:
            result = maingopy.EvaluationContainer()
            result.objective = -by_squaring(model.name, controls, model.energies.tolist(), horizon)
            return result

    problem = Problem()
    solver = maingopy.MAiNGO(problem)
    options = {"epsilonA": gap, "epsilonR": 1e-9, "loggingDestination": 0, "writeResultFile": 0}
    for option, value in options.items():
        solver.set_option(option, value)
    if solver.solve() != maingopy.GLOBALLY_OPTIMAL:
        raise SystemExit("MAiNGO did not close its gap")
    return -float(solver.get_objective_value())


def first_call(source: str, horizon: int) -> tuple[float, float, float]:
    """Seconds, gap and peak megabytes, imports and compiling included."""
    seconds, best = timed(lambda: qrlab.optimise(qrlab.load_model(source), horizon))
    return seconds, best.upper_bound - best.value, peak_megabytes()


def against_maingo() -> tuple[float, ...]:
    model = qrlab.load_model("qutrit")
    ours = partial(qrlab.optimise, model, 16)
    other, value = timed(partial(by_maingo, model, 16, 1e-4))
    require_agreement(ours().value, value, 1e-4, "MAiNGO")
    require_agreement(ours().value, ours().upper_bound, 1e-9, "the certificate")
    [own], first = median_seconds(ours), in_new_process(first_call, "qutrit", 16)[0]
    return other, own, other / own, first, other / first


def dense_model(path: Path, controls: int, seed: int) -> str:
    """Four levels with every rotation allowed, which gives J its highest degree."""
    generator = np.random.default_rng(seed)
    names = iter(generator.permutation(np.arange(12) % controls).tolist())
    rotations = {
        i: [{"to": j, "control": f"c{next(names)}"} for j in range(4) if j != i] for i in range(4)
    }
    levels = dict(enumerate(generator.uniform(-1, 2, 4).tolist()))
    path.write_text(
        yaml.safe_dump({"levels": levels, "rotations": rotations, "start": 0, "end": 3})
    )
    return str(path)


def worst_of(title: str, sources: list[str], horizon: int) -> tuple[object, ...]:
    measured = [in_new_process(first_call, source, horizon) for source in sources]
    return title, horizon, *np.max(measured, axis=0)


if __name__ == "__main__":
    print_table(
        "The qutrit's maximum at N = 16: our gap is 10⁻⁹ and MAiNGO's 10⁻⁴.",
        ("MAiNGO (s)", "qrlab (s)", "ratio", "qrlab's first call (s)", "ratio"),
        [against_maingo()],
    )
    rows = [
        worst_of(name, [name], horizon)
        for name, horizon in (
            ("qutrit", 50),
            ("qutrit", 100),
            ("four-level", 100),
            ("four-level", 1000),
        )
    ]
    with tempfile.TemporaryDirectory() as folder:
        for count, horizon in ((1, 100), (2, 100), (3, 50)):
            files = [dense_model(Path(folder, f"{s}.yaml"), count, s) for s in range(RANDOM_MODELS)]
            title = f"worst of {RANDOM_MODELS} dense four-level models, controls: {count}"
            rows.append(worst_of(title, files, horizon))
    print_table(
        "`optimise` in a new process.", ("model", "N", "seconds", "gap", "peak memory (MB)"), rows
    )
