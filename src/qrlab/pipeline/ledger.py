"""Which jobs are current, judged by content alone.

A job's key is a hash of its settings, its code and the keys of the jobs before it. A finished job
leaves a receipt with that key and the hash of every file it read and wrote. Neither timestamps
nor Snakemake's own records take part, so a copied or unpacked folder is judged like the original.
"""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from qrlab.pipeline.fingerprint import code_hashes, data_hash, file_hash, source_hash
from qrlab.pipeline.job import Job


def read_receipt(path: str) -> dict[str, Any]:
    """A missing or unreadable receipt vouches for nothing."""
    try:
        receipt = json.loads(Path(path).read_bytes())
        return {"key": receipt["key"], "read": {**receipt["read"]}, "wrote": {**receipt["wrote"]}}
    except (OSError, ValueError, KeyError, TypeError):
        return {"key": None, "read": {}, "wrote": {}}


class Ledger:
    def __init__(self, jobs: Mapping[str, Job]) -> None:
        self.jobs = jobs
        self.maker = {path: job for job in jobs.values() for path in job.outputs.values()}
        self._orders: dict[str, dict[str, Any]] = {}
        self._hash = cache(lambda path: file_hash(path) if Path(path).is_file() else None)

    def sources(self, job: Job) -> list[Job]:
        """The jobs whose results this one is judged by, which leaves out chunks."""
        makers = {self.maker[path].name: self.maker[path] for path in job.inputs.values()}
        return [maker for maker in makers.values() if not maker.joined_by]

    def order(self, job: Job) -> dict[str, Any]:
        """All that the worker needs to run a job and to vouch for the result."""
        if job.name not in self._orders:
            writer = ["qrlab.figures.saving"] if job.stage == "render" else []
            code = code_hashes(
                f"qrlab.{job.entry.partition(':')[0]}", "qrlab.pipeline.tables", *writer
            )
            about = {
                "entry": job.entry,
                "settings": job.settings,
                "code_hash": data_hash([code, [source_hash(Path(path)) for path in job.resources]]),
                "sources": {source.name: self.key(source) for source in self.sources(job)},
            }
            self._orders[job.name] = {
                "name": job.name,
                "stage": job.stage,
                "key": data_hash([about, job.outputs]),
                "about": about,
                "code": code,
                "inputs": job.inputs,
                "outputs": job.outputs,
                "receipt": job.receipt,
                "expected": {
                    path: [self.maker[path].receipt, self.key(self.maker[path])]
                    for path in job.inputs.values()
                },
            }
        return self._orders[job.name]

    def key(self, job: Job) -> str:
        return str(self.order(job)["key"])

    def damaged(self, job: Job) -> list[str]:
        """Files that the job wrote with today's settings and code, and that have changed since."""
        receipt = read_receipt(job.receipt)
        if receipt["key"] != self.key(job):
            return []
        hashes = {path: self._hash(path) for path in job.outputs.values()}
        return [path for path, now in hashes.items() if now and now != receipt["wrote"].get(path)]

    def is_current(self, job: Job) -> bool:
        """Whether the job's own files are as its receipt says. Its sources may still be stale."""
        receipt = read_receipt(job.receipt)
        read = [path for path in job.inputs.values() if not self.maker[path].joined_by]
        recorded = {**receipt["read"], **receipt["wrote"]}
        return receipt["key"] == self.key(job) and all(
            self._hash(path) == recorded.get(path, "") for path in [*job.outputs.values(), *read]
        )
