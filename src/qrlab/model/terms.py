"""A model's energies and probabilities as its file writes them, and their values.

A term that was read from a file knows its line, so an error names that even after `--set`.
"""

import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction

from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.reading.formulas import Linear, NotLinear, Postfix, linear_form, names_in, parsed
from qrlab.reading.yaml_tree import place_of

# A number, or else text: a parameter's name, or a formula.
Term = Fraction | str
Values = Mapping[str, Fraction]

# A formula that has one of these means a number by it, and no control.
_CONSTANTS = ("pi", "π", "nan", "inf", "infinity")
# The float 0.1 is a little over a tenth, so `10*leak` may pass 1 by a few such roundings.
_FLOAT_ROUNDING = Fraction(1, 2**50)


@contextmanager
def _about(what: str, text: Term) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        place = f"{place_of(text)}: " if place_of(text) else ""
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise kind(f"{place}{what} is {shown(text)}, {error}") from None


def formula_of(term: Term, parameters: Collection[str]) -> Postfix:
    """A parameter that stands alone may have any name, such as `g-e`."""
    if isinstance(term, Fraction):
        return (term,)
    if term in parameters:
        return (str(term),)
    for name in parameters:
        if re.search(r"\w\s*[-+*/]\s*\w", name) and name in term:
            raise InputError(f"in which the parameter {shown(name)} reads as a formula. Rename it")
    return parsed(str(term))


def parameters_in(terms: Iterable[Term], parameters: Collection[str]) -> set[str]:
    formulas = (formula_of(term, parameters) for term in terms if term != "")
    return {name for formula in formulas for name in names_in(formula) if name in parameters}


def energy_form(term: Term, level: str, parameters: Collection[str]) -> Linear:
    """The energy as a linear function of the parameters."""
    with _about(f"the energy of level {shown(level)}", term):
        formula = formula_of(term, parameters)
        for name in names_in(formula):
            if name not in parameters:
                cause = unknown("parameter", name, parameters) if parameters else shown(name)
                raise InputError(f"but a name must be listed under `parameters`: {cause}")
        try:
            return linear_form(formula, {})
        except NotLinear as operation:
            raise InputError(
                f"which {operation}. An energy must be linear in the parameters, as 2 - 3*alpha "
                "is, so give that term a parameter of its own"
            ) from None


def energy(term: Term, level: str, values: Values) -> Fraction:
    if isinstance(term, Fraction):
        return term
    constant, slopes = energy_form(term, level, values)
    value = constant + sum(slope * values[name] for name, slope in slopes.items())
    with _about(f"the energy of level {shown(level)}", term):
        if abs(value) > sys.float_info.max:
            raise LimitError(f"which is out of range{_at(slopes, values)}. Keep it within 1e±308")
    return value


def control_of(text: str, parameters: Collection[str]) -> str | None:
    """The one name in a probability that is no parameter, if there is one."""
    with _about("the probability", text):
        formula = formula_of(text, parameters)
        free = [name for name in names_in(formula) if name not in parameters]
        if not free:
            return None
        if constants := [name for name in free if name.lower() in _CONSTANTS]:
            raise InputError(
                f"but {shown(constants[0])} is not read. A probability is sin²θ, not the angle: "
                "write it as a decimal"
            )
        listed = f"{unknown('parameter', free[0], parameters)}" if parameters else "it has none"
        if len(formula) == 1:
            raise InputError(
                f"but a lone name must be under `parameters` ({listed}). For a free control, write "
                f"`control: {free[0]}` instead"
            )
        if len(free) > 1:
            raise InputError(
                f"with the controls {shown(free[0])} and {shown(free[1])}. Write a + b*x for one "
                "control x, and list any other name under `parameters`"
            )
    return free[0]


def probability_ends(text: str, values: Values) -> tuple[Fraction, Fraction]:
    """The probability where its control is 0, and where it is 1."""
    with _about("the probability", text):
        formula = formula_of(text, values)
        used = [name for name in names_in(formula) if name in values]
        try:
            constant, slopes = linear_form(formula, values)
        except NotLinear as operation:
            raise InputError(f"which {operation}. Write a + b*x for one control x") from None
        ends = constant, constant + sum(slopes.values())
        allowance = _FLOAT_ROUNDING if any(_is_rounded(values[name]) for name in used) else 0
        for x, y in enumerate(ends):
            if not -allowance <= y <= 1 + allowance:
                where = _at([*used, *slopes], {**values, **dict.fromkeys(slopes, Fraction(x))})
                raise InputError(
                    f"which is {'over 1' if y > 1 else 'below 0'}{where}. Keep it within [0, 1]"
                    + (" for every value of the control from 0 to 1" if slopes else "")
                )
    at_zero, at_one = (min(max(y, Fraction(0)), Fraction(1)) for y in ends)
    return at_zero, at_one


def _is_rounded(value: Fraction) -> bool:
    """Whether this is a float that stands for a decimal, as 0.1 does and 0.5 does not."""
    return Fraction(float(value)) == value != Fraction(repr(float(value)))


def _at(names: Collection[str], values: Values) -> str:
    listed = ", ".join(f"{name} = {float(values[name]):.15g}" for name in names)
    return f" at {listed}" if listed else ""
