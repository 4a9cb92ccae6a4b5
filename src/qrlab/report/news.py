"""What the project adds to the paper: the figures and findings of each topic in news.html."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Record = Mapping[str, Any]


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
