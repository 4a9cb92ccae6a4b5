"""What is proved about Figure 9. The search supplies the hints, and proofs/crossover.py judges."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import pandas as pd
from flint import fmpq, fmpq_mpoly

from qrlab.model.definition import Model, from_record
from qrlab.paper.proofs import crossover
from qrlab.paper.proofs.crossover import Policy, Rectangle
from qrlab.studies.columns import Record, Row

# The polynomials' degrees grow with N. Past this, an attempt could take minutes.
_LONGEST_HORIZON = 12
# Past this, a double no longer holds six decimal places.
_LARGEST_NUMBER = 1e8
# A crossover is enclosed to this many decimal places, and policies are rounded to as many.
_PLACES = 6
# An end of the enclosure stays this share of the last place clear of the crossover itself.
_CLEARANCE = 0.1
# The strip takes this share of the way from one optimum to the other. At Figure 9 that is 0.1.
_STRIP_SHARE = 0.62
# How far the box reaches past the maximisers, in x and in x′. J is far flatter in x′.
_MARGINS = ((0.015, 0.05), (0.004, 0.015))

_COLUMNS = ["horizon", "eps_prime", "statement", "low", "high", "bound", "status", "hints"]


def _exact(value: float) -> fmpq:
    """A float stands for the decimal that it is printed as."""
    return fmpq(*Fraction(str(value)).as_integer_ratio())


def _policy(controls: pd.Series) -> Policy:
    x, x_prime = (_exact(round(float(controls[name]), _PLACES)) for name in ("x", "x_prime"))
    return x, x_prime


def _text(*numbers: fmpq) -> str:
    return ", ".join(f"{float(number):g}" for number in numbers)


def _is_the_checkers_model(model: Model) -> bool:
    """The checker has its own copy of the model, which an edit to the file would leave behind."""
    # For each level, its rotations as (target, control).
    rotations = (((2, 0), (1, 0)), ((3, 0),), ((3, 1),), ((0, 0),))
    wiring = model.wiring
    return (
        (wiring.rotations, wiring.start, wiring.end) == (rotations, (0,), (3,))
        and model.energy_terms == (Fraction(0), "eps", "eps_prime", Fraction(1))
        and model.controls == ("x", "x_prime")
    )


def _polynomials(
    model: Model, horizon: int, low: float, high: float
) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    eps_prime = _exact(model.parameters["eps_prime"])
    j_low, j_high = (crossover.expected_return(horizon, _exact(e), eps_prime) for e in (low, high))
    return j_low, j_high


def _can_try(model: Model, horizon: int, hints: pd.DataFrame) -> bool:
    if horizon > _LONGEST_HORIZON or not _is_the_checkers_model(model):
        return False
    sizes = hints[["eps", "eps_prime", "x", "x_prime", "expected_return"]].abs()
    return bool((sizes < _LARGEST_NUMBER).all(axis=None))


def _row(statement: str, low: float, high: float, holds: bool, hints: str = "") -> Row:
    status = "proved" if holds else "not proved"
    return {"statement": statement, "low": low, "high": high, "status": status, "hints": hints}


def _tie(model: Model, horizon: int, eps: float, sides: pd.DataFrame) -> Row:
    if len(sides) < 2 or not _can_try(model, horizon, sides):
        return _row("two optima tie", eps, eps, False)
    low = math.floor(eps * 10**_PLACES - _CLEARANCE) / 10**_PLACES
    high = math.ceil(eps * 10**_PLACES + _CLEARANCE) / 10**_PLACES
    ends = _polynomials(model, horizon, low, high)
    first, second = _policy(sides.iloc[0]), _policy(sides.iloc[1])
    middle = sides["x"].mean()
    reach = _STRIP_SHARE * abs(sides["x"].iloc[1] - sides["x"].iloc[0]) / 2
    left, right = (_exact(round(float(edge), 3)) for edge in (middle - reach, middle + reach))
    holds = crossover.optima_tie(*ends, first, second, (left, right))
    hints = f"policies ({_text(*first)}) and ({_text(*second)}); strip [{_text(left, right)}]"
    return {**_row("two optima tie", low, high, holds, hints), "bound": float(right - left)}


def _box_around(maxima: pd.DataFrame, margins: tuple[float, float]) -> Rectangle:
    ends = []
    for name, margin in zip(("x", "x_prime"), margins, strict=True):
        ends += [max(0, maxima[name].min() - margin), min(1, maxima[name].max() + margin)]
    return Rectangle(*(_exact(round(float(end), 3)) for end in ends))


def _over_interval(model: Model, horizon: int, maxima: pd.DataFrame) -> Iterator[Row]:
    """Uniqueness and a bound on J, between the least and the largest ε of these maxima."""
    low, high = float(maxima["eps"].min()), float(maxima["eps"].max())
    if not _can_try(model, horizon, maxima):
        yield _row("the optimum is unique", low, high, False)
        yield _row("J is below the bound", low, high, False)
        return
    ends = _polynomials(model, horizon, low, high)
    policy = _policy(maxima[["x", "x_prime"]].mean())
    for margins in _MARGINS:
        box = _box_around(maxima, margins)
        holds = crossover.optimum_is_unique(*ends, policy, box)
        if holds:
            break
    hints = f"policy ({_text(*policy)}); box [{_text(*box[:2])}] × [{_text(*box[2:])}]"
    yield _row("the optimum is unique", low, high, holds, hints)

    height = math.ceil(maxima["expected_return"].max() * 1000 + _CLEARANCE) / 1000
    holds = crossover.stays_below(*ends, _exact(height))
    yield {**_row("J is below the bound", low, high, holds), "bound": height}


def crossover_proof(
    tables: Mapping[str, pd.DataFrame], model: Record, horizon: int, values: Sequence[float]
) -> dict[str, pd.DataFrame]:
    """A tie at each crossover that was found, then what holds over the range of `values` of ε."""
    loaded = from_record(model)
    found = tables["crossovers"].groupby("eps")
    rows = [_tie(loaded, horizon, float(eps), sides) for eps, sides in found]
    maxima = tables["maxima"]
    maxima = maxima[(maxima["role"] == "maximum") & maxima["eps"].isin(values)]
    if len(maxima):
        rows += _over_interval(loaded, horizon, maxima)
    eps_prime = loaded.parameters.get("eps_prime", math.nan)
    case = {"horizon": horizon, "eps_prime": eps_prime, "bound": math.nan}
    return {"proof": pd.DataFrame([{**case, **row} for row in rows], columns=_COLUMNS)}
