"""results/report.html: the verdicts, figures and provenance on one page that needs no network."""

import base64
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

_EXCERPT_ROWS = 60
_VERDICTS = {
    "not reproduced": "the formulas give something else",
    "qualified": "holds in part, or with a correction",
    "evidence only": "no finite N can settle it",
    "not checked": "these settings do not cover it",
    "confirmed": "holds in every case computed",
}


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    text = f"{value:.8g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 110 else f"{text[:20]}… ({len(text)} characters)"


def _excerpt(table: pd.DataFrame) -> dict[str, Any]:
    """A long table is shown by evenly spaced rows."""
    stride = 1 if len(table) <= 5 * _EXCERPT_ROWS else -(-len(table) // _EXCERPT_ROWS)
    rows = [[_cell(value) for value in row] for row in table[::stride].to_numpy(dtype=object)]
    return {"columns": list(table), "rows": rows, "length": len(table)}


def _figure(figure: Mapping[str, Any]) -> dict[str, str]:
    name, picture = figure["name"], figure["png"]
    caption = " ".join(figure["caption"].split()) or name
    title, _, text = caption.replace("\\", "").partition(". ")
    number = f"Figure {int(name[3:5])}. " if name.startswith("fig") else ""
    data = base64.b64encode(picture).decode()
    return {"name": name, "title": f"{number}{title}.", "text": text, "data": data}


def _study(
    study: Mapping[str, Any], tables: Mapping[str, Any], figures: list[dict[str, str]]
) -> dict[str, Any]:
    model, slug = study["model"], study["slug"]
    energies = [term["parameter"] if isinstance(term, dict) else term for term in model["energies"]]
    return {
        **study,
        "levels": list(zip(model["levels"], energies, strict=True)),
        "ends": [[model["levels"][level] for level in model[end]] for end in ("start", "end")],
        "optima": _excerpt(tables[f"study_{slug}_optima"].drop(columns=["model", "role"])),
        "figures": [f for f in figures if f["name"].rpartition("_")[0] == f"extra_study_{slug}"],
    }


def page(
    tables: Mapping[str, Any],
    figures: Sequence[Mapping[str, Any]],
    studies: Sequence[Mapping[str, Any]],
    settings: Mapping[str, Mapping[str, Any]],
    models: Sequence[Mapping[str, Any]],
) -> dict[str, str]:
    claims = tables["claims"].to_dict("records")
    drawn = [_figure(figure) for figure in figures]
    versions: dict[str, set[str]] = {}
    for table in tables.values():
        for library, version in getattr(table, "attrs", {}).get("versions", {}).items():
            versions.setdefault(library, set()).add(version)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["as_setting"] = lambda value: json.dumps(value, ensure_ascii=False)
    evidence = sorted({name for claim in claims for name in claim["evidence"].split()})
    html = environment.get_template("page.html").render(
        claims=claims,
        verdicts=_VERDICTS,
        counts=Counter(claim["verdict"] for claim in claims),
        paper_figures=[f for f in drawn if f["name"].startswith("fig")],
        extra_figures=[f for f in drawn if not f["name"].startswith(("fig", "extra_study_"))],
        table1=_excerpt(tables["table1_classes"]),
        table1_paths=sum(tables["table1_classes"]["multiplicity"].tolist()),
        evidence={name: _excerpt(tables[name]) for name in evidence},
        studies=[_study(study, tables, drawn) for study in studies],
        versions={library: ", ".join(sorted(used)) for library, used in sorted(versions.items())},
        hardware=tables["fig10_timings"]["hardware"].iloc[0],
        settings=settings,
    )
    return {"html": html}
