"""results/report.html: the findings, figures and audit on one page that needs no network."""

import base64
import json
import math
import re
import shlex
import struct
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from qrlab.figures.idle import is_idle, without_idle
from qrlab.model.names import sweep_columns
from qrlab.report.explorer import MODEL_TITLES, explorer_data
from qrlab.report.typeset import number, typeset

Tables = Mapping[str, pd.DataFrame]
Record = Mapping[str, Any]

_FOLDER = Path(__file__).parent
_VERDICTS = {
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
# Chosen by eye.
_MOST_ROWS = 120
_LONGEST_CELL = 110


class _Topic(NamedTuple):
    anchor: str
    title: str
    # How the names of its tables, and the ids of its claims, begin.
    table_prefixes: tuple[str, ...] = ()
    claim_prefixes: tuple[str, ...] = ()


_TOPICS = (
    _Topic(
        "long-horizon",
        "The long horizon",
        ("long_optima", "long_thresholds", "long_plane"),
        ("qutrit-threshold", "qutrit-feedback-removed"),
    ),
    _Topic("conjecture", "The conjecture", ("long_shares", "kept_classes"), ("conjecture",)),
    _Topic("learners", "Learners", ("learners_",), ("learners-",)),
    _Topic("variants", "The ladder, V and Λ", ("variants_",), ("qutrit-variants",)),
    _Topic("certificates", "Proved maxima"),
)


def _has_table(topic: _Topic, table_names: Sequence[str]) -> bool:
    return any(name.startswith(topic.table_prefixes) for name in table_names)


def topics(
    table_names: Sequence[str], figures: Sequence[Record], claims: Sequence[Record]
) -> list[dict[str, Any]]:
    """A topic has the figures that draw its tables. Without those tables it is left out."""
    not_in_paper = [figure for figure in figures if figure["number"] is None]
    return [
        {
            "anchor": topic.anchor,
            "title": topic.title,
            "figures": [figure for figure in not_in_paper if _has_table(topic, figure["tables"])],
            "claims": [claim for claim in claims if claim["id"].startswith(topic.claim_prefixes)],
        }
        for topic in _TOPICS
        if not topic.table_prefixes or _has_table(topic, table_names)
    ]


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float):
        return number(value)
    if isinstance(value, Markup):
        return value
    text = str(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:20]}… ({len(text)} characters)"


def excerpt(table: pd.DataFrame) -> dict[str, Any]:
    """A long table is shown by evenly spaced rows, at most half of `_MOST_ROWS`."""
    stride = 1 if len(table) <= _MOST_ROWS else math.ceil(2 * len(table) / _MOST_ROWS)
    rows = [[_cell(value) for value in row] for row in table[::stride].to_numpy(dtype=object)]
    return {"columns": list(table), "rows": rows, "length": len(table)}


def _figure(figure: Record) -> dict[str, Any]:
    """A caption's first sentence is its title."""
    png = figure["png"]
    # Captions are reStructuredText. Drop its backslashes and double backquotes.
    caption = re.sub(r"\\(.)|``", r"\1", " ".join(figure["caption"].split()))
    title, _, text = caption.partition(". ")
    numbered = re.match(r"fig(\d+)_", figure["name"])
    return {
        **figure,
        "number": int(numbered[1]) if numbered else None,
        "title": title.removesuffix("."),
        "text": text,
        "data": base64.b64encode(png).decode(),
        # The header holds the width and height at a fixed place.
        "size": struct.unpack(">II", png[16:24]),
        "command": shlex.join(["./reproduce", figure["target"]]),
    }


def _shown_optima(optima: pd.DataFrame, controls: Sequence[str]) -> pd.DataFrame:
    """An idle control has no value to show, and does not count towards the degeneracy."""
    return without_idle(optima, controls).drop(columns=["model", "role", "degeneracy"])


def _shown_crossovers(table: pd.DataFrame | None, model: Record) -> dict[str, Any] | None:
    if table is None:
        return None
    names = sweep_columns(model["controls"], dict(model["parameters"]))
    at = [row[names.parameters[row["varied"]]] for row in table.to_dict("records")]
    controls = {own: table[own].mask(is_idle(table, name)) for name, own in names.controls.items()}
    shown = table.assign(**controls)[["varied", "side", *controls, "expected_return", "status"]]
    places = pd.Series([number(value, 10) for value in at], table.index, dtype=object)
    shown.insert(1, "at", places, allow_duplicates=True)
    return excerpt(shown)


def _study(study: Record, tables: Tables, figures: Sequence[Record]) -> dict[str, Any]:
    model = study["model"]
    stem = f"study_{study['slug']}"
    energies = [
        next(iter(term.values())) if isinstance(term, dict) else term for term in model["energies"]
    ]
    graph = tables[f"{stem}_graph"]
    notes = list(study["notes"])
    if f"{stem}_notes" in tables:
        notes.extend(tables[f"{stem}_notes"]["note"])
    limit = tables.get(f"{stem}_limit")
    return {
        **study,
        "stem": stem,
        "levels": list(zip(model["levels"], energies, strict=True)),
        "ends": [[model["levels"][level] for level in model[end]] for end in ("start", "end")],
        "probabilities": graph[graph["probability"] != ""].to_dict("records"),
        "notes": list(dict.fromkeys(notes)),
        "optima": excerpt(_shown_optima(tables[f"{stem}_optima"], model["controls"])),
        "crossovers": _shown_crossovers(tables.get(f"{stem}_crossovers"), model),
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
    statuses: Counter[str] = Counter()
    for stem, table in tables.items():
        if re.fullmatch(r"fig\d+_(maxima|optima)", stem):
            statuses.update(list(table["status"][table["role"] == "maximum"]))
    return statuses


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
    with_paper = "claims" in tables
    claims = tables["claims"].to_dict("records") if with_paper else []
    drawn = [_figure(figure) for figure in figures]
    news = topics(list(tables), drawn, claims)
    study_sections = [_study(study, tables, drawn) for study in studies]
    placed = {figure["name"] for part in news + study_sections for figure in part["figures"]}
    rest = [figure for figure in drawn if figure["name"] not in placed]
    template = _environment().get_template("page.html")
    html = template.render(
        with_paper=with_paper,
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
        studies=study_sections,
        versions=_versions(tables),
        settings=settings,
    )
    return {"html": html}
