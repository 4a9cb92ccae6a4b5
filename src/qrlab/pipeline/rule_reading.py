"""What a rule asks of one job, worked out as Snakemake will work it out."""

from inspect import signature
from typing import Any

from snakemake.io import apply_wildcards

from qrlab.errors import InputError
from qrlab.pipeline.receipts import Task


def _filled(value: Any, wildcards: Any) -> Any:
    """A function is called, and a text, alone or in a list, has its wildcards put in."""
    if isinstance(value, str):
        return apply_wildcards(value, wildcards)
    if isinstance(value, list):
        return [_filled(item, wildcards) if isinstance(item, str) else item for item in value]
    if not callable(value):
        return value
    if len(signature(value).parameters) != 1:
        raise InputError("in a rule with a recipe, a function may take `wildcards` alone")
    return value(wildcards)


def task_of(rule: Any, wildcards: Any) -> Task:
    return Task(
        settings={key: _filled(value, wildcards) for key, value in rule.params.items()},
        inputs={
            key: _filled(path, wildcards) for key, path in rule.input.items() if key != "recipe"
        },
        outputs={key: _filled(path, wildcards) for key, path in rule.output.items()},
    )


def bookkeeping_of(rule: Any, wildcards: Any) -> list[str]:
    """The job's log and benchmark."""
    paths = [*rule.log, *([rule.benchmark] if rule.rule.benchmark else [])]
    return [_filled(path, wildcards) for path in paths]


def script_of(rule: Any) -> str:
    return f"workflow/scripts/{str(rule.rule.script).rpartition('scripts/')[2]}"
