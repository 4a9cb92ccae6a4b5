"""results/report.html: findings, figures, audit and proofs, on one page that needs no network."""

import base64
import json
import re
import shlex
import struct
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from qrlab.report.claims import VERDICTS, by_section, differences, linked_claims
from qrlab.report.explorer import MODEL_TITLES, explorer_data
from qrlab.report.proofs import font_css, typeset_proofs
from qrlab.report.studies import study_section
from qrlab.report.tables import Record, Tables, csv_address, excerpt, has_csv
from qrlab.report.typeset import number, typeset

_FOLDER = Path(__file__).parent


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
        "csv_address": csv_address,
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
    proofs: Mapping[str, str],
) -> dict[str, str]:
    """`proofs` has the Markdown of pages in docs/, by their stems.

    A figure that belongs to no other part of the page is shown among the further figures.
    """
    with_paper = "claims" in tables
    drawn = [_figure(figure) for figure in figures]
    claims = linked_claims(tables, drawn) if with_paper else []
    news = topics(list(tables), drawn, claims)
    study_sections = [study_section(study, tables, drawn) for study in studies]
    placed = {figure["name"] for part in news + study_sections for figure in part["figures"]}
    rest = [figure for figure in drawn if figure["name"] not in placed]
    environment = _environment()
    environment.globals["with_csv"] = {name for name, table in tables.items() if has_csv(table)}
    html = environment.get_template("page.html").render(
        with_paper=with_paper,
        tables=tables,
        claims=claims,
        verdicts=VERDICTS,
        counts=Counter(claim["verdict"] for claim in claims),
        closed_forms=[claim for claim in claims if claim["id"].endswith("-return")],
        differences=differences(claims),
        sections=by_section(claims),
        maxima=_maxima_statuses(tables),
        paper_figures=[figure for figure in rest if figure["number"] is not None],
        further_figures=[figure for figure in rest if figure["number"] is None],
        news=news,
        model_titles=MODEL_TITLES,
        explorer=explorer_data(tables, studies, models),
        proofs=typeset_proofs(proofs),
        font_css=font_css(),
        studies=study_sections,
        versions=_versions(tables),
        settings=settings,
    )
    return {"html": html}
