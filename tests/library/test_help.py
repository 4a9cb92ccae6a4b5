"""`help()` is a reference for every public name. Its examples run as doctests."""

import dataclasses
import inspect
import re

import pytest

import qrlab

PUBLIC = {name: getattr(qrlab, name) for name in qrlab.__all__}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
FUNCTIONS = {
    **{name: each for name, each in PUBLIC.items() if name not in CLASSES},
    "Model.with_parameters": qrlab.Model.with_parameters,
}


def sections(documented):
    """A NumPy-style docstring's text, by heading. The part before the first is under ""."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(documented.__doc__), flags=re.M)
    return dict(zip(["", *parts[1::2]], parts[::2], strict=True))


def described(section):
    """The names of the entries `name : type`, each of which must have a line of meaning."""
    entries = re.findall(r"^(\S[^:\n]*) : \S.*\n {4}\S", section, re.M)
    return [name.lstrip("*") for entry in entries for name in entry.split(", ")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_takes_gives_and_raises(name):
    function = FUNCTIONS[name]
    parts, signature = sections(function), inspect.signature(function)
    assert parts[""].strip()
    assert described(parts["Parameters"]) == [p for p in signature.parameters if p != "self"]
    assert re.search(r"^ {4}\S", parts["Returns"], re.M)
    assert "InputError" in parts["Raises"]
    assert ">>> " in parts["Examples"]
    assert len(name + str(signature)) <= 2 * 120, "the signature is longer than two lines"


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_says_what_it_holds(name):
    parts = sections(CLASSES[name])
    assert parts[""].strip()
    assert ">>> " in parts["Examples"]
    if not issubclass(CLASSES[name], Exception):
        fields = {field.name for field in dataclasses.fields(CLASSES[name])}
        # A model's other fields are private.
        if name == "Model":
            fields = {"name", "levels", "controls", "parameters", "energies"}
        assert fields <= set(described(parts["Attributes"]))
