"""YAML as a tree of text, each node knowing its file and line.

No scalar is converted here, so `no`, `010` and `1e-3` reach their reader as typed.
"""

import json
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import yaml

from qrlab.errors import InputError, LimitError, shown, unknown
from qrlab.reading.encoding import MAX_FILE_BYTES, read_text

# Deeper than any model or config, and well within Python's limit on recursion.
_MAX_DEPTH = 24
# How far before a number to look for the first half of a decimal comma.
_COMMA_LOOK_BACK = 20
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
# YAML reserves a leading bar, so that of a ket is hidden from the parser behind a private letter.
_KET_BAR = re.compile(r"\|(?![-+0-9]{0,2} *(#.*)?$)", re.MULTILINE)
_HIDDEN_BAR = "\U0010fffd"


class Text(str):
    """A YAML scalar. As for the other nodes, `place` is its file and line."""

    place = ""
    # "0,75" when this is the 75 of [0,75], which may be one number or two.
    comma_pair = ""
    quoted = False


class Items(list["Node"]):
    """A YAML sequence."""

    place = ""


class Keys(dict[str, "Node"]):
    """A YAML mapping."""

    place = ""


Node = Text | Items | Keys
_Placed = TypeVar("_Placed", Text, Items, Keys)


def placed(node: _Placed, place: str) -> _Placed:
    node.place = place
    return node


def place_of(node: object) -> str:
    return str(getattr(node, "place", ""))


def is_blank(node: object) -> bool:
    return isinstance(node, str) and node in ("", "~", "null")


def plain_data(node: object) -> Any:
    """The node as Python data. Unquoted text becomes a number, boolean or null if JSON says so."""
    if isinstance(node, dict):
        return {str(key): plain_data(value) for key, value in node.items()}
    if isinstance(node, list):
        return [plain_data(item) for item in node]
    if not isinstance(node, Text):
        return node
    if not node.quoted:
        with suppress(ValueError):
            value = None if is_blank(node) else json.loads(node.lower())
            return str(node) if isinstance(value, str | list | dict) else value
    return str(node)


def refusal(node: object, message: str) -> InputError:
    """An error to raise, which starts with the node's file and line."""
    return InputError(f"{place_of(node)}: {message}")


