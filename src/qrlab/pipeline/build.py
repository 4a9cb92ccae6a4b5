"""One run of the pipeline, as the Snakefile sees it."""

import json
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from qrlab.errors import InputError
from qrlab.pipeline.files import SCRATCH, hold_lock, write_whole
from qrlab.pipeline.fingerprint import data_hash
from qrlab.pipeline.job import FIGURES, RECEIPTS, TABLES, Job
from qrlab.pipeline.layout import CONFIG_FILES_VARIABLE
from qrlab.pipeline.ledger import Ledger, read_receipt
from qrlab.pipeline.plan import make_plan

_RETIRED = Path("results/retired")


class Build:
    def __init__(self, config_files: Sequence[Path], overrides: Mapping[str, Any]) -> None:
        own = [Path("config.yaml")] if Path("config.yaml").exists() else []
        launched = map(Path, json.loads(os.environ.get(CONFIG_FILES_VARIABLE, "[]")))
        self.plan = make_plan([*own, *launched, *config_files], overrides)
        self.ledger = Ledger(self.plan.jobs)
        self._outdated: dict[str, bool] = {}
        self._lock: BinaryIO | None = None

    @classmethod
    def or_exit(cls, config_files: Sequence[Path], overrides: Mapping[str, Any]) -> "Build":
        """Bad settings end the run with one message and status 2, before any job starts."""
        try:
            return cls(config_files, overrides)
        except InputError as error:
            stop(str(error))

    def jobs(self, *stages: str) -> list[Job]:
        return [job for job in self.plan.jobs.values() if job.stage in stages]

    def files(self, target: str) -> list[str]:
        return [path for job in self.plan.targets[target] for path in job.files]

    def begin(self) -> None:
        """Take the folder for this run, before anything in it is judged."""
        if self._lock is None:
            self._lock = hold_lock("build", "another run in this folder")
            self._remove_leftovers()

    def _remove_leftovers(self) -> None:
        """Results of jobs that the settings no longer have would look current, and are not."""
        for receipt in Path(RECEIPTS).glob("*.json"):
            if receipt.stem not in self.plan.jobs:
                self._set_aside(read_receipt(str(receipt))["wrote"])
                receipt.unlink()

    def _set_aside(self, written: Mapping[str, str]) -> None:
        for name in written:
            path = Path(name)
            is_result = path.parent in (Path(TABLES), Path(FIGURES)) and path.is_file()
            if is_result and name not in self.ledger.maker:
                _RETIRED.mkdir(exist_ok=True)
                path.replace(_RETIRED / path.name)
                print(f"{name} belongs to no study now: moved to {_RETIRED}.", file=sys.stderr)

    def is_outdated(self, job: Job, is_forced: Callable[[Job], bool]) -> bool:
        if job.name not in self._outdated:
            for path in self.ledger.damaged(job):
                print(f"{path} is damaged: it has changed since it was built.", file=sys.stderr)
            if job.joined_by:
                joiner = self.plan.jobs[job.joined_by]
                wanted = self.is_outdated(joiner, is_forced)
                stale = is_forced(joiner) or (wanted and not self.ledger.is_current(job))
            else:
                before = [
                    self.is_outdated(source, is_forced) for source in self.ledger.sources(job)
                ]
                stale = any(before) or not self.ledger.is_current(job)
            self._outdated[job.name] = stale or is_forced(job)
        return self._outdated[job.name]

    def order_file(self, order: Mapping[str, Any], write: bool) -> str:
        """Orders reach the worker in files, so that no user's text meets a shell."""
        path = SCRATCH / f"order-{data_hash(order)[:24]}.json"
        if write:
            write_whole(path, json.dumps(order, sort_keys=True).encode())
        return str(path)

    def snapshot_order(self, command: str) -> dict[str, Any]:
        paths = [path for path in self.files("tables") if path.endswith(".parquet")]
        return {"command": f"pipeline.snapshot:{command}", "paths": paths}

    def archive_order(self) -> dict[str, Any]:
        studies = [
            {"file": s.source, "slug": s.slug, "name": s.title, "set": s.parameters, **s.settings}
            for s in self.plan.studies
        ]
        return {
            "command": "pipeline.archive:write_archive",
            "results": self.files("all"),
            "settings": self.plan.settings.model_dump(exclude={"studies"}),
            "studies": studies,
        }


def stop(message: str) -> NoReturn:
    """Leave at once: Snakemake would wrap any exception in a traceback and status 1."""
    print(f"qrlab: {message}", file=sys.stderr, flush=True)
    os._exit(2)
