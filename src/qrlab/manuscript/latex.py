"""Text and numbers that plain pdflatex sets as they are."""

import re
import unicodedata

from qrlab.notation import scientific

_SYMBOLS = {
    **{sign: "\\" + sign for sign in "#%&"},
    # From the typewriter font, since the usual commands need one that a small TeX lacks.
    **{sign: rf"\texttt{{\char{ord(sign)}}}" for sign in '$"`'},
    "{": r"\{",
    "}": r"\}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "_": r"\textunderscore{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a line break or \item, a bracket or a star would be read as an option.
    **{sign: "{" + sign + "}" for sign in "[]*"},
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "’": "'",
    "–": "--",
    "—": "---",
}
_IN_FORMULAS = {
    "ε": r"\varepsilon",
    "φ": r"\varphi",
    "′": "{}'",
    "−": "-",
    "·": r"\cdot",
    "×": r"\times",
    "≤": r"\leq",
    "≥": r"\geq",
    "→": r"\to",
    "∞": r"\infty",
    "⟩": r"\rangle",
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    # LaTeX and Unicode spell these alike.
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].lower()
        for letter in "αβγδζηθικμνξπρστυχψω"
    },
    **{letter: "\\" + unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΦΨΩ"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character in _IN_FORMULAS:
        return rf"\ensuremath{{{_IN_FORMULAS[character]}}}"
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def latex_text(text: str) -> str:
    r"""Any text, in ASCII. A character that pdflatex lacks is given by its code.

    >>> print(latex_text(r"5% of \x_é, α, 中"))
    5\% of \textbackslash{}x\textunderscore{}\'{e}, \ensuremath{\alpha}, {[}U+4E2D{]}
    """
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text)))
    # Two hyphens would join into a dash.
    return escaped if "--" not in text else re.sub("-(?=-)", "-{}", escaped)


def latex_number(text: str) -> str:
    r"""For text and formulas alike. A plain positive number stays bare, for other macros to read.

    >>> print(*map(latex_number, ["2.069", "-0.5", "1.20e-7"]))
    2.069 \ensuremath{-0.5} \ensuremath{1.20\times 10^{-7}}
    """
    formula = scientific(text, "10^{{{}}}".format, r"\times ").replace("−", "-")
    return text if re.fullmatch(r"[\d.]+", formula) else rf"\ensuremath{{{formula}}}"