@contextmanager
def located(node: object) -> Iterator[None]:
    """Put the node's file and line before any error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place_of(node)}: {error}") from None


def keys_of(
    node: Node, what: str, required: Collection[str], optional: Collection[str] = ()
) -> Keys:
    """The node as a mapping that has every required key and no unknown one."""
    if not isinstance(node, Keys):
        raise refusal(node, f"{what} must be `key: value` entries for {', '.join(required)}")
    for key in node:
        if key not in required and key not in optional:
            raise refusal(key, unknown("key", key, [*required, *optional]))
    for key in required:
        if key not in node:
            raise refusal(node, f"{what} has no {shown(key)}. Add an entry `{key}:`")
    return node


class _Builder:
    """Turns parser events into nodes, counting the size that aliases expand to."""

    def __init__(self, text: str, source: str) -> None:
        self.text = _KET_BAR.sub(_HIDDEN_BAR, text)
        self.lines = self.text.split("\n")
        self.events: Iterator[Any] = yaml.parse(self.text, Loader=_LOADER)
        self.source = source
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.size = len(text)

    def place(self, event: Any) -> str:
        return f"{self.source}, line {event.start_mark.line + 1}"

    def document(self) -> Node | None:
        root: Node | None = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self.node(next(self.events), 0)
                if is_blank(node):
                    continue
                if root is not None:
                    raise refusal(node, "a second YAML document starts. Remove the `---` line")
                root = node
        return root

    def node(self, event: Any, depth: int) -> Node:
        place = self.place(event)
        if depth > _MAX_DEPTH:
            raise LimitError(f"{place}: nested more than {_MAX_DEPTH} deep. Check the brackets")
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), place)
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|seq|map)", event.tag):
            raise InputError(f"{place}: the tag {shown(event.tag)} is not read. Quote the text")
        size_before = self.size
        last = event
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node = self.scalar(event)
        else:
            children = []
            while not isinstance(last := next(self.events), yaml.CollectionEndEvent):
                children.append(self.node(last, depth + 1))
            is_list = isinstance(event, yaml.SequenceStartEvent)
            node = placed(Items(children), place) if is_list else _mapping(children, place)
        if event.anchor:
            typed_size = last.end_mark.index - event.start_mark.index
            added_by_aliases = self.size - size_before
            self.anchors[event.anchor] = node, typed_size + added_by_aliases
        return node

    def scalar(self, event: Any) -> Text:
        value = unicodedata.normalize("NFC", event.value.replace(_HIDDEN_BAR, "|"))
        text = placed(Text(value if event.style else value.strip()), self.place(event))
        text.quoted = bool(event.style)
        line = event.start_mark.line
        column = event.start_mark.column
        if not event.style and value[:1].isdigit() and line < len(self.lines):
            before = self.lines[line][max(0, column - _COMMA_LOOK_BACK) : column]
            pair = re.search(r"(?<![\w./])-?[0-9]+,$", before)
            text.comma_pair = pair[0] + value if pair and "." not in value else ""
        return text

    def alias(self, anchor: str, place: str) -> Node:
        if anchor not in self.anchors:
            raise InputError(f"{place}: *{anchor} names no earlier anchor. Quote it if it is text")
        node, size = self.anchors[anchor]
        self.size += size
        if self.size > MAX_FILE_BYTES:
            raise LimitError(f"{place}: aliases expand past the limit of 1 MB. Use fewer")
        return node


def _mapping(children: list[Node], place: str) -> Keys:
    mapping = placed(Keys(), place)
    inherited = Keys()
    for key, value in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key, Text):
            raise refusal(key, "a key must be a name. Put it in quotes")
        if key.comma_pair and value == "":
            raise refusal(
                key,
                f"{key.comma_pair} has a decimal comma. Write {key.comma_pair.replace(',', '.')}",
            )
        if key in mapping:
            earlier_key = next(seen for seen in mapping if seen == key)
            _, _, first = place_of(earlier_key).rpartition(", ")
            raise refusal(key, f"duplicate key {shown(key)}, first on {first}. Keep one of them")
        if key != "<<":
            mapping[key] = value
            continue
        # YAML's merge key: earlier parents win over later ones, and own keys over both.
        for parent in value if isinstance(value, Items) else [value]:
            if not isinstance(parent, Keys):
                raise refusal(key, "`<<` merges mappings only. Give it the alias of a mapping")
            inherited = Keys({**parent, **inherited})
    mapping.update({key: value for key, value in inherited.items() if key not in mapping})
    return mapping


def _without_tabs(text: str, source: str) -> str:
    lines = [line.rstrip(" \t") for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        before_comment = re.split(r"(?:^|\s)#", line, maxsplit=1)[0]
        indentation = line[: len(line) - len(line.lstrip())]
        if "\t" in before_comment:
            raise InputError(f"{source}, line {number}: a tab. Replace it with spaces")
        if "\xa0" in indentation:
            raise InputError(f"{source}, line {number}: a no-break space. Indent with plain spaces")
    return "\n".join(lines).replace("\t", " ").replace(":\xa0", ": ")


def parse_tree(text: str, source: str) -> Node:
    try:
        root = _Builder(_without_tabs(text, source), source).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise InputError(
            f"{source}, line {mark.line + 1 if mark else 1}: not valid YAML ({error.problem}). "
            "Check the indentation and brackets, and put names with punctuation in quotes"
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{source}: holds control characters. Save it as plain text") from None
    if root is None:
        raise InputError(f"{source}: the file is empty. Start from a copy of an example")
    return root


def read_tree(path: Path) -> Node:
    return parse_tree(read_text(path), str(path))
