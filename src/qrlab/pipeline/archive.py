"""One file to deposit: sources, lock, config, results and checksums, and perhaps the packages."""

import gzip
import hashlib
import io
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from qrlab.errors import InputError
from qrlab.model.file import BUILT_IN
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.layout import PROJECT, files_matching, project_files, snapshot_folder
from qrlab.pipeline.receipts import data_hash, receipt_path

# 2000-01-01. A fixed time keeps the archive's bytes a function of its content.
_TIMESTAMP = 946_684_800
_ALWAYS_RUN = ("archive", "archive_full", "snapshot", "verify")

Files = dict[str, bytes]


def _config_files(settings: Mapping[str, Any], studies: Mapping[str, dict[str, Any]]) -> Files:
    """A config.yaml with the settings that were really used, and the model files that it names."""
    own = Path("config.yaml")
    # If the folder's own file says just that, it goes in as it is, with its comments.
    with suppress(InputError):
        written = load_settings([own]).model_dump()
        if not studies and data_hash(written) == data_hash({**settings, "studies": []}):
            return {"config.yaml": own.read_bytes()}
    files = {"config.original.yaml": own.read_bytes()} if own.exists() else {}
    entries = [dict(entry) for entry in studies.values()]
    for slug, entry in zip(studies, entries, strict=True):
        if entry["file"] not in BUILT_IN:
            files[f"studies/{slug}.yaml"] = Path(entry["file"]).read_bytes()
            entry["file"] = f"studies/{slug}.yaml"
    text = yaml.safe_dump({**settings, "studies": entries}, default_flow_style=None)
    heading = "# The settings that built this archive. docs/figures.md explains them.\n"
    return {**files, "config.yaml": (heading + text).encode()}


def locked_packages() -> Files:
    """A wheel for this platform of each package that a build needs, checked against the lock."""
    with tempfile.TemporaryDirectory() as folder:
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--wheel-dir", folder]
        locked = ["--require-hashes", "-r", str(PROJECT / "requirements.lock")]
        # The pinned setuptools builds what has no wheel. Another environment may lack it.
        tools = ["--no-build-isolation"] if find_spec("setuptools") else []
        done = subprocess.run([*pip, *locked, *tools], capture_output=True)
        if done.returncode:
            said = done.stderr.decode(errors="replace")[-1500:]
            raise InputError(f"{said}\narchive_full needs pip and the package index. Check both")
        wheels = {f"packages/{path.name}": path.read_bytes() for path in Path(folder).iterdir()}
    platform = f"{sysconfig.get_python_version()} {sysconfig.get_platform()}\n"
    return {**wheels, "packages/platform.txt": platform.encode()}


def archive(
    results: Path,
    paths: Sequence[str],
    settings: Mapping[str, Any],
    studies: Mapping[str, dict[str, Any]],
    with_packages: bool,
) -> bytes:
    receipts = [receipt_path(results, path) for path in paths]
    # Without its benchmark, a rule that is asked for by name would run again.
    timings = [p for p in files_matching(results, "benchmarks/*.tsv") if p.stem not in _ALWAYS_RUN]
    kept = [path for path in (*map(Path, paths), *receipts, *timings) if path.exists()]
    snapshot = files_matching(snapshot_folder(results), "*.*")
    sources = {
        **project_files(),
        **{f"results/reference/{path.name}": path for path in snapshot},
        **{f"results/{path.relative_to(results)}": path for path in kept},
    }
    files = {name: path.read_bytes() for name, path in sources.items()}
    files |= _config_files(settings, studies) | (locked_packages() if with_packages else {})
    files = dict(sorted(files.items()))
    sums = [f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items()]
    files["SHA256SUMS"] = "".join(sums).encode()
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as packed:
        for name, content in files.items():
            member = tarfile.TarInfo(f"qrlab-archive/{name}")
            member.size = len(content)
            member.mtime = _TIMESTAMP
            member.mode = 0o755 if name.endswith(("reproduce", "check", ".sh")) else 0o644
            packed.addfile(member, io.BytesIO(content))
    return gzip.compress(buffer.getvalue(), compresslevel=6, mtime=0)
