"""A command's answer, as aligned text or as JSON."""

import json
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from qrlab.model.definition import Model
from qrlab.model.graph import why_unreachable

Rows = Sequence[Sequence[object]]


@dataclass(frozen=True)
class Answer:
    """`--json` prints `data`. Otherwise the tables and the remark are printed, in that order.

    `status` is the exit status.
    """

    data: Any
    tables: list[Rows] = field(default_factory=list)
    remark: str = ""
    status: int = 0


def unreachable_note(model: Model, horizon: int) -> dict[str, str]:
    """The entry `note` of an answer, if no walk can arrive in this many steps."""
    reason = why_unreachable(model, horizon)
    return {"note": reason} if reason else {}


def labelled_rows(data: dict[str, Any]) -> Rows:
    """A row for each entry but the note, which has been logged as a warning."""
    return [(key.replace("_", " "), value) for key, value in data.items() if key != "note"]


def short_controls(policy: Any) -> list[str]:
    """Seven digits of each control's distance from the nearer of 0 and 1."""
    texts = []
    for control in policy:
        leading_nines = int(-math.log10(1 - control)) if control < 1 else 0
        texts.append(f"{control:.{7 + leading_nines}g}")
    return texts


def _cell(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _aligned(rows: Rows) -> str:
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return "\n".join(lines)


def show(answer: Answer, as_json: bool) -> None:
    # Exact multiplicities and fractions can be longer than Python prints by default.
    sys.set_int_max_str_digits(0)
    if as_json:
        print(json.dumps(answer.data, default=str))
    else:
        blocks = [_aligned(table) for table in answer.tables] + [answer.remark]
        print("\n\n".join(block for block in blocks if block))
