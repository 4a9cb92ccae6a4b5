"""The audit: every claim judged from the tables, as a table, Markdown and CSV."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from qrlab.paper.claims import complexity, formulas, four_level, qubits, qutrit
from qrlab.paper.claims.claim import NOT_CHECKED, Claim, NotCoveredError


def all_claims() -> list[Claim]:
    """The claims that the modules define, alone or in lists, in the order of the paper."""
    defined = [
        item
        for module in (formulas, qubits, qutrit, four_level, complexity)
        for value in vars(module).values()
        for item in (value if isinstance(value, list) else [value])
        if isinstance(item, Claim)
    ]
    return sorted(defined, key=lambda claim: [*map(int, re.findall(r"\d+", claim.section))])


def judged(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    rows = []
    for claim in all_claims():
        try:
            computed, verdict = claim.judge(*(tables[name] for name in claim.evidence.split()))
        except NotCoveredError as missing:
            computed, verdict = f"the settings lack {missing}", NOT_CHECKED
        stated = (claim.id, claim.section, claim.claim, claim.stated)
        rows.append((*stated, computed, verdict, claim.evidence, claim.criterion))
    columns = ["id", "section", "claim", "stated", "computed", "verdict", "evidence", "criterion"]
    return pd.DataFrame(rows, columns=columns)


def _markdown(claims: pd.DataFrame) -> str:
    def line(cells: Any) -> str:
        return "| " + " | ".join(re.sub(r"([|*<\\])", r"\\\1", cell) for cell in cells) + " |"

    counts = claims["verdict"].value_counts()
    return "\n".join(
        [
            "# The claims of arXiv:2604.13096, checked",
            "",
            ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + ".",
            "Each verdict follows from the named tables in `results/tables/` by its criterion.",
            "",
            line(claims.columns),
            line(["---"] * len(claims.columns)),
            *map(line, claims.to_numpy()),
            "",
        ]
    )


def audit(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    claims = judged(tables)
    # A spreadsheet would run a cell that starts like a formula.
    as_text = claims.replace(r"^([=+\-@])", r"'\1", regex=True)
    csv = as_text.to_csv(index=False, lineterminator="\n")
    return {"table": claims, "md": _markdown(claims), "csv": csv}
