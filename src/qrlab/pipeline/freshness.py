"""One extra input for each job, its recipe, which is new whenever the job's receipt does not match.

Snakemake's own triggers miss a damaged file and an edit to imported code, and are lost with
.snakemake/. docs/pipeline.md has the design.
"""

import json
import sys
import uuid
from collections.abc import Callable
from functools import cache
from inspect import signature
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from qrlab.errors import InputError
from qrlab.pipeline.dates import CurrentDates, date_before
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.layout import PROJECT
from qrlab.pipeline.receipts import Task, file_hash, paths_in, read_receipt, source_hashes
from qrlab.pipeline.start import refusals, refuse_stale_report, refuse_touch

_TARGETS = (
    "all",
    "tables",
    "figures",
    "table1",
    "claims",
    "studies",
    *(f"fig{n:02}" for n in range(1, 11)),
)
_REASONS = {
    "settings": "the setting `{}` has changed",
    "files": "its {} has changed",
    "code": "{} has changed",
    "read": "{} has changed",
    "wrote": "{} is damaged: it has changed since it was built",
}


def _filled(named: Any, wildcards: Any, is_path: bool = True) -> dict[str, Any]:
    """A rule's inputs, outputs or params for one job."""

    def fill(value: Any) -> Any:
        if callable(value) and not isinstance(value, str):
            if len(signature(value).parameters) != 1:
                raise InputError("in a rule with a recipe, a function may take `wildcards` alone")
            return value(wildcards)
        if is_path and isinstance(value, list):
            return [fill(item) for item in value]
        return str(value).format(**dict(wildcards.items())) if is_path else value

    return {key: fill(value) for key, value in named.items() if key != "recipe"}


class Recipes:
    """`recipe("NAME")` is the input that keeps the rule NAME fresh."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._sources = workflow, source_hashes()
        self._file_hash = cache(file_hash)
        self._rules: dict[str, Any] = {}
        self._dates = CurrentDates()

    def __call__(self, name: str, always: bool = False) -> Callable[[Any], str]:
        self._rules[name] = None

        def path(wildcards: Any) -> str:
            if wildcards is None:
                return "results/.recipes"
            # Asked through the rule, the folder gains the `prefix` of an importing workflow.
            results = Path(self._rules[name].input.recipe(None)).parent
            with refusals():
                return self._recipe(self._rules[name], wildcards, results, always)

        return path

    def bind(self, rules: Any) -> None:
        """Call this after the last rule. An importer that takes only some leaves others out."""
        self._rules = {name: getattr(rules, name) for name in self._rules if rules.has(name)}
        self._targets = [getattr(rules, name) for name in _TARGETS]

    def _is_forced(self, task: Task) -> bool:
        """Forcing a target, as in `--forcerun figures`, forces the jobs that it asks for."""
        asked = self._workflow.dag_settings
        names = {*asked.forcerun, *((asked.targets or ["all"]) if asked.forcetargets else [])}
        forced = (target for target in self._targets if target.rule.name in names)
        return any(paths_in(task.outputs)[0] in target.input for target in forced)

    def _reasons(self, task: Task, script: str, results: Path) -> list[str]:
        kept = read_receipt(results / ".receipts" / f"{task.name}.json")
        code = {path: self._sources.get(path, "") for path in [script, *kept.get("code", {})]}
        now = task.receipt(code, self._file_hash)
        if not kept:
            return ["no receipt vouches for it" if now["wrote"] else ""]
        missing = {*kept.get("read", {}), *kept.get("wrote", {})} - {*now["read"], *now["wrote"]}
        return [
            "" if key in missing else reason.format(key)
            for part, reason in _REASONS.items()
            for key in {**now[part], **kept.get(part, {})}
            if now[part].get(key) != kept.get(part, {}).get(key)
        ]

    def _recipe(self, rule: Any, wildcards: Any, results: Path, always: bool) -> str:
        settings = _filled(rule.params, wildcards, is_path=False)
        task = Task(settings, _filled(rule.input, wildcards), _filled(rule.output, wildcards))
        name = f".recipes/{task.name}.json"
        if not self._workflow.is_main_process:
            return f"results/{name}"
        refuse_touch(self._workflow)
        script = f"workflow/scripts/{str(rule.rule.script).rpartition('scripts/')[2]}"
        if script not in self._sources:
            raise InputError(f"{rule.rule.name} has a recipe. Give it a script in workflow/scripts")
        reasons = [""] if always else self._reasons(task, script, results)
        if reasons:
            refuse_stale_report(task.name, always)
        if reason := next(filter(None, reasons), None):
            print(f"{task.name} is out of date: {reason}.", file=sys.stderr)
        stale = bool(reasons) or self._is_forced(task)
        if stale or not (results / name).exists():
            # Snakemake overlooks a new input whose content is as it was.
            recipe = {"script": script, "nonce": uuid.uuid4().hex}
            write_whole(results / name, json.dumps(recipe).encode())
        timing = _filled({"benchmark": rule.benchmark}, wildcards) if rule.rule.benchmark else {}
        makes = paths_in({**task.outputs, **timing})
        if stale:
            date_before(str(results / name), makes)
            return f"results/{name}"
        self._dates.settle(str(PROJECT / script), paths_in(task.inputs), makes)
        unchanged: str = ancient(f"results/{name}")
        return unchanged
