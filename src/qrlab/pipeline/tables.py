"""Parquet tables that carry their own provenance."""

import json
import platform
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from qrlab import __version__
from qrlab.errors import InputError
from qrlab.pipeline.receipts import Task, data_hash, paths_in

FORMAT_VERSION = 1
# Of the tables in a snapshot, which alone have the key `rows`.
SNAPSHOT_VERSION = 2
_LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "llvmlite", "python-flint", "matplotlib")


def provenance(compute: Callable[..., Any], task: Task, code_hash: str) -> dict[str, Any]:
    """A table's metadata. The chunks of a sweep are no sources: their size changes no byte."""
    sources = {}
    for path in map(Path, paths_in(task.inputs)):
        if path.parent.name == "tables":
            about = _about(pq.read_schema(path))
            sources[path.stem] = data_hash({**about, "versions": None})
    versions = {name: version(name) for name in _LIBRARIES}
    return {
        "entry": f"{compute.__module__.removeprefix('qrlab.')}:{compute.__name__}",
        "settings": task.settings,
        "code_hash": code_hash,
        "sources": sources,
        "versions": {"qrlab": __version__, "python": platform.python_version(), **versions},
    }


def _latest_version(about: Mapping[str, Any]) -> int:
    return SNAPSHOT_VERSION if "rows" in about else FORMAT_VERSION


def table_bytes(table: pd.DataFrame, about: Mapping[str, Any], **encoding: Any) -> bytes:
    """The metadata key `qrlab` holds `about` and the format version, as JSON."""
    described = json.dumps({**about, "format_version": _latest_version(about)}, sort_keys=True)
    columns = {name: pa.array(table[name], from_pandas=True) for name in table}
    arrow = pa.table(columns).combine_chunks().replace_schema_metadata({"qrlab": described})
    sink = pa.BufferOutputStream()
    pq.write_table(arrow, sink, compression="zstd", write_page_checksum=True, **encoding)
    return bytes(sink.getvalue())


def _about(schema: Any) -> dict[str, Any]:
    """Empty for a table that another program saved."""
    return dict(json.loads((schema.metadata or {}).get(b"qrlab", "{}")))


def read_table(path: str | Path) -> pd.DataFrame:
    """The table, whoever saved it, with any metadata of ours in `attrs`."""
    try:
        data = pa.BufferReader(Path(path).read_bytes())
        arrow = pq.ParquetFile(data, page_checksum_verification=True).read(use_threads=False)
        about = _about(arrow.schema)
    except (OSError, pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error}). Rebuild or restore it") from None
    if about.get("format_version", 0) > _latest_version(about):
        raise InputError(f"{path} was written by a later qrlab. Upgrade to read it")
    table = arrow.to_pandas(use_threads=False, ignore_metadata=True)
    table.attrs = about
    return table


def read_input(path: str) -> pd.DataFrame:
    """pandas copies `attrs` at every operation, so a job keeps only what the report needs."""
    table = read_table(path)
    table.attrs = {"versions": table.attrs.get("versions", {})}
    return table
