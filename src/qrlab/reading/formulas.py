"""Arithmetic as a model file has it, such as `3 - 3*alpha`. It is read exactly, and never run.

    sum     = product { ("+" | "-") product }
    product = factor { ("*" | "/") factor }
    factor  = [ "+" | "-" ] ( number | name | "(" sum ")" )

Each message here goes on from a sentence that has quoted the formula.
"""

import re
import unicodedata
from collections.abc import Mapping
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from qrlab.errors import InputError, LimitError, shown
from qrlab.reading.dashes import with_plain_dashes
from qrlab.reading.numbers import real_number

# Room for a term for each of 64 parameters.
MAX_LENGTH = 1000
# Deeper than anyone writes, and well within Python's limit on recursion.
MAX_DEPTH = 20
# Several of the longest numbers that a file may hold. Past this, the arithmetic could take hours.
_MAX_BITS = 12_000

_OTHER_SPELLINGS = str.maketrans({"−": "-", "×": "*", "·": "*", "⋅": "*"})
_SUBSCRIPTS_AND_PRIMES = "₀₁₂₃₄₅₆₇₈₉₊₋'′"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|\w[\w{_SUBSCRIPTS_AND_PRIMES}]*|\*\*|\S")


class Operator(Enum):
    PLUS = "+"
    MINUS = "-"
    TIMES = "*"
    OVER = "/"


# Numbers and names come before their operator: `2 - alpha` is (2, "alpha", MINUS).
Postfix = tuple[Fraction | str | Operator, ...]


class NotLinear(InputError):
    """Raised with the operation at fault, such as "multiplies 'a' by 'b'"."""


class Linear(NamedTuple):
    """constant + Σ slope · unknown. An unknown stays listed even if its slope is 0."""

    constant: Fraction
    slopes: dict[str, Fraction]

    def times(self, factor: Fraction) -> "Linear":
        slopes = {name: slope * factor for name, slope in self.slopes.items()}
        return Linear(self.constant * factor, slopes)

    def plus(self, other: "Linear") -> "Linear":
        slopes = dict(self.slopes)
        for name, slope in other.slopes.items():
            slopes[name] = slopes.get(name, 0) + slope
        return Linear(self.constant + other.constant, slopes)


def is_name(text: str) -> bool:
    """Whether a formula can hold this as one name. x² is none, as it would be taken for one."""
    return text[:1].isidentifier() and all(
        f"_{letter}".isidentifier() or letter in _SUBSCRIPTS_AND_PRIMES for letter in text
    )


def _misplaced(token: str, before: str) -> InputError:
    if token in ("^", "**") or re.search("[²³⁰-⁹]", token):
        return InputError("which has a power. Only +, -, * and / are read")
    if token == "(" and is_name(before):
        remedy = f"If it is a factor, write {before}*(…)"
        return InputError(f"but functions such as {shown(before)} are not read. {remedy}")
    if token == ",":
        return InputError("with a comma. Use a decimal point, and no thousands separator")
    if token != with_plain_dashes(token):
        name = f"{unicodedata.name(token[0]).lower()} (U+{ord(token[0]):04X})"
        return InputError(f"whose {name} is not read as a minus. Type - in its place")
    is_operand = token == "(" or is_name(token) or re.fullmatch(_NUMBER, token)
    if is_operand and before:
        return InputError(f"with no sign between {shown(before)} and {shown(token)}. Put * there")
    place = f"in which {shown(token)} is out of place" if token else "which ends too soon"
    return InputError(f"{place}. Use numbers, names, +, -, *, / and brackets, as in 2 - 3*alpha")


class _Parser:
    """Recursive descent, with a method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        # The empty token marks the end.
        self._tokens: list[str] = [*_TOKEN.findall(text.translate(_OTHER_SPELLINGS)), ""]
        self._at = 0
        self._postfix: list[Fraction | str | Operator] = []

    def _take(self, *wanted: str) -> str | None:
        if self._tokens[self._at] not in wanted:
            return None
        self._at += 1
        return self._tokens[self._at - 1]

    def _close(self, token: str) -> None:
        if self._take(token) is None:
            raise _misplaced(self._tokens[self._at], self._tokens[self._at - 1])

    def whole(self) -> Postfix:
        self._sum(depth=0)
        self._close("")
        return tuple(self._postfix)

    def _sum(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise LimitError(f"with brackets over {MAX_DEPTH} deep. Simplify it")
        self._product(depth)
        while operator := self._take("+", "-"):
            self._product(depth)
            self._postfix.append(Operator(operator))

    def _product(self, depth: int) -> None:
        self._factor(depth)
        while operator := self._take("*", "/"):
            self._factor(depth)
            self._postfix.append(Operator(operator))

    def _factor(self, depth: int) -> None:
        sign = self._take("+", "-")
        token = self._tokens[self._at]
        self._at += 1
        if token == "(":
            self._sum(depth + 1)
            self._close(")")
        elif re.fullmatch(_NUMBER, token):
            self._postfix.append(real_number(token, "in which a number"))
        elif is_name(token):
            self._postfix.append(token)
        else:
            raise _misplaced(token, before="")
        if sign == "-":
            self._postfix += [Fraction(-1), Operator.TIMES]


@lru_cache(maxsize=1024)
def parsed(text: str) -> Postfix:
    """
    >>> print(*parsed("3*(1 - alpha)"))
    3 1 alpha Operator.MINUS Operator.TIMES
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(f"which is over {MAX_LENGTH} characters long. Shorten it")
    return _Parser(text).whole()


def names_in(formula: Postfix) -> list[str]:
    """Each once, in order of appearance."""
    return list(dict.fromkeys(step for step in formula if isinstance(step, str)))


def _combined(left: Linear, operator: Operator, right: Linear) -> Linear:
    if operator is Operator.PLUS:
        return left.plus(right)
    if operator is Operator.MINUS:
        return left.plus(right.times(Fraction(-1)))
    if operator is Operator.TIMES:
        if left.slopes and right.slopes:
            raise NotLinear(f"multiplies {shown(min(left.slopes))} by {shown(min(right.slopes))}")
        return right.times(left.constant) if right.slopes else left.times(right.constant)
    if right.slopes:
        raise NotLinear(f"divides by {shown(min(right.slopes))}")
    if not right.constant:
        raise InputError("which divides by zero. Change the divisor")
    return left.times(1 / right.constant)


def linear_form(formula: Postfix, known: Mapping[str, Fraction]) -> Linear:
    """The formula in terms of the names that are not `known`.

    >>> linear_form(parsed("1 - leak*x"), {"leak": Fraction(1, 50)})
    Linear(constant=Fraction(1, 1), slopes={'x': Fraction(-1, 50)})
    """
    stack: list[Linear] = []
    for step in formula:
        if isinstance(step, Fraction):
            form = Linear(step, {})
        elif isinstance(step, Operator):
            right = stack.pop()
            form = _combined(stack.pop(), step, right)
        elif step in known:
            form = Linear(known[step], {})
        else:
            form = Linear(Fraction(0), {step: Fraction(1)})
        for number in (form.constant, *form.slopes.values()):
            if max(abs(number.numerator), number.denominator).bit_length() > _MAX_BITS:
                raise LimitError("whose numbers grow to thousands of digits. Simplify it")
        stack.append(form)
    return stack.pop()
