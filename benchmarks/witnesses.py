"""`optimise` at its defaults, on hard models for which a good policy is known."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import qrlab
from benchmarks.measuring import in_new_process, peak_megabytes, print_table, timed

WITNESSES = Path(__file__).resolve().parents[1] / "tests" / "data" / "witnesses.jsonl"
ALLOWED_SHORTFALL = 1e-8


def model_of(description: dict[str, Any]) -> qrlab.Model:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.yaml")
        path.write_text(json.dumps(description))
        return qrlab.load_model(path)


def measure(case: dict[str, Any]) -> tuple[Any, ...]:
    model = model_of(case["model"])
    seconds, best = timed(lambda: qrlab.optimise(model, case["horizon"]))
    reached = f"{best.reached} of {best.searches}"
    excess = best.value - case["value"]
    return case["name"], len(model.controls), seconds, peak_megabytes(), excess, reached


def rows(missed: list[str]) -> Iterator[tuple[Any, ...]]:
    for case in map(json.loads, WITNESSES.read_text().splitlines()):
        row = in_new_process(measure, case)
        if row[4] < -ALLOWED_SHORTFALL:
            missed.append(case["name"])
        yield row


if __name__ == "__main__":
    missed: list[str] = []
    print_table(
        "Each search is a first call, compiling included.",
        ("model", "controls", "seconds", "peak memory (MB)", "J less the witness's", "reached"),
        rows(missed),
    )
    if missed:
        raise SystemExit(f"The search falls short of the witness for {', '.join(missed)}")
