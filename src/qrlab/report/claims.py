"""The claims as the report shows them: each with its figures, its rows and its proof."""

import json
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from qrlab.report.proofs import anchor_of
from qrlab.report.tables import Record, Tables, excerpt

VERDICTS = {
    "confirmed": "holds in every case computed",
    "qualified": "holds in part, or with a correction",
    "not reproduced": "the paper’s formulas give something else",
    "not checked": "these settings do not cover it",
}
_SECTIONS = {
    "2": "the protocol",
    "4": "the closed qubit chain",
    "5": "the anti-periodic qubit chain",
    "6": "the qutrit",
    "7": "four levels",
    "8": "complexity",
    "9": "degeneracy",
    "10": "conclusions",
}


def _figures_of(claim: Record, figures: Sequence[Record]) -> list[Record]:
    """Those that draw its tables, and those of the paper that it points to."""
    pointed = re.search(r"Figures? (\d+(?:(?:, | and )\d+)*)", claim["pointer"])
    numbers = [int(digits) for digits in re.findall(r"\d+", pointed[1])] if pointed else []
    evidence = set(claim["evidence"].split())
    return [f for f in figures if f["number"] in numbers or evidence.intersection(f["tables"])]


def _evidence_of(claim: Record, tables: Tables) -> list[dict[str, Any]]:
    """Columns that are empty in the rows shown are left out. They belong to other models."""
    shown = []
    for name, numbers in zip_longest(claim["evidence"].split(), json.loads(claim["quoted_rows"])):
        rows = tables[name] if numbers is None else tables[name].iloc[numbers]
        filled = rows.loc[:, (rows.notna() & (rows != "")).any()]
        shown.append({"name": name, "is_quoted": numbers is not None, "rows": excerpt(filled)})
    return shown


def linked_claims(tables: Tables, figures: Sequence[Record]) -> list[dict[str, Any]]:
    linked = []
    for claim in tables["claims"].to_dict("records"):
        has_proof = claim["proof"] and claim["verdict"] != "not checked"
        links = {
            "figures": _figures_of(claim, figures),
            "tables": _evidence_of(claim, tables),
            "proof": anchor_of(claim["proof"]) if has_proof else "",
        }
        linked.append(claim | links)
    return linked


def differences(claims: Sequence[Record]) -> dict[str, list[Record]]:
    """The claims with a headline, by headline, and the gravest first."""
    grouped: dict[str, list[Record]] = {}
    for claim in sorted(claims, key=lambda claim: claim["verdict"] != "not reproduced"):
        if claim["headline"]:
            grouped.setdefault(claim["headline"], []).append(claim)
    return grouped


def by_section(claims: Sequence[Record]) -> dict[str, list[Record]]:
    grouped: dict[str, list[Record]] = {}
    for claim in claims:
        section = re.split(r"[.,]", claim["section"])[0]
        title = f"Section {section}" if section.isdigit() else section.capitalize()
        topic = f": {_SECTIONS[section]}" if section in _SECTIONS else ""
        grouped.setdefault(title + topic, []).append(claim)
    return grouped
