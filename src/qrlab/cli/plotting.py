"""The command that draws a figure."""

import os
from argparse import Namespace
from pathlib import Path

import qrlab
from qrlab.cli.decoding import given_model, typed_name
from qrlab.cli.printing import Answer
from qrlab.errors import InputError, shown
from qrlab.pipeline.files import write_whole


def _ranges(arguments: Namespace) -> dict[str, list[str]] | None:
    names = list(map(typed_name, arguments.vary))
    if len(names) != len(arguments.between) or len(set(names)) != len(names) or len(names) > 2:
        raise InputError(
            "give --vary PARAMETER --between LOW HIGH for one parameter, or for each of two "
            "different ones"
        )
    ends = [list(map(typed_name, pair)) for pair in arguments.between]
    return dict(zip(names, ends, strict=True)) or None


def plot(arguments: Namespace) -> Answer:
    output = Path(arguments.output)
    suffix = output.suffix.lower()
    if suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"--output is {shown(arguments.output)}. End it in .png, .pdf or .svg")
    # Through a link, it is the file at its end that is meant.
    target = Path(os.path.realpath(output))
    is_protected = os.access(target, os.F_OK) and (
        target.is_dir() or not os.access(target, os.W_OK)
    )
    if is_protected or not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {output}. Name a file and folder that you can write to")
    # A notebook exports its own backend, which may not be installed here. We need none.
    os.environ.pop("MPLBACKEND", None)
    from qrlab.figures.saving import rendered

    problem = given_model(arguments), typed_name(arguments.horizon), _ranges(arguments)
    [content] = rendered(lambda: qrlab.plot(*problem), [suffix.removeprefix(".")]).values()
    write_whole(target, content)
    return Answer({"output": str(output)}, remark=f"Wrote {output}")
