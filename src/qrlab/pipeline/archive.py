"""One file to deposit: sources, lock, config, results and checksums."""

import gzip
import hashlib
import io
import tarfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from qrlab.errors import InputError
from qrlab.model.file import BUILT_IN
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.files import write_whole
from qrlab.pipeline.fingerprint import data_hash
from qrlab.pipeline.job import SNAPSHOT
from qrlab.pipeline.layout import project_files
from qrlab.pipeline.snapshot import snapshot_folder

ARCHIVE = "results/qrlab-archive.tar.gz"
_FOLDER = "qrlab-archive"
_EXECUTABLE = ("reproduce", "check")
# 2000-01-01. A fixed time keeps the archive's bytes a function of its content.
_TIMESTAMP = 946_684_800


def _own_config_suffices(settings: Mapping[str, Any]) -> bool:
    try:
        own = load_settings([Path("config.yaml")])
    except InputError:
        return False
    return not own.studies and data_hash(own.model_dump(exclude={"studies"})) == data_hash(settings)


def _config_files(
    settings: Mapping[str, Any], studies: Sequence[dict[str, Any]]
) -> dict[str, bytes]:
    """A config.yaml with the settings that were really used, and the model files that it names."""
    own = Path("config.yaml")
    if not studies and _own_config_suffices(settings):
        return {"config.yaml": own.read_bytes()}
    files = {"config.original.yaml": own.read_bytes()} if own.exists() else {}
    entries = []
    for study in studies:
        entry = {key: value for key, value in study.items() if key != "slug"}
        if study["file"] not in BUILT_IN:
            entry["file"] = f"studies/{study['slug']}.yaml"
            files[entry["file"]] = Path(study["file"]).read_bytes()
        entries.append(entry)
    text = yaml.safe_dump({**settings, "studies": entries}, default_flow_style=None)
    heading = "# The settings that built this archive. docs/figures.md explains them.\n"
    return {**files, "config.yaml": (heading + text).encode()}


def write_archive(
    results: Sequence[str], settings: Mapping[str, Any], studies: Sequence[dict[str, Any]]
) -> None:
    snapshot = {f"{SNAPSHOT}/{path.name}": path for path in snapshot_folder().glob("*.*")}
    paths = {**project_files(), **snapshot, **{name: Path(name) for name in results}}
    files = {name: path.read_bytes() for name, path in paths.items()}
    files = dict(sorted({**files, **_config_files(settings, studies)}.items()))
    sums = [f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items()]
    files["SHA256SUMS"] = "".join(sums).encode()
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"{_FOLDER}/{name}")
            member.size, member.mtime = len(content), _TIMESTAMP
            member.mode = 0o755 if name in _EXECUTABLE or name.endswith(".sh") else 0o644
            archive.addfile(member, io.BytesIO(content))
    write_whole(ARCHIVE, gzip.compress(buffer.getvalue(), compresslevel=6, mtime=0))
    print(f"Wrote {ARCHIVE}: {len(files)} files.")
