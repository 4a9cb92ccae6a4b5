"""What a rule's script calls: it reads the inputs, writes whole files, and leaves the receipt."""

import io
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from glob import escape
from hashlib import sha256
from pathlib import Path
from typing import Any, TextIO

from qrlab.errors import InputError
from qrlab.pipeline.files import locked, write_whole
from qrlab.pipeline.layout import QUIET_JOBS_VARIABLE, portable
from qrlab.pipeline.receipts import (
    MARKER,
    Task,
    data_hash,
    file_hash,
    file_hashes,
    paths_in,
    read_receipt,
    results_folder,
    source_hashes,
    vacancy_note,
)

_sources_at_start = cache(source_hashes)
_real_folder = cache(os.path.realpath)


def _loaded_files() -> set[str]:
    """And their folders. The script is among them, which Snakemake reaches by way of `..`."""
    files = (getattr(module, "__file__", None) for module in list(sys.modules.values()))
    parts = (os.path.split(file) for file in files if isinstance(file, str))
    return {_real_folder(folder) + end for folder, name in parts for end in (f"/{name}", "")}


class _Tee(io.TextIOBase):
    """Writes to each of some files, at once."""

    def __init__(self, *files: TextIO) -> None:
        self.files = files

    def write(self, text: str) -> int:
        for file in self.files:
            print(text, end="", file=file, flush=True)
        return len(text)


def begin(snakemake: Any) -> None:
    """Note the state of the code, and send all that the job prints to its log too."""
    _sources_at_start()
    logging.getLogger("qrlab").setLevel(logging.ERROR)
    if snakemake.log:
        log = Path(snakemake.log[0]).open("w", encoding="utf-8")  # noqa: SIM115 (open to the end)
        print(f"Rule {snakemake.rule} makes", *snakemake.output, sep="\n  ", file=log, flush=True)
        if os.environ.get(QUIET_JOBS_VARIABLE):
            sys.stdout = sys.stderr = _Tee(log)
        else:
            sys.stdout = _Tee(log, sys.stdout)
            sys.stderr = _Tee(log, sys.stderr)


class Job:
    """One run of a rule: its params, its files, and the code that it has loaded."""

    def __init__(self, snakemake: Any) -> None:
        inputs = dict(snakemake.input.items())
        self.results = results_folder(inputs.pop("recipe", MARKER))
        self.task = Task(dict(snakemake.params.items()), inputs, dict(snakemake.output.items()))
        self.beside: list[str] = []
        if not snakemake.input.get("recipe"):
            missed = "a damaged result or an edit to imported code will not rerun it"
            print(f"{snakemake.rule} has no recipe of its own, so {missed}.", file=sys.stderr)

    def code(self) -> dict[str, str]:
        """The hash of the script and of each project module that it loaded, as the job began."""
        loaded = {portable(path) for path in _loaded_files()}
        return {path: known for path, known in _sources_at_start().items() if path in loaded}

    def tables(self) -> dict[str, Any]:
        """The Parquet inputs: each by its name in the rule, and those in a list by their stems."""
        from qrlab.pipeline.tables import read_input

        named: list[tuple[str, str]] = []
        for key, value in self.task.inputs.items():
            named += (
                [(key, value)] if isinstance(value, str) else [(Path(p).stem, p) for p in value]
            )
        return {key: read_input(path) for key, path in named if path.endswith(".parquet")}

    def call(self, function: Callable[..., Any]) -> Any:
        tables = self.tables()
        return function(**({"tables": tables} if tables else {}), **self.task.settings)

    def write(self, contents: Mapping[str, bytes | str]) -> None:
        for key, path in self.task.outputs.items():
            content = contents[key]
            vacancy_note(self.results, path).unlink(missing_ok=True)
            write_whole(path, content.encode() if isinstance(content, str) else content)

    def write_folder(self, contents: Mapping[str, bytes]) -> None:
        """The outputs and further files, by name, in the outputs' folder.

        Any other file there stays, unless this job wrote it last time and it is still as written.
        """
        outputs = paths_in(self.task.outputs)
        folder = Path(outputs[0]).parent
        files = {str(folder / name): content for name, content in contents.items()}
        earlier = read_receipt(self.task.receipt_path(self.results)).get("wrote", {})
        self.beside = [path for path in files if path not in outputs]
        for path in filter(os.path.lexists, self.beside):
            if path not in earlier and file_hash(path) != sha256(files[path]).hexdigest():
                raise InputError(
                    f"{path} is in the way, and qrlab has no record of making it. Move it elsewhere"
                )
        _remove_partial_files(map(Path, self.beside))
        for path, content in files.items():
            vacancy_note(self.results, path).unlink(missing_ok=True)
            write_whole(path, content)
        for path in (path for path in earlier if path not in files and os.path.lexists(path)):
            if Path(path).parent == folder and file_hash(path) == earlier[path]:
                Path(path).unlink()
            else:
                print(f"{path} is no longer written, and stays because you have changed it.")


def _remove_partial_files(paths: Iterable[Path]) -> None:
    """What a killed `write_whole` has left."""
    for path in paths:
        for leftover in path.parent.glob(f".{escape(path.name)}.[0-9]*.partial"):
            leftover.unlink()


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """The job, for the block that does its work. If that succeeds, the receipt is written."""
    try:
        job = Job(snakemake)
        task = job.task
        receipt = task.receipt_path(job.results)
        # A job of a killed run may still be alive, and must finish before this one writes.
        with locked(job.results / ".recipes" / f"{task.name}.lock", f"an earlier {snakemake.rule}"):
            _remove_partial_files([receipt, *map(Path, paths_in(task.outputs))])
            read = file_hashes(paths_in(task.inputs))
            yield job
            earned = task.receipt(job.code(), beside=job.beside)
            before = read | earned["code"]
            after = earned["read"] | file_hashes(
                p for p in _loaded_files() if portable(p) in before
            )
            changed = [name for name in before if before[name] != after.get(name)]
            if changed:
                raise InputError(f"{changed[0]} changed during the build. Run it again")
            write_whole(receipt, json.dumps(earned, indent=1).encode())
    except InputError as error:
        sys.exit(f"qrlab: {error}")


def tabulate(snakemake: Any, compute: Callable[..., Mapping[str, Any]]) -> None:
    """`compute` takes any input tables and the params. It gives each output's table or text."""
    from qrlab.pipeline.tables import provenance, table_bytes

    with running(snakemake) as job:
        results = job.call(compute)
        about = provenance(compute, job.task, data_hash(job.code()))
        job.write(
            {k: v if isinstance(v, str) else table_bytes(v, about) for k, v in results.items()}
        )


def draw(snakemake: Any, figure: Callable[..., Any]) -> None:
    """One Figure goes to the outputs `pdf` and `png`; several, by name, to `NAME_pdf` and so on."""
    from qrlab.figures.saving import rendered

    with running(snakemake) as job:
        # Its keys are "figure.pdf" for a lone figure, and "NAME.pdf" for one of several.
        files = rendered(lambda: job.call(figure))
        job.write({k.removeprefix("figure.").replace(".", "_"): v for k, v in files.items()})
