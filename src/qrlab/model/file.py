"""The model file format, in which the built-in models are written too."""

import logging
import os
import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from pathlib import Path

from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.model.definition import MAX_LEVELS, Model
from qrlab.model.doubts import doubts
from qrlab.model.terms import Term, control_of
from qrlab.model.wiring import NO_CONTROL, Drive, Rotation, Wiring
from qrlab.reading.dashes import with_plain_dashes
from qrlab.reading.numbers import looks_numeric, real_number
from qrlab.reading.yaml_tree import (
    Items,
    Keys,
    Node,
    Text,
    is_blank,
    keys_of,
    located,
    place_of,
    placed,
    read_tree,
    refusal,
)

BUILT_IN = ("qubit-closed", "qubit-antiperiodic", "qutrit-common", "qutrit", "four-level")
_MAX_NAME_LENGTH = 100


@dataclass
class _Rotations:
    """A file's rotations, as far as they have been read. Things are numbered as they appear."""

    by_level: list[list[Rotation]]
    # Each control's place in the file, by its name.
    controls: dict[str, str] = field(default_factory=dict)
    # Each drive's number, by its control and its `probability`. Either may be "".
    drives: dict[tuple[str, str], int] = field(default_factory=dict)

    def add(self, level: int, target: int, control: str, probability: str, place: str) -> None:
        if control:
            self.controls.setdefault(control, place)
        drive = self.drives.setdefault((control, probability), len(self.drives))
        self.by_level[level].append(Rotation(target, drive))

    def ties(self) -> list[tuple[Drive, str]]:
        """Each drive, as yet without its ends, and its `probability`. None if all are plain."""
        if not any(probability for _, probability in self.drives):
            return []
        numbers = {name: number for number, name in enumerate(self.controls)}
        return [(Drive(numbers.get(name, NO_CONTROL)), text) for name, text in self.drives]


