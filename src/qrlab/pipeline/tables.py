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
            about = metadata_of(pq.read_schema(path))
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


def metadata_of(schema: Any) -> dict[str, Any]:
    """Empty for a table that another program saved."""
    return dict(json.loads((schema.metadata or {}).get(b"qrlab", "{}")))


def _damaged(path: str | Path, error: Exception) -> InputError:
    return InputError(f"{path} is damaged ({error}). Rebuild or restore it")


def read_arrow(path: str | Path) -> pa.Table:
    try:
        data = pa.BufferReader(Path(path).read_bytes())
        return pq.ParquetFile(data, page_checksum_verification=True).read(use_threads=False)
    except (OSError, pa.ArrowException, TypeError, ValueError) as error:
        raise _damaged(path, error) from None


def refuse_later_format(path: str | Path, about: Mapping[str, Any]) -> None:
    number = about.get("format_version", 0)
    if isinstance(number, int | float) and number > _latest_version(about):
        raise InputError(f"{path} was written by a later qrlab. Upgrade to read it")


def read_table(path: str | Path, **conversion: Any) -> pd.DataFrame:
    """The table, with any metadata of ours in `attrs`. Arrow's `to_pandas` takes `conversion`."""
    arrow = read_arrow(path)
    try:
        about = metadata_of(arrow.schema)
    except (TypeError, ValueError) as error:
        raise _damaged(path, error) from None
    refuse_later_format(path, about)
    table = arrow.to_pandas(use_threads=False, ignore_metadata=True, **conversion)
    table.attrs = about
    return table


def read_input(path: str) -> pd.DataFrame:
    """pandas copies `attrs` at every operation, so a job keeps only what the report needs."""
    table = read_table(path)
    table.attrs = {"versions": table.attrs.get("versions", {})}
    return table
