"""What the project adds to the paper: the figures and findings of each topic in news.html."""

from collections.abc import Mapping, Sequence
from typing import Any

Record = Mapping[str, Any]

# Each topic's anchor and title, and how the names of its tables and of its claims begin.
_TOPICS = (
    (
        "long-horizon",
        "The long horizon",
        ("long_optima", "long_thresholds", "long_plane"),
        ("qutrit-threshold", "qutrit-feedback-removed"),
    ),
    ("conjecture", "The conjecture", ("long_shares",), ("conjecture",)),
    ("learners", "Learners", ("learners_",), ("learners-",)),
    ("variants", "The ladder, V and Λ", ("variants_",), ("qutrit-variants",)),
    ("certificates", "Proved maxima", (), ()),
)


def topics(
    stems: Sequence[str], figures: Sequence[Record], claims: Sequence[Record]
) -> list[dict[str, Any]]:
    """A topic has the figures that draw its tables. Without those tables it is left out."""

    def among(names: Sequence[str], beginnings: tuple[str, ...]) -> bool:
        return any(name.startswith(beginnings) for name in names)

    return [
        {
            "anchor": anchor,
            "title": title,
            "figures": [f for f in figures if among(f["tables"], own) and f["number"] is None],
            "claims": [claim for claim in claims if claim["id"].startswith(ids)],
        }
        for anchor, title, own, ids in _TOPICS
        if among(stems, own) or not own
    ]
