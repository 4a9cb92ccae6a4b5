"""The kinds of value that a setting can hold, each read from text as people type it."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator

from qrlab.errors import InputError, shown
from qrlab.reading.numbers import MAX_HORIZON, horizon_range, real_number, whole_number
from qrlab.reading.yaml_tree import is_blank

# No list of settings is longer. Reading stops one item past it.
_MAX_LIST = 2000

Reader = Callable[[Any], Any]


def whole(lowest: int, highest: int) -> Reader:
    return lambda value: whole_number(value, "the value", lowest, highest)


def real(lowest: float, highest: float, ends_allowed: bool = True) -> Reader:
    def read(value: Any) -> float:
        if pair := getattr(value, "comma_pair", ""):
            raise InputError(
                f"{pair} may be a decimal comma. Write {pair.replace(',', '.')} for one number, "
                f"or {pair.replace(',', ', ')} for two"
            )
        # Adding zero turns −0 into 0.
        number = float(real_number(value, "the value")) + 0.0
        if not lowest <= number <= highest or (number in (lowest, highest) and not ends_allowed):
            span = f"[{lowest:g}, {highest:g}]" if ends_allowed else f"({lowest:g}, {highest:g})"
            raise InputError(f"the value is {shown(value)}. Use a number in {span}")
        return number

    return read


def _items(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    return [] if is_blank(value) else [value]


def _each(read: Reader, items: list[Any]) -> list[Any]:
    values = []
    for item in items:
        try:
            values.append(read(item))
        except InputError as error:
            # The item may be on a later line than its key.
            error.args = (error.args[0], getattr(item, "place", ""))
            raise
    return values


def _sized(values: list[Any], fewest: int, most: int) -> tuple[Any, ...]:
    if not fewest <= len(values) <= most:
        raise InputError(f"{len(values)} different values are listed. List {fewest} to {most}")
    return tuple(values)


def several(read: Reader, most: int = 12, distinct: bool = True) -> Reader:
    """A list, or one value alone. Repeats are dropped, so 2 and 2.0 count once."""

    def read_all(value: Any) -> tuple[Any, ...]:
        values = _each(read, _items(value)[: _MAX_LIST + 1])
        return _sized(list(dict.fromkeys(values)) if distinct else values, 1, most)

    return read_all


def horizon_list(lowest: int, highest: int, fewest: int = 1, most: int = _MAX_LIST) -> Reader:
    """A list in which `2..5` stands for 2, 3, 4, 5."""

    def expand(item: Any) -> range:
        return horizon_range(item, lowest, highest, most)

    def read(value: Any) -> tuple[int, ...]:
        listed: dict[int, None] = {}  # A set that keeps its order.
        for span in _each(expand, _items(value)[: _MAX_LIST + 1]):
            if len(listed) <= most:
                listed.update(dict.fromkeys(span))
        return _sized(list(listed), fewest, most)

    return read


def pair(read: Reader, rising: bool = False) -> Reader:
    def read_both(value: Any) -> tuple[float, float]:
        # A few items are enough to refuse a longer list.
        values = _each(read, _items(value)[:4])
        if len(values) != 2 or (rising and values[0] >= values[1]):
            order = ", the lower first" if rising else ""
            raise InputError(f"the value is {shown(value)}. Give two numbers{order}, as in [1, 3]")
        return values[0], values[1]

    return read_both


def ranges_by_name(counts: range) -> Reader:
    """Nothing, or a mapping of so many names to their ranges. The names keep their lines."""

    def read(value: Any) -> dict[Any, tuple[float, float]]:
        if is_blank(value) or value == {}:
            return {}
        if not isinstance(value, dict) or len(value) not in counts:
            how_many = f"{counts[0]} to {counts[-1]}" if counts[1:] else counts[0]
            example = ", ".join(f"{name}: [0, 1]" for name in "ab"[: counts[0]])
            raise InputError(f"give the ranges of {how_many} parameters, as in {{{example}}}")
        ends = _each(pair(real(-1e300, 1e300), rising=True), list(value.values()))
        return dict(zip(value, ends, strict=True))

    return read


def _switch(value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise InputError(f"the value is {shown(value)}. Write true or false")
    return str(value).lower() == "true"


def _pattern(value: Any) -> str:
    if not isinstance(value, str) or is_blank(value):
        raise InputError(f"a pattern is {shown(value)}. Write a path, such as 'scripts/*.py'")
    if value.startswith(("/", "~")) or ".." in value.replace("\\", "/").split("/"):
        raise InputError(f"{shown(value)} leads out of the work folder. Copy those files into it")
    return str(value)


def _patterns(value: Any) -> tuple[str, ...]:
    return tuple(_each(_pattern, _items(value)))


def _name(value: Any) -> str:
    if not isinstance(value, str) or is_blank(value):
        raise InputError(f"the value is {shown(value)}. Write one name")
    return str(value)


def _conditions(value: Any) -> dict[str, str]:
    """Columns with their values, as typed. A blank stands for an empty cell."""
    if is_blank(value):
        return {}
    if not isinstance(value, dict) or not all(isinstance(each, str) for each in value.values()):
        raise InputError("give one value for each column, as in {horizon: 8, role: maximum}")
    return {str(name): "" if is_blank(each) else str(each) for name, each in value.items()}


def latex_keys(value: Any) -> Any:
    """A mapping whose keys can be typed between braces in LaTeX."""
    if is_blank(value):
        return {}
    if not isinstance(value, dict):
        return value
    for key in value:
        has_plain_spaces = key == " ".join(key.split())
        if not (key and key.isprintable() and has_plain_spaces) or re.search(r"[\\{}%#]|\^\^", key):
            message = (
                f"LaTeX cannot take {shown(key)} as a key. Write it without \\, %, #, ^^, braces "
                "or extra spaces"
            )
            raise InputError(message, getattr(key, "place", ""))
    return {str(key): entry for key, entry in value.items()}


def optional(read: Reader) -> Reader:
    return lambda value: None if is_blank(value) else read(value)


_ENERGY = real(-1e6, 1e6)
_FRACTION = real(0, 1, ends_allowed=False)

Energy = Annotated[float, BeforeValidator(_ENERGY)]
AnyEnergy = Annotated[float, BeforeValidator(real(-1e300, 1e300))]
ModestEnergy = Annotated[float, BeforeValidator(real(-10, 10))]
Energies = Annotated[tuple[float, ...], BeforeValidator(several(_ENERGY))]
EnergyPairs = Annotated[tuple[tuple[float, float], ...], BeforeValidator(several(pair(_ENERGY)))]
EnergyPair = Annotated[tuple[float, float], BeforeValidator(pair(_ENERGY))]
EnergyRange = Annotated[tuple[float, float], BeforeValidator(pair(_ENERGY, rising=True))]
Control = Annotated[float, BeforeValidator(real(0, 1))]
Policy = Annotated[tuple[float, ...], BeforeValidator(several(real(0, 1), distinct=False))]
Share = Annotated[float, BeforeValidator(_FRACTION)]
Shares = Annotated[tuple[float, ...], BeforeValidator(several(_FRACTION, most=4))]
Positive = Annotated[float, BeforeValidator(real(0, 1000, ends_allowed=False))]
StepSize = Annotated[float, BeforeValidator(real(1e-9, 3))]
Points = Annotated[int, BeforeValidator(whole(5, 1001))]
Count = Annotated[int, BeforeValidator(whole(1, 60))]
Counts = Annotated[tuple[int, ...], BeforeValidator(several(whole(0, 20), most=6))]
Horizon = Annotated[int, BeforeValidator(whole(1, MAX_HORIZON))]
Horizons = Annotated[tuple[int, ...], BeforeValidator(horizon_list(1, MAX_HORIZON))]
PanelHorizons = Annotated[tuple[int, ...], BeforeValidator(horizon_list(1, MAX_HORIZON, most=12))]
EpisodeHorizons = Annotated[tuple[int, ...], BeforeValidator(horizon_list(2, 10**4, most=12))]
ClassHorizons = Annotated[tuple[int, ...], BeforeValidator(horizon_list(1, 2000, most=100))]
Switch = Annotated[bool, BeforeValidator(_switch)]
Patterns = Annotated[tuple[str, ...], BeforeValidator(_patterns)]
Name = Annotated[str, BeforeValidator(_name)]
Conditions = Annotated[dict[str, str], BeforeValidator(_conditions)]
