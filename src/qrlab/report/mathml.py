"""One LaTeX formula as MathML.

latex2mathml parses it. What it passes over in silence is refused here, and its operators are given
TeX's spacing, which a browser cannot work out from a flat row of symbols.
"""

import html
import re
import unicodedata
from functools import cache
from itertools import accumulate
from typing import Literal
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

# TeX's kinds of atom, as far as they decide the spacing. A separator is a relation or a comma too.
Kind = Literal["ordinary", "opening", "closing", "sign", "separator", "function", "space"]

_KINDS: dict[str, Kind] = {
    **dict.fromkeys("([{⟨⌈⌊", "opening"),
    **dict.fromkeys(")]}⟩⌉⌋", "closing"),
    **dict.fromkeys("+−±∓", "sign"),
    **dict.fromkeys(",;:=<>≤≥≠≈∼≃≡∝≪≫→←↔⇒⇔↦∈∉⊂⊆∪∩×·⋅∑∏∫", "separator"),
}
# Browsers put space round these, and TeX does not.
_TIGHT = frozenset("/|‖!.∞∂∇…∗")
_ACCENTS = frozenset("^˙¯~")
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_CHILD_COUNTS = {"mfrac": 2, "msub": 2, "msup": 2, "msubsup": 3, "mover": 2, "munder": 2}
# TeX's spaces after a function's name, and round a relation.
_THIN_SPACE = "0.167em"
_THICK_SPACE = "0.278em"
# Browsers misplace a power on a bracket of fixed size, and break no line inside a formula.
_UNSUPPORTED = re.compile(r"\\[bB]igg?[lrm]?(?![a-zA-Z])|\\begin|\\\\|&")


def _check_source(latex: str) -> None:
    if found := _UNSUPPORTED.search(latex):
        raise ValueError(rf"{found[0]} is not supported. Use \left and \right, and \qquad")
    depths = [0, *accumulate(1 if b == "{" else -1 for b in re.findall(r"(?<!\\)[{}]", latex))]
    if min(depths) < 0 or depths[-1] != 0:
        raise ValueError("its braces do not match")


def _check_element(element: Element) -> None:
    """latex2mathml keeps a command that it does not know as text."""
    if "\\" in (element.text or ""):
        raise ValueError(f"{element.text} is an unknown command")
    if len(element) != _CHILD_COUNTS.get(element.tag, len(element)):
        raise ValueError("an argument is missing")


def _script_capital(letter: str) -> str:
    try:
        return unicodedata.lookup(f"MATHEMATICAL SCRIPT CAPITAL {letter}")
    except KeyError:
        return unicodedata.lookup(f"SCRIPT CAPITAL {letter}")


def _mend_symbol(symbol: Element) -> None:
    """Make it what MathML Core needs, which has no alphabets but upright and italic."""
    # The asterisk of text is raised already, and would be a speck as a superscript.
    text = symbol.text = html.unescape(symbol.text or "").replace("*", "\N{ASTERISK OPERATOR}")
    variant = symbol.get("mathvariant", "normal")
    if variant == "script" and text.isupper():
        symbol.text = _script_capital(text)
        del symbol.attrib["mathvariant"]
    elif variant != "normal":
        raise ValueError(f"the font has no {variant} {text}")
    elif symbol.tag == "mtext":
        return
    elif len(text) > 1 and text.isalpha():
        symbol.tag, symbol.attrib = "mi", {}
    elif "Α" <= text <= "Ω":
        symbol.set("mathvariant", "normal")
    elif symbol.get("stretchy") == "true" or "minsize" in symbol.attrib:
        return
    elif text in _TIGHT:
        symbol.tag, symbol.attrib = "mi", {}
    elif text == ":":
        symbol.tag, symbol.attrib = "mo", {"lspace": _THICK_SPACE, "rspace": _THICK_SPACE}
    elif text in _KINDS:
        symbol.tag = "mo"
        if _KINDS[text] in ("opening", "closing"):
            symbol.set("stretchy", "false")


def _kind(element: Element) -> Kind:
    if element.tag in _SCRIPTED:
        return _kind(element[0])
    if element.tag == "mspace":
        return "space"
    if element.tag == "mrow" and len(element) and element[0].get("fence"):
        return "closing"
    text = element.text or ""
    if element.tag == "mi" and len(text) > 1:
        return "function"
    return _KINDS.get(text, "ordinary")


def _space_row(row: Element) -> None:
    """A sign with nothing to its left is unary, and a function's name stands clear of letters."""
    spaced: list[Element] = []
    before: Kind = "opening"
    for child in row:
        kind = _kind(child)
        follows_a_term = before in ("ordinary", "closing")
        if kind == "sign" and not follows_a_term:
            child.set("form", "prefix")
        starts_a_name = kind == "function" and follows_a_term and spaced[-1].text not in ("/", "|")
        if starts_a_name or (before == "function" and kind in ("ordinary", "function")):
            spaced.append(Element("mspace", width=_THIN_SPACE))
        spaced.append(child)
        before = kind
    row[:] = spaced


def _tighten_scripts(element: Element) -> None:
    for script in element[1:]:
        for operator in script.iter("mo"):
            operator.attrib.update(lspace="0", rspace="0")


def _mend(math: Element) -> None:
    elements = list(math.iter())
    for element in elements:
        _check_element(element)
        if element.text:
            _mend_symbol(element)
    for element in elements:
        if element.tag == "mrow":
            _space_row(element)
        elif element.tag in _SCRIPTED:
            _tighten_scripts(element)
        if element.tag == "mover" and element[1].text in _ACCENTS:
            element.set("accent", "true")


@cache
def mathml(latex: str, *, is_display: bool = False) -> Markup:
    """A `math` element for an HTML page. A formula that cannot be set raises ValueError.

    >>> print(mathml("r^N"))
    <math><mrow><msup><mi>r</mi><mi>N</mi></msup></mrow></math>
    """
    try:
        _check_source(latex)
        math = convert_to_element(latex, display="block" if is_display else "inline")
        _mend(math)
    # latex2mathml's exceptions have no base class of their own.
    except Exception as error:
        reason = str(error) or type(error).__name__
        raise ValueError(f"cannot typeset {latex.strip()}: {reason}") from error
    # A display is laid out by proofs.css, so that several formulas can share its line.
    math.attrib = {"displaystyle": "true"} if is_display else {}
    return Markup(tostring(math, encoding="unicode", method="html"))
