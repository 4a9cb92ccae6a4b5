"""results/report.html: the findings, figures and audit on one page that needs no network."""

import base64
import json
import re
import shlex
import struct
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from qrlab.report.excerpts import excerpt
from qrlab.report.explorer import MODEL_TITLES, explorer_data
from qrlab.report.news import topics
from qrlab.report.typeset import number, typeset

Record = Mapping[str, Any]
Tables = Mapping[str, pd.DataFrame]

_FOLDER = Path(__file__).parent
_VERDICTS = {
    "confirmed": "holds in every case computed",
    "qualified": "holds in part, or with a correction",
    "not reproduced": "the paper’s formulas give something else",
    "evidence only": "no finite N can settle it",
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


def _figure(figure: Record) -> dict[str, Any]:
    """A caption's first sentence is its title."""
    name, png = figure["name"], figure["png"]
    caption = re.sub(r"\\(.)|``", r"\1", " ".join(figure["caption"].split()))
    title, _, text = caption.partition(". ")
    numbered = re.match(r"fig(\d+)_", name)
    return {
        **figure,
        "number": int(numbered[1]) if numbered else None,
        "title": title.removesuffix("."),
        "text": text,
        "data": base64.b64encode(png).decode(),
        "size": struct.unpack(">II", png[16:24]),
        "command": shlex.join(["./reproduce", figure["target"]]),
    }


def _study(study: Record, tables: Tables, figures: Sequence[Record]) -> dict[str, Any]:
    model, stem = study["model"], f"study_{study['slug']}"
    energies = [term["parameter"] if isinstance(term, dict) else term for term in model["energies"]]
    skipped = tables.get(f"{stem}_notes")
    limit = tables.get(f"{stem}_limit")
    return {
        **study,
        "stem": stem,
        "levels": list(zip(model["levels"], energies, strict=True)),
        "ends": [[model["levels"][level] for level in model[end]] for end in ("start", "end")],
        "notes": [*study["notes"], *([] if skipped is None else skipped["note"])],
        "optima": excerpt(tables[f"{stem}_optima"].drop(columns=["model", "role"])),
        "limit": [] if limit is None else limit.to_dict("records"),
        "figures": [f for f in figures if f["name"].rpartition("_")[0] == f"extra_{stem}"],
    }


def _differences(claims: Sequence[Record]) -> dict[str, list[Record]]:
    """The claims with a headline, by headline, and the gravest first."""
    grouped: dict[str, list[Record]] = {}
    for claim in sorted(claims, key=lambda claim: claim["verdict"] != "not reproduced"):
        if claim["headline"]:
            grouped.setdefault(claim["headline"], []).append(claim)
    return grouped


def _by_section(claims: Sequence[Record]) -> dict[str, list[Record]]:
    grouped: dict[str, list[Record]] = {}
    for claim in claims:
        section = re.split(r"[.,]", claim["section"])[0]
        title = f"Section {section}" if section.isdigit() else section.capitalize()
        topic = f": {_SECTIONS[section]}" if section in _SECTIONS else ""
        grouped.setdefault(title + topic, []).append(claim)
    return grouped


def _versions(tables: Tables) -> dict[str, str]:
    used: dict[str, set[str]] = {}
    for table in tables.values():
        for library, version in table.attrs.get("versions", {}).items():
            used.setdefault(library, set()).add(version)
    return {library: ", ".join(sorted(versions)) for library, versions in sorted(used.items())}


def _maxima_statuses(tables: Tables) -> Counter[str]:
    """How well each maximum in the paper's figures is established."""
    shown = [t for stem, t in tables.items() if re.fullmatch(r"fig\d+_(maxima|optima)", stem)]
    return Counter(status for t in shown for status in t["status"][t["role"] == "maximum"])


def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER), autoescape=True, undefined=StrictUndefined
    )
    filters: dict[str, Any] = {
        "as_setting": lambda value: json.dumps(value, ensure_ascii=False),
        "source": lambda name: (_FOLDER / name).read_text(encoding="utf-8"),
        "excerpt": excerpt,
        "number": number,
        "typeset": typeset,
    }
    environment.filters.update(filters)
    return environment


def page(
    tables: Tables,
    figures: Sequence[Record],
    studies: Sequence[Record],
    settings: Mapping[str, Record],
    models: Sequence[dict[str, Any]],
) -> dict[str, str]:
    """A figure that belongs to no other part of the page is shown among the further figures."""
    claims, drawn = tables["claims"].to_dict("records"), [_figure(figure) for figure in figures]
    news, own = (
        topics(list(tables), drawn, claims),
        [_study(study, tables, drawn) for study in studies],
    )
    placed = {figure["name"] for part in (*news, *own) for figure in part["figures"]}
    rest = [figure for figure in drawn if figure["name"] not in placed]
    template = _environment().get_template("page.html")
    html = template.render(
        tables=tables,
        claims=claims,
        verdicts=_VERDICTS,
        counts=Counter(claim["verdict"] for claim in claims),
        closed_forms=[claim for claim in claims if claim["id"].endswith("-return")],
        differences=_differences(claims),
        sections=_by_section(claims),
        maxima=_maxima_statuses(tables),
        paper_figures=[figure for figure in rest if figure["number"] is not None],
        further_figures=[figure for figure in rest if figure["number"] is None],
        news=news,
        model_titles=MODEL_TITLES,
        explorer=explorer_data(tables, studies, models),
        evidence=sorted({name for claim in claims for name in claim["evidence"].split()}),
        studies=own,
        versions=_versions(tables),
        settings=settings,
    )
    return {"html": html}
