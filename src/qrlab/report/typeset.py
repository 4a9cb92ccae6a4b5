"""Plain Unicode formulas, as claims and captions write them, set as HTML."""

import re

from markupsafe import Markup, escape

from qrlab.notation import scientific

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋"
_TO_BASELINE = str.maketrans(_RAISED + _LOWERED, "0123456789+−" * 2)
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿ"
_TOKEN = re.compile(
    # A power after a caret: ^(2c), ^−1.5 or ^N.
    rf"\^(?:\((?P<bracketed>[^()]*)\)|(?P<power>−?(?:\d+(?:\.\d+)?|[A-Za-zα-ω])))"
    rf"|(?P<raised>[{_RAISED}]+)|(?P<lowered>[{_LOWERED}]+)"
    # The lone letters of a name such as L-BFGS-B are no variables.
    r"|(?P<acronym>(?:[A-Z]+-)+[A-Z]+)"
    # A lone letter is a variable, unless it is a word or the V of the V system.
    rf"|(?P<variable>[α-ω]|(?<![{_LETTER}_'’])(?![aAIV])[A-Za-z](?![{_LETTER}_]))"
    # A line must not break at these.
    r"|(?P<relation> [=≈] )"
)


def _token(match: re.Match[str]) -> Markup:
    kind = match.lastgroup or ""
    text = match[kind]
    if kind == "variable":
        return Markup("<var>{}</var>").format(text)
    if kind in ("relation", "acronym"):
        return escape(text.replace(" ", "\N{NO-BREAK SPACE}"))
    if kind in ("raised", "lowered"):
        text = text.translate(_TO_BASELINE)
    tag = "sub" if kind == "lowered" else "sup"
    return Markup("<{0}>{1}</{0}>").format(tag, typeset(text))


def typeset(text: str) -> Markup:
    """Everything else in the text is escaped.

    >>> print(typeset("x₊ < N^(2c), a 10⁻⁹"))
    <var>x</var><sub>+</sub> &lt; <var>N</var><sup>2<var>c</var></sup>, a 10<sup>−9</sup>
    """
    parts = []
    position = 0
    for match in _TOKEN.finditer(text):
        parts += [escape(text[position : match.start()]), _token(match)]
        position = match.end()
    return Markup().join([*parts, escape(text[position:])])


def number(value: float, digits: int = 8) -> Markup:
    """A number as HTML, with a true minus sign and power of ten.

    >>> print(number(-2.5e-7), number(1e12), number(0.125))
    −2.5×10<sup>−7</sup> 10<sup>12</sup> 0.125
    """
    text = scientific(f"{value:.{digits}g}", lambda exponent: f"10<sup>{exponent}</sup>")
    return Markup(text.replace("-", "−"))
