"""The audit: every claim judged from the tables, as a table, Markdown and CSV.

`all_claims` imports every module here, `judge` hands one claim its tables, and `audit`, which
the pipeline calls, writes a row for each. The module `claim` shows how to write a claim.
"""

import json
import pkgutil
import re
from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from qrlab.paper.claims.claim import CLAIMS, Claim, Finding, NotCoveredError
from qrlab.paper.proofs.qutrit import is_complete
from qrlab.spreadsheets import csv_text

# Within a section, the claims of these modules come first, and the others' by name.
_FIRST = ("identities", "formulas", "qubits", "qutrit", "four_level", "complexity")


def _section_numbers(claim: Claim) -> list[int]:
    """[4, 2] for section 4.2. The abstract has none, and so sorts first."""
    return [int(digits) for digits in re.findall(r"\d+", claim.section)]


def all_claims() -> list[Claim]:
    """Every claim, in the order of the paper's sections."""
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    claims = []
    # The module `claim` has only an example.
    for name in dict.fromkeys([*_FIRST, *(name for name in found if name != "claim")]):
        claims += CLAIMS[import_module(f"{__package__}.{name}").__name__]
    return sorted(claims, key=_section_numbers)


def judge(claim: Claim, tables: Mapping[str, pd.DataFrame]) -> Finding:
    """The claim's finding, from tables by name."""
    evidence = [tables[name] for name in claim.evidence]
    try:
        return claim.judge(*evidence)
    except NotCoveredError as missing:
        return Finding(f"The settings lack {missing}.", "not checked")


def _has_unproved_optimum(table: pd.DataFrame) -> bool:
    if "status" not in table:
        return False
    # A rival is never proved, and no verdict rests on one.
    rows = table[table["role"] != "rival"] if "role" in table else table
    return bool(rows["status"].isin(["search", "bounded"]).any())


def basis(claim: Claim, verdict: str, tables: Mapping[str, pd.DataFrame]) -> str:
    """What the verdict rests on. For a claim that is not checked, what one would have rested on."""
    evidence = [tables[name] for name in claim.evidence]
    theorem = claim.theorem(*evidence) if callable(claim.theorem) else claim.theorem
    has_gap = "qutrit_proof" in claim.evidence and not is_complete(tables["qutrit_proof"])
    if verdict == theorem and not has_gap:
        return "proved"
    return claim.basis or ("search" if any(map(_has_unproved_optimum, evidence)) else "computed")


def _quoted_rows(found: Finding) -> str:
    """As JSON: a list of row numbers, or null for all, for each table of the evidence."""
    return json.dumps(found.quoted, separators=(",", ":"))


def _row(claim: Claim, tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    found = judge(claim, tables)
    return {
        "id": claim.id,
        "section": claim.section,
        "claim": claim.claim,
        "stated": claim.stated,
        "computed": found.computed,
        "verdict": found.verdict,
        "evidence": " ".join(claim.evidence),
        "criterion": claim.criterion,
        "pointer": claim.pointer,
        "headline": claim.headline if found.verdict in ("qualified", "not reproduced") else "",
        "basis": basis(claim, found.verdict, tables),
        "proof": claim.proof,
        "quoted_rows": _quoted_rows(found),
    }


def judged(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame([_row(claim, tables) for claim in all_claims()])


def _markdown_row(cells: Iterable[str]) -> str:
    escaped = [re.sub(r"([|*<\\])", r"\\\1", cell) for cell in cells]
    return "| " + " | ".join(escaped) + " |"


def _markdown(claims: pd.DataFrame) -> str:
    counts = claims["verdict"].value_counts()
    linked = claims.replace({"proof": r"([^#]+).*"}, r"[\1](../\g<0>)", regex=True)
    return "\n".join(
        [
            "# The claims of arXiv:2604.13096, checked",
            "",
            ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + ".",
            "Each verdict follows from the named tables in `results/tables/` by its criterion.",
            "The claims are in our words; `docs/audit.md` gives the method and its limits.",
            "",
            _markdown_row(claims.columns),
            _markdown_row(["---"] * len(claims.columns)),
            *map(_markdown_row, linked.to_numpy()),
            "",
        ]
    )


def audit(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    claims = judged(tables)
    for_reading = claims.drop(columns="quoted_rows")
    return {"table": claims, "md": _markdown(for_reading), "csv": csv_text(for_reading)}
