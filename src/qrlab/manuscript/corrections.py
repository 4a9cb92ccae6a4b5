"""corrections.md: for each statement that the audit does not confirm, what would be right."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd


class Correction(NamedTuple):
    # The sentence is offered only with this verdict.
    verdict: str
    topic: str
    # Every place where the paper makes the statement.
    places: str
    # A key in braces stands for that number.
    sentence: str
    # What the sentence needs beyond the claim's own basis.
    caveat: str = ""
    # What the paper has, where the audit's short form would not be clear by itself.
    stated: str = ""


_STANDARD_ENERGIES = "For four levels it needs 0 ≤ ε, ε′ ≤ 1."
_BY_CLAIM = {
    "crossover-position": Correction(
        "not reproduced",
        "Where the optima cross",
        "Figure 9, caption",
        "At N = 8 and ε′ = 1, two optimal policies coexist at ε* ≈ {crossover-eps}.",
    ),
    "crossover-value": Correction(
        "not reproduced",
        "The return there",
        "Figure 9, caption",
        "At that crossover the maximum is J* ≈ {crossover-return}.",
        "That value is a certified maximum, and the paper's is excluded.",
    ),
    "normalisation": Correction(
        "qualified",
        "The paths' probabilities",
        "Section 2, after (2.5) and where J is defined; section 3, last paragraph",
        "With both ends fixed, the probabilities (2.5) add up to the chance of arriving, and J is "
        "not conditioned on arrival.",
        stated="a probability on the paths with fixed ends",
    ),
    "closed-scaling": Correction(
        "qualified",
        "The closed chain's controls",
        "Section 4.2, first and third items; section 5, third item",
        "Both optimal controls tend to 0 as (ln N)/(2N).",
    ),
    "antiperiodic-pinned": Correction(
        "qualified",
        "The pinned control",
        "Section 5, the paragraph on Figure 2 and all three items; section 8.4, twice in the "
        "paragraph after the conjecture",
        "For large N one control is exactly 1: x₊ if N is odd, and x₋ if N is even.",
    ),
    "qutrit-feedback-removed": Correction(
        "qualified",
        "The qutrit's feedback",
        "Section 6.3, last paragraph",
        "For ε > 1, z* tends to 0, and the paths with feedback drop out once ε passes a second "
        "threshold, at (e − 2)/(3 − e) for large N.",
    ),
    "qutrit-soft-region": Correction(
        "qualified",
        "The qutrit's controls",
        "Section 8.4: the numerical evidence, after (8.5), before (8.7), and the first caveat",
        "At ε = 0.75 the optimum has x, z ≤ κ/N with κ = O(ln N), though for no fixed κ, and the "
        "bound (8.6) still vanishes.",
    ),
    "conjecture": Correction(
        "qualified",
        "The conjecture",
        "Abstract; section 8.4, first paragraph and the conjecture's first sentence",
        "As N grows, classes of at most N^O(ln N) paths come to carry J*, and the exponentially "
        "large ones fade.",
        _STANDARD_ENERGIES,
    ),
    "conjecture-few-classes": Correction(
        "qualified",
        "The few classes",
        "Section 1; section 8.4, first paragraph and the conjecture's second sentence",
        "A few classes carry the optimum, and suffice to find it if the controls are confined as "
        "in (8.5), with κ of order ln N.",
        _STANDARD_ENERGIES,
    ),
}
_BASES = {
    "proved": "Proved",
    "computed": "Computed in finitely many cases",
    "search": "A search result",
}


def _as_markdown(text: str) -> str:
    return re.sub(r"([*_<\\^])", r"\\\1", text)


def _rests_on(claim: Mapping[str, Any]) -> str:
    where = f"`{claim['proof'].partition('#')[0]}`" if claim["basis"] == "proved" else ""
    tables = ", ".join(f"`{name}`" for name in claim["evidence"].split())
    return f"{_BASES[claim['basis']]}: {where or tables}."


def _entry(claim: Mapping[str, Any], numbers: Mapping[str, str]) -> str:
    """Without a sentence that fits these tables, the audit's own finding stands in."""
    section = claim["section"]
    place = f"Section {section}" if section[0].isdigit() else section.capitalize()
    found = Correction(claim["verdict"], claim["id"], f"{place}, {claim['pointer']}", "")
    own = _BY_CLAIM.get(claim["id"], found)
    keys = re.findall(r"\{(.*?)\}", own.sentence)
    fits = own.sentence and own.verdict == claim["verdict"] and all(key in numbers for key in keys)
    if fits:
        sentence = re.sub(r"\{(.*?)\}", lambda key: numbers[key[1]], own.sentence)
        offer = f"We suggest: “{sentence}” {own.caveat}".strip()
    else:
        offer = f"We find: {claim['computed']}"
    stated = _as_markdown(f"The paper has {own.stated or claim['stated']}. {own.places}.")
    return f"**{own.topic}.** {stated}  \n{_as_markdown(offer)} {_rests_on(claim)}"


def corrections(claims: pd.DataFrame, numbers: Mapping[str, str]) -> str:
    """`numbers` has the default keys alone, since a user's key may quote anything."""
    differing = claims[claims["verdict"].isin(["qualified", "not reproduced"])]
    gravest_first = differing.sort_values("verdict", kind="stable").to_dict("records")
    unchecked = claims["id"][claims["verdict"] == "not checked"]
    parts = [
        "# Suggested corrections to arXiv:2604.13096",
        f"Of {len(claims)} statements, we confirm {(claims['verdict'] == 'confirmed').sum()}. For "
        "each that differs, here are its places, a sentence that would hold, and what that rests "
        "on. The proofs and tables are in qrlab's sources and in its `report.html`.",
        *(_entry(claim, numbers) for claim in gravest_first),
    ]
    if len(unchecked):
        parts.append(f"Not checked with these settings: {', '.join(unchecked)}.")
    return "\n\n".join(parts) + "\n"
