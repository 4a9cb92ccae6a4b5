"""What the project adds to the paper: the figures and findings of each topic in news.html."""

from collections.abc import Mapping, Sequence
from typing import Any

Record = Mapping[str, Any]

# Each topic's anchor, its title, and how the names of its tables begin.
_TOPICS = (
    ("long-horizon", "The long horizon", ("long_optima", "long_thresholds", "long_plane")),
    ("conjecture", "The conjecture", ("long_shares",)),
    ("learners", "Learners", ("learners_",)),
    ("variants", "The ladder, V and Λ", ("variants_track",)),
    ("certificates", "Proved maxima", ()),
)


def topics(
    stems: Sequence[str], figures: Sequence[Record], claims: Sequence[Record]
) -> list[dict[str, Any]]:
    """A topic has the figures that draw its tables, and the claims that rest on them."""

    def among(names: Sequence[str], beginnings: tuple[str, ...]) -> bool:
        return any(name.startswith(beginnings) for name in names)

    return [
        {
            "anchor": anchor,
            "title": title,
            "figures": [f for f in figures if among(f["tables"], own) and f["number"] is None],
            "claims": [claim for claim in claims if among(claim["evidence"].split(), own)],
        }
        for anchor, title, own in _TOPICS
        if among(stems, own) or not own
    ]
