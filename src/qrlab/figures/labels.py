"""The paper's notation, and numbers and names as figures write them."""

import math
from collections.abc import Collection
from os.path import commonprefix

import pandas as pd

from qrlab.figures.parts import ENERGIES
from qrlab.notation import scientific

SYMBOLS = {
    "x": "x",
    "y": "y",
    "z": "z",
    "x_plus": "x_+",
    "x_minus": "x_-",
    "x_prime": "x′",
    "eps": r"\varepsilon",
    "eps_prime": r"\varepsilon ′",
}
_MODEL_NAMES = {
    "qubit-closed": "closed chain",
    "qubit-antiperiodic": "anti-periodic chain",
    "qutrit-common": "qutrit, common",
    "four-level": "four levels",
}


def _cut(text: str, longest: int, among: Collection[str]) -> str:
    """Names that begin alike are shown from a little before the place where they part."""
    alike = [other for other in among if other[: longest - 1] == text[: longest - 1]]
    if len(text) > longest and len(alike) > 1:
        shared = commonprefix(alike)  # noqa: RUF071 (these are no paths)
        text = "…" + text[len(shared) - longest // 2 :]
    return text if len(text) <= longest else text[: longest - 1] + "…"


def escaped_label(text: str, longest: int = 40, among: Collection[str] = ()) -> str:
    """A user's text, safe from mathtext and from the legend's rule that hides a leading _.

    It is cut to length, unless it would then look like another of the names `among`.
    """
    short = _cut(text, longest, among)
    if any(_cut(other, longest, among) == short for other in among if other != text):
        short = text
    escaped = short.replace("$", r"\$")
    return f" {escaped}" if short.startswith("_") else escaped


def symbol(name: str, optimal: bool = False, among: Collection[str] = ()) -> str:
    """A control's or an energy's label, starred if it is the optimal value."""
    if name in SYMBOLS:
        star = r"^{\ast}" if optimal else ""
        return f"${SYMBOLS[name]}{star}$"
    star = "*" if optimal else ""
    return escaped_label(name, 20, among) + star


def model_name(name: str) -> str:
    return _MODEL_NAMES.get(name, escaped_label(name))


def energies_label(rows: pd.DataFrame, digits: int = 4) -> str:
    """The energies that the rows share, as in "ε = 0.5, ε′ = 1"."""
    known = [name for name in ENERGIES if name in rows and rows[name].notna().all()]
    return ", ".join(f"${SYMBOLS[name]} = {rows[name].iloc[0]:.{digits}g}$" for name in known)


def power_of_ten(exponent: float) -> str:
    return f"$10^{{{round(exponent)}}}$"


def number(value: float, digits: int = 5) -> str:
    return scientific(f"{value:.{digits}g}", power_of_ten)


def horizon_label(horizon: int) -> str:
    exponent = math.log10(horizon)
    is_large_power_of_ten = exponent in range(4, 13)
    return f"$N$ = {power_of_ten(exponent) if is_large_power_of_ten else horizon}"
