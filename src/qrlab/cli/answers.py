"""The commands that take several horizons: the table of optima, and the figure."""

import os
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import qrlab
from qrlab.cli.printing import MISS_RATE, Answer, short_controls
from qrlab.cli.problem import given_model, typed_name
from qrlab.errors import InputError, shown
from qrlab.model.names import columns_by_control
from qrlab.pipeline.files import write_whole

_FORMATS = (".png", ".pdf", ".svg")


def optima(arguments: Namespace) -> Answer:
    model = given_model(arguments)
    horizons = typed_name(arguments.horizon)
    table = qrlab.optima(model, horizons, certify=not arguments.no_certify, effort=arguments.effort)
    records = table.astype(object).where(table.notna(), None).to_dict("records")
    controls = columns_by_control(model.controls).values()
    rows: list[Sequence[object]] = [
        ("N", *model.controls, "J", "upper bound", "status", "degeneracy")
    ]
    for record in records:
        # The bound is printed in full, since rounding it could take it below the maximum.
        bound = "none" if record["upper_bound"] is None else repr(record["upper_bound"])
        policy = short_controls([record[column] for column in controls])
        judgement = bound, record["status"], record["degeneracy"]
        rows.append((record["horizon"], *policy, record["expected_return"], *judgement))
    is_searched = (table["status"] == "search").any()
    remark = f"A search result is not proved, and may miss a narrow peak.\n{MISS_RATE}"
    return Answer(records, [rows], remark if is_searched else "")


def plot(arguments: Namespace) -> Answer:
    output = Path(arguments.output)
    suffix = output.suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"--output is {shown(arguments.output)}. End it in .png, .pdf or .svg")
    # Through a link, it is the file at its end that is meant.
    target = Path(os.path.realpath(output))
    is_protected = os.access(target, os.F_OK) and (
        target.is_dir() or not os.access(target, os.W_OK)
    )
    if is_protected or not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {output}. Name a file and folder that you can write to")
    # A notebook exports its own backend, which may not be installed here. We need none.
    os.environ.pop("MPLBACKEND", None)
    from qrlab.figures.saving import rendered

    problem = given_model(arguments), typed_name(arguments.horizon)
    [content] = rendered(lambda: qrlab.plot(*problem), [suffix.removeprefix(".")]).values()
    write_whole(target, content)
    return Answer({"output": str(output)}, remark=f"Wrote {output}")
