"""The model file format, in which the built-in models are written too."""

import os
import unicodedata
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.model.definition import MAX_LEVELS, Model, Rotation, Wiring
from qrlab.reading.dashes import with_plain_dashes
from qrlab.reading.numbers import looks_numeric, real_number
from qrlab.reading.yaml_tree import (
    Items,
    Keys,
    Node,
    is_blank,
    keys_of,
    located,
    read_tree,
    refusal,
)

BUILT_IN = ("qubit-closed", "qubit-antiperiodic", "qutrit-common", "qutrit", "four-level")
_MAX_NAME_LENGTH = 100

_Rotations = tuple[tuple[Rotation, ...], ...]


def load_model(source: str | os.PathLike[str], /, **parameters: object) -> Model:
    """A built-in model by name, or the model in a file, with any parameters set.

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
        If there is no such model or parameter, or the file is malformed. The message then gives
        the line.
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
        rotations, controls = _unrestricted(levels)
    else:
        rotations, controls = _rotations(root["rotations"], levels)
    start = _end_points(root["start"], "start", levels)
    end = _end_points(root["end"], "end", levels)
    # A file name that the locale could not decode is read as UTF-8.
    name = os.fsencode(path.stem).decode("utf-8", "replace")
    return Model(
        name=name,
        levels=levels,
        controls=controls,
        wiring=Wiring(rotations, start, end),
        energy_terms=tuple(energies.values()),
        parameter_values=tuple(parameters.items()),
    )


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


def _energy(node: Node, level: str, parameters: dict[str, Fraction]) -> Fraction | str:
    if isinstance(node, str) and node in parameters:
        return str(node)
    with located(node):
        try:
            return real_number(node, f"the energy of level {shown(level)}")
        except InputError as error:
            if not isinstance(node, str) or looks_numeric(with_plain_dashes(node)) or not node:
                raise
            choices = f" ({unknown('parameter', node, parameters)})" if parameters else ""
            raise InputError(f"{error}, or a name listed under `parameters`{choices}") from None


def _levels(node: Node, parameters: dict[str, Fraction]) -> dict[str, Fraction | str]:
    if not isinstance(node, Keys) or len(node) < 2:
        raise refusal(node, "`levels` must map two or more names to energies, as in {g: 0, e: 1}")
    if len(node) > MAX_LEVELS:
        raise LimitError(
            f"{node.place}: {len(node)} levels, past the limit. Use at most {MAX_LEVELS}"
        )
    return {_name(key, "level"): _energy(value, key, parameters) for key, value in node.items()}


def _unrestricted(levels: tuple[str, ...]) -> tuple[_Rotations, tuple[str, ...]]:
    """A rotation from every level to every other reaches each row of probabilities in U(d)."""
    size = len(levels)
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    controls = tuple(f"x_{levels[i]}_{levels[j]}" for i, j in pairs)
    if len(set(controls)) < len(pairs):
        # Underscores in the levels' names made two controls alike, so use the levels' numbers.
        controls = tuple(f"x_{i}_{j}" for i, j in pairs)
    rotations: list[list[Rotation]] = [[] for _ in levels]
    for control, (level, target) in enumerate(pairs):
        rotations[level].append(Rotation(target, control))
    return tuple(map(tuple, rotations)), controls


def _rotations(node: Node, levels: tuple[str, ...]) -> tuple[_Rotations, tuple[str, ...]]:
    if not isinstance(node, Keys):
        raise refusal(
            node,
            f"`rotations` is {shown(node)}. Write `unrestricted`, or give each level a list "
            "such as [{to: e, control: x}]",
        )
    controls: dict[str, int] = {}
    rotations: list[list[Rotation]] = [[] for _ in levels]
    for key, listed in node.items():
        level = level_index(key, levels)
        if is_blank(listed):
            continue
        for item in listed if isinstance(listed, Items) else [listed]:
            entry = keys_of(item, "a rotation", ("to", "control"))
            target = level_index(entry["to"], levels)
            if target == level:
                raise refusal(item, f"level {shown(key)} rotates to itself. Name another level")
            if any(rotation.target == target for rotation in rotations[level]):
                raise refusal(
                    item, f"level {shown(key)} rotates to {shown(levels[target])} twice. Keep one"
                )
            name = _name(entry["control"], "control")
            if looks_numeric(name) and not name.isdigit():
                raise refusal(
                    item,
                    f"`control` is {shown(name)}, a number. Name the control here, as in "
                    "`control: x`, and give its value, in [0, 1], when you evaluate",
                )
            # Controls are numbered by first appearance.
            control = controls.setdefault(name, len(controls))
            rotations[level].append(Rotation(target, control))
    return tuple(map(tuple, rotations)), tuple(controls)


def _end_points(node: Node, key: str, levels: tuple[str, ...]) -> tuple[int, ...]:
    indices = [level_index(item, levels) for item in (node if isinstance(node, Items) else [node])]
    if not indices or len(set(indices)) < len(indices):
        raise refusal(node, f"`{key}` must list one or more levels, each once. Correct the list")
    return tuple(sorted(indices))
