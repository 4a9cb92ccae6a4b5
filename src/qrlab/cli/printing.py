"""A command's answer, as aligned text or as JSON."""

import json
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

Rows = Sequence[Sequence[object]]


@dataclass(frozen=True)
class Answer:
    data: Any
    # Printed one after another, a blank line between.
    tables: list[Rows] = field(default_factory=list)
    remark: str = ""
    status: int = 0


def listed(data: dict[str, Any]) -> Rows:
    return [(key.replace("_", " "), value) for key, value in data.items() if key != "note"]


def short_controls(policy: Any) -> list[str]:
    """Seven digits of each control's distance from the nearer of 0 and 1."""
    return [f"{x:.{7 + int(-math.log10(1 - x)) if x < 1 else 7}g}" for x in policy]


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
        print("\n\n".join(filter(None, [*map(_aligned, answer.tables), answer.remark])))