def load_model(source: str | os.PathLike[str], /, **parameters: object) -> Model:
    """A built-in model by name, or the model in a file, with any parameters set.

    What a file is unlikely to mean, such as a parameter that nothing uses, gets a warning on the
    logger "qrlab".

    Parameters
    ----------
    source : str or path
        The path of a model file, whose format is in docs/models.md, or a built-in model of [1]_:
        "qubit-closed" (section 4), "qubit-antiperiodic" (5), "qutrit-common" (6.2), "qutrit"
        (6.3) or "four-level" (7). A built-in name comes before a file of that name.
    **parameters : number or str
        Values in place of the model's defaults. Text such as "1/3" is read exactly.

    Returns
    -------
    Model
        The first argument of the functions that evaluate and optimise.

    Raises
    ------
    InputError
        If there is no such model or parameter, the file is malformed, or a probability can leave
        [0, 1]. The message then gives the line.
    LimitError
        Past 64 levels, or a file of 1 MB.

    References
    ----------
    .. [1] arXiv:2604.13096.

    Examples
    --------
    >>> import qrlab
    >>> qrlab.load_model("qutrit", eps=0.75).controls
    ('x', 'y', 'z')
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the model is {shown(source)}. Give a built-in name or a file's path")
    if source in BUILT_IN:
        model = _built_in(str(source))
    elif os.path.exists(source):  # noqa: PTH110 (Path.exists raises on an overlong name)
        model = _read(Path(source))
    else:
        raise InputError(f"{unknown('model', str(source), BUILT_IN)}, or an existing file's path")
    return model.with_parameters(**parameters)


@cache
def _built_in(name: str) -> Model:
    return replace(_read(Path(__file__).parent / "builtin" / f"{name}.yaml"), built_in=True)


def _read(path: Path) -> Model:
    required = ("levels", "rotations", "start", "end")
    root = keys_of(read_tree(path), "a model", required, ("parameters",))
    parameters = _parameters(root.get("parameters", Keys()))
    energies = _levels(root["levels"], parameters)
    levels = tuple(energies)
    if root["rotations"] == "unrestricted":
        rotations = _unrestricted(levels)
    else:
        rotations = _rotations(root["rotations"], levels, parameters)
    start = _end_points(root["start"], "start", levels)
    end = _end_points(root["end"], "end", levels)
    # A file name that the locale could not decode is read as UTF-8.
    name = os.fsencode(path.stem).decode("utf-8", "replace")
    ties = rotations.ties()
    rows = tuple(map(tuple, rotations.by_level))
    model = Model(
        name=name,
        levels=levels,
        controls=tuple(rotations.controls),
        wiring=Wiring(rows, start, end, ties=tuple(drive for drive, _ in ties)),
        energy_terms=tuple(energies.values()),
        parameter_values=tuple(parameters.items()),
        probability_terms=tuple(text for _, text in ties),
    ).with_parameters()
    keys: Iterable[object] = root.get("parameters", [])
    parameter_places = {str(key): place_of(key) for key in keys}
    places = {"control": rotations.controls, "parameter": parameter_places}
    for doubt in doubts(model):
        logging.getLogger("qrlab").warning("%s: %s", places[doubt.kind][doubt.name], doubt.message)
    return model


def _name(node: object, kind: str) -> str:
    if not isinstance(node, str) or not node.strip():
        raise refusal(node, f"a {kind} needs a name. Write one, in quotes if it has punctuation")
    if len(node) > _MAX_NAME_LENGTH or any(unicodedata.category(c) == "Cc" for c in node):
        raise refusal(
            node, f"the {kind} {shown(node)} must be one line of up to 100 characters. Rename it"
        )
    return str(node)


def level_index(node: object, levels: tuple[str, ...]) -> int:
    name = _name(node, "level")
    if name not in levels:
        raise refusal(node, unknown("level", name, levels))
    return levels.index(name)


def _parameters(node: Node) -> dict[str, Fraction]:
    if is_blank(node):
        return {}
    if not isinstance(node, Keys):
        raise refusal(node, "`parameters` must map names to numbers, as in {eps: 0.5}")
    values = {}
    for key, value in node.items():
        name = _name(key, "parameter")
        if looks_numeric(name):
            raise refusal(key, f"the parameter {shown(name)} reads as a number. Rename it")
        with located(value):
            values[name] = real_number(value, f"parameter {shown(name)}")
    return values


def _term(node: Node, what: str, parameters: Collection[str]) -> Term:
    """A number, or else the text, which is read as a formula once the model is whole."""
    if isinstance(node, str) and node in parameters:
        return node
    try:
        with located(node):
            return real_number(node, what)
    except InputError:
        if isinstance(node, str) and not _is_meant_as_number(node):
            return node
        raise


def _is_meant_as_number(text: str) -> bool:
    """Whether the errors of a plain number say best what is wrong with it."""
    unsigned = re.sub(r"(?:^|(?<=[0-9.][eE]))[+\-−]", "", with_plain_dashes(text))
    has_arithmetic = re.search(r"[+\-−]|/.*/", unsigned)
    is_word = re.fullmatch(r"\.?(?:nan|inf|infinity|∞)|", unsigned, re.IGNORECASE)
    return bool(is_word or (looks_numeric(unsigned) and not has_arithmetic))


def _levels(node: Node, parameters: dict[str, Fraction]) -> dict[str, Term]:
    if not isinstance(node, Keys) or len(node) < 2:
        raise refusal(node, "`levels` must map two or more names to energies, as in {g: 0, e: 1}")
    if len(node) > MAX_LEVELS:
        raise LimitError(
            f"{node.place}: {len(node)} levels, past the limit. Use at most {MAX_LEVELS}"
        )
    return {
        _name(key, "level"): _term(value, f"the energy of level {shown(key)}", parameters)
        for key, value in node.items()
    }


def _unrestricted(levels: tuple[str, ...]) -> _Rotations:
    """A rotation from every level to every other reaches each row of probabilities in U(d)."""
    size = len(levels)
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    controls = tuple(f"x_{levels[i]}_{levels[j]}" for i, j in pairs)
    if len(set(controls)) < len(pairs):
        # Underscores in the levels' names made two controls alike, so use the levels' numbers.
        controls = tuple(f"x_{i}_{j}" for i, j in pairs)
    rotations = _Rotations([[] for _ in levels])
    for control, (level, target) in zip(controls, pairs, strict=True):
        rotations.add(level, target, control, probability="", place="")
    return rotations


def _drive(entry: Keys, parameters: Collection[str]) -> tuple[str, str]:
    """The name of a rotation's control, and its `probability`. It may lack either."""
    if ("control" in entry) == ("probability" in entry):
        raise refusal(
            entry,
            "a rotation needs either a `control` or a `probability`, as in {to: e, control: x} or "
            "{to: e, probability: 0.05*x}. Give exactly one",
        )
    if "probability" in entry:
        text = entry["probability"]
        _term(text, "the probability", parameters)
        assert isinstance(text, Text)
        control = control_of(text, parameters)
        return _name(placed(Text(control), text.place), "control") if control else "", text
    name = _name(entry["control"], "control")
    if looks_numeric(name) and not name.isdigit():
        raise refusal(
            entry,
            f"`control` is {shown(name)}, a number. Name the control, as in `control: x`, or fix "
            f"the rotation with `probability: {name}`",
        )
    return name, ""


def _rotations(node: Node, levels: tuple[str, ...], parameters: Collection[str]) -> _Rotations:
    if not isinstance(node, Keys):
        raise refusal(
            node,
            f"`rotations` is {shown(node)}. Write `unrestricted`, or give each level a list "
            "such as [{to: e, control: x}]",
        )
    rotations = _Rotations([[] for _ in levels])
    for key, listed in node.items():
        level = level_index(key, levels)
        if is_blank(listed):
            continue
        for item in listed if isinstance(listed, Items) else [listed]:
            entry = keys_of(item, "a rotation", ("to",), ("control", "probability"))
            target = level_index(entry["to"], levels)
            if target == level:
                raise refusal(item, f"level {shown(key)} rotates to itself. Name another level")
            if any(rotation.target == target for rotation in rotations.by_level[level]):
                raise refusal(
                    item, f"level {shown(key)} rotates to {shown(levels[target])} twice. Keep one"
                )
            rotations.add(level, target, *_drive(entry, parameters), place=entry.place)
    return rotations


def _end_points(node: Node, key: str, levels: tuple[str, ...]) -> tuple[int, ...]:
    indices = [level_index(item, levels) for item in (node if isinstance(node, Items) else [node])]
    if not indices or len(set(indices)) < len(indices):
        raise refusal(node, f"`{key}` must list one or more levels, each once. Correct the list")
    return tuple(sorted(indices))
