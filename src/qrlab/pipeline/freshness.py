"""The input `recipe`, which makes Snakemake rerun a job whose receipt no longer matches.

Snakemake's own triggers miss a damaged file and an edit to imported code, and are lost with
.snakemake/. So before planning we write one marker file, which is then newer than every result.
It is an input of every job, but counts as `ancient` where the job's receipt matches.

No file may be created during planning: Snakemake lists each folder once, and remembers the list.
"""

import atexit
import os
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from inspect import signature
from pathlib import Path
from typing import Any

from snakemake.io import ancient, apply_wildcards, is_flagged
from snakemake.logging import logger

from qrlab.display import say
from qrlab.errors import InputError
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.layout import PROJECT
from qrlab.pipeline.live_runs import another_run_is_live, refuse_other_params
from qrlab.pipeline.receipts import (
    MARKER,
    Task,
    data_hash,
    file_hash,
    note_vacancies,
    paths_in,
    results_folder,
    source_hashes,
)
from qrlab.pipeline.refusals import (
    refusals,
    refuse_folders,
    refuse_stale_report,
    refuse_to_overwrite,
    refuse_touch,
)
from qrlab.pipeline.surroundings import check_executor

# In nanoseconds. A result must be later than its sources, not merely as late.
_MILLISECOND = 10**6
# Far more than the coarsest step of any file system's dates.
_MINUTE = 60 * 10**9


class Recipes:
    """`recipe("NAME")` is the input that keeps the rule NAME fresh."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._importers_rules = set(workflow.rules)
        self.names: list[str] = []
        self._sources = source_hashes()
        self._file_hash = cache(file_hash)
        self._dates = Dates()
        # The hash of each planned job's params, by the job's name.
        self.plan: dict[str, str] = {}

    def __call__(self, name: str, always: bool = False) -> Callable[[Any], str]:
        self.names.append(name)

        def marker(wildcards: Any) -> str:
            if wildcards is None:
                return MARKER
            with refusals():
                must_run = self._must_run(self._rules[name], wildcards, always)
            return MARKER if must_run else ancient(MARKER)

        return marker

    def bind(self, rules: Any) -> None:
        """Call this after the last rule. An importer that takes only some leaves others out."""
        self._rules = {name: getattr(rules, name) for name in self.names if rules.has(name)}
        self._our_rules = set(self._workflow.rules) - self._importers_rules
        if not self._workflow.is_main_process:
            return
        kept_fresh = [rule for rule in self._rules.values() if "recipe" in dict(rule.input.items())]
        for rule in self._our_rules - {each.rule for each in kept_fresh}:
            if rule.input.get("recipe"):
                remedy = f'Give it the input recipe=recipe("{rule.name}")'
                say(f"{rule.name} has no recipe of its own. {remedy}.")
        with refusals():
            for marker in {_marker_of(rule) for rule in kept_fresh}:
                _renew(marker)

    @cached_property
    def _forced_files(self) -> set[str]:
        """Forcing a target, as in `--forcerun figures`, forces the jobs that it asks for."""
        asked = self._workflow.dag_settings
        names = {*asked.forcerun, *((asked.targets or ["all"]) if asked.forcetargets else [])}
        targets = [rule for rule in self._our_rules if rule.name in names and not rule.output]
        return {str(path) for target in targets for path in target.input}

    def _must_run(self, rule: Any, wildcards: Any, always: bool) -> bool:
        task = _task_of(rule, wildcards)
        is_first = not self.plan
        self.plan[task.name] = data_hash(task.settings)
        if not self._workflow.is_main_process:
            refuse_other_params(task.name, self.plan[task.name])
            return True
        if is_first:
            # Only now has Snakemake chosen its executor.
            refuse_touch(self._workflow)
            check_executor(self._workflow)
        script = f"workflow/scripts/{str(rule.rule.script).rpartition('scripts/')[2]}"
        if script not in self._sources:
            raise InputError(f"{rule.rule.name} has a recipe. Give it a script in workflow/scripts")
        marker = _marker_of(rule)
        outputs = paths_in(task.outputs)
        benchmarks = [rule.benchmark] if rule.rule.benchmark else []
        bookkeeping = _filled([*rule.log, *benchmarks], wildcards)
        files = [path for path in rule.output if not is_flagged(path, "directory")]
        refuse_folders([*_filled(files, wildcards), *bookkeeping])
        refuse_to_overwrite(task, results_folder(marker), bookkeeping)
        # No hook of Snakemake's follows --delete-all-output, or a job that Ctrl-C has ended.
        atexit.register(note_vacancies, Path.cwd(), results_folder(marker), outputs)

        is_current = not always and self._is_current(task, script, results_folder(marker))
        if is_current and self._forced_files.isdisjoint(outputs):
            sources = [str(PROJECT / script), *paths_in(task.inputs)]
            self._dates.put_after([*outputs, *bookkeeping], sources)
            return False
        self._dates.put_before(outputs, marker)
        return True

    def _is_current(self, task: Task, script: str, results: Path) -> bool:
        is_current, reason = task.compared(results, script, self._sources, self._file_hash)
        if not is_current:
            refuse_stale_report(task.name)
        if reason:
            stale = {"stale": {paths_in(task.outputs)[0]: reason}}
            logger.warning(f"{task.name} is out of date: {reason}.", extra=stale)
        return is_current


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


def _task_of(rule: Any, wildcards: Any) -> Task:
    """What a rule asks of one job, worked out as Snakemake will work it out."""
    return Task(
        settings={key: _filled(value, wildcards) for key, value in rule.params.items()},
        inputs={
            key: _filled(path, wildcards) for key, path in rule.input.items() if key != "recipe"
        },
        outputs={key: _filled(path, wildcards) for key, path in rule.output.items()},
    )


def _marker_of(rule: Any) -> Path:
    """Asked for through the rule, the path gains the `prefix` of an importing workflow."""
    return Path(rule.input.recipe(None))


def _renew(marker: Path) -> None:
    """The content is new each time, since Snakemake overlooks an input that is as it was."""
    # A live run fails if an input becomes newer than the output of a job that has just ended.
    date = marker.stat().st_mtime_ns if marker.exists() and another_run_is_live() else None
    write_whole(marker, uuid.uuid4().hex.encode(), date)


def _dates(paths: list[str]) -> dict[str, int]:
    return {path: Path(path).stat().st_mtime_ns for path in paths if Path(path).exists()}


class Dates:
    """Snakemake compares files' dates, so these are made to agree with what the receipts say."""

    def __init__(self) -> None:
        # The results and sources of each current job met so far.
        self._jobs: list[tuple[list[str], list[str]]] = []

    def put_before(self, results: list[str], marker: Path) -> None:
        """A stale result that is dated in the future would look newer than the marker."""
        written = marker.stat().st_mtime_ns
        for path, date in _dates(results).items():
            if date >= written:
                os.utime(path, ns=(written - _MINUTE,) * 2)

    def put_after(self, results: list[str], sources: list[str]) -> None:
        """A copy may date a current result before its sources, and Snakemake would rebuild it."""
        self._jobs.append((results, sources))
        pending = [(results, sources)]
        while pending:
            results, sources = pending.pop()
            newest = max(_dates(sources).values())
            for path, date in _dates(results).items():
                if date <= newest < time.time_ns():
                    # Where this is not allowed, the job merely runs again.
                    with suppress(PermissionError):
                        os.utime(path, ns=(newest + _MILLISECOND,) * 2)
                        # What was made from this result must stay later than it.
                        pending += [job for job in self._jobs if path in job[1]]
