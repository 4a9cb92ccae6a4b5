"""Dashes and hyphens that are pasted from a document, where a number needs a minus."""

import unicodedata

from qrlab.errors import InputError, shown

# The keyboard's hyphen and the true minus sign. Both are read as a minus.
_MINUS_SIGNS = "-\N{MINUS SIGN}"
# Unicode has a category for dashes and hyphens, Pd, but puts these elsewhere.
_OTHER_DASHES = (
    "\N{SOFT HYPHEN}\N{HYPHEN BULLET}\N{MODIFIER LETTER MINUS SIGN}\N{SUPERSCRIPT MINUS}"
    "\N{SUBSCRIPT MINUS}\N{HEAVY MINUS SIGN}\N{BOX DRAWINGS LIGHT HORIZONTAL}"
)


def _is_dash(letter: str) -> bool:
    return letter in _MINUS_SIGNS + _OTHER_DASHES or unicodedata.category(letter) == "Pd"


def with_plain_dashes(text: str) -> str:
    """The text with the keyboard's hyphen for each dash."""
    if text.isascii():
        return text
    return "".join("-" if _is_dash(letter) else letter for letter in text)


def refuse_dashes(text: str, what: str) -> None:
    """Raise if a number holds a dash that is no minus. They look alike, so the message names it."""
    for letter in text:
        if _is_dash(letter) and letter not in _MINUS_SIGNS:
            name = f"{unicodedata.name(letter).lower()} (U+{ord(letter):04X})"
            raise InputError(
                f"{what} is {shown(text)}, whose {name} is not read as a minus. "
                f"Type - in its place, as in {shown(with_plain_dashes(text))}"
            )
