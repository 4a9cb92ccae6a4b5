"""What it costs that horizons help each other, as a share of their searches' time."""

import json
import logging
from pathlib import Path

import yaml

import qrlab
from benchmarks.measuring import print_table, timed
from benchmarks.plane import loaded
from qrlab.optimisation.carrying import with_neighbours_help

DATA = Path(__file__).resolve().parents[1] / "tests" / "data"
DECADES = [10**power for power in range(1, 7)]


def models() -> dict[str, qrlab.Model]:
    cases = [json.loads(line) for line in (DATA / "witnesses.jsonl").read_text().splitlines()]
    cases.append({"name": "carried-9", **json.loads((DATA / "carried.json").read_text())})
    texts = {case["name"]: yaml.safe_dump(case["model"], sort_keys=False) for case in cases}
    chosen = ("tied-ladder-6-at-20", "unrestricted-4-at-200", "ladder-8-at-50", "carried-9")
    built_in = {name: qrlab.load_model(name) for name in ("qubit-closed", "qutrit", "four-level")}
    return built_in | {name.partition("-at-")[0]: loaded(texts[name]) for name in chosen}


def cost(model: qrlab.Model, horizons: list[int]) -> tuple[float, int]:
    qrlab.optimise(model, 2, certify=False, effort=0.01)
    search, alone = timed(lambda: {n: qrlab.optimise(model, n, certify=False) for n in horizons})
    more, helped = timed(lambda: with_neighbours_help(model, alone))
    return more / search, sum(helped[n].value > alone[n].value for n in horizons)


if __name__ == "__main__":
    logging.getLogger("qrlab").setLevel(logging.ERROR)
    lists = {"2 to 12": [*range(2, 13)], "10 to 1e6": DECADES, "1000 and 1e6": [1000, 10**6]}
    print_table(
        "Added time over the searches' time, with no horizon certified, and the values raised.",
        ("model", *(heading for name in lists for heading in (f"N = {name}", "raised"))),
        (
            (name, *(cell for horizons in lists.values() for cell in cost(model, horizons)))
            for name, model in models().items()
        ),
    )
