"""What the report is told about each figure and study, read off the rules."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qrlab.model.definition import from_record
from qrlab.model.graph import why_unreachable
from qrlab.pipeline.layout import PACKAGE, PROJECT, files_under
from qrlab.pipeline.models import OwnModel
from qrlab.pipeline.receipts import file_hashes

# In the order of the report.
PROOFS = {
    name: PROJECT / "docs" / f"{name}.md"
    for name in ("crossover", "theory", "qutrit", "conjecture", "table1", "certificate")
}


def proof_texts(with_paper: bool) -> dict[str, str]:
    """Studies rest on the certificate alone."""
    return {
        name: PROOFS[name].read_text("utf-8")
        for name in (PROOFS if with_paper else ["certificate"])
    }


def caption_name(path: str) -> str:
    """That of an output's file in workflow/captions. The studies share theirs."""
    return Path(path).stem.replace("extra_study_{study}", "study")


def listed_figures(
    drawings: Sequence[Any], by_study: Mapping[str, Sequence[Any]]
) -> list[dict[str, Any]]:
    """Each figure's name, caption, rule, target and tables."""
    jobs = [(rule, slug) for slug, own in {"": drawings, **by_study}.items() for rule in own]
    return [
        {
            "name": Path(path.format(study=slug)).stem,
            "caption": caption_name(path),
            "rule": rule.rule.name,
            "target": path.format(study=slug) if slug else rule.rule.name,
            "tables": [
                Path(p.format(study=slug)).stem for p in rule.input if str(p).endswith(".parquet")
            ],
        }
        for rule, slug in jobs
        for path in map(str, rule.output)
        if path.endswith(".png")
    ]


def captions_for(figures: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """Each caption's text, by its name. A figure that has none yet is shown without one."""
    paths = {PROJECT / "workflow" / "captions" / f"{figure['caption']}.rst" for figure in figures}
    return {
        path.stem: path.read_text("utf-8", "replace") for path in sorted(paths) if path.exists()
    }


def template_hashes() -> dict[str, str]:
    """Of the page's own files, and of the written proofs."""
    templates = [path for path in files_under(PACKAGE / "report") if not path.endswith(".py")]
    return file_hashes([*templates, *map(str, PROOFS.values())])


def summaries(studies: Mapping[str, OwnModel]) -> list[dict[str, Any]]:
    listed = []
    for slug, study in studies.items():
        horizons = sorted({study.settings["horizon"], *study.settings["horizons"]})
        reasons = [why for n in horizons if (why := why_unreachable(from_record(study.model), n))]
        about = {"title": study.model["name"], "slug": slug, "settings": study.settings}
        listed.append({**about, "model": study.model, "notes": reasons[-1:]})
    return listed
