"""One file to deposit: sources, lock, config, results and checksums, and perhaps the packages."""

import gzip
import hashlib
import io
import os
import re
import stat
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from qrlab.errors import InputError
from qrlab.model.file import BUILT_IN
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.layout import (
    PROJECT,
    files_matching,
    files_under,
    linked_folders,
    papers_part_of_snapshot,
    project_files,
    snapshot_folder,
)
from qrlab.pipeline.own_files import REPLACEABLE, matching_files
from qrlab.pipeline.receipts import data_hash, receipt_path
from qrlab.pipeline.snapshot import snapshot_bytes

# 2000-01-01. A fixed time keeps the archive's bytes a function of its content.
_TIMESTAMP = 946_684_800
_ALWAYS_RUN = ("archive", "archive_full", "snapshot", "verify")
# What qrlab keeps under results/ about its own runs. Its absence from an archive is no news.
_BOOKKEEPING = re.compile(
    r"(\.chunks|\.receipts|\.recipes)/.*|(verify|snapshot)\.txt|qrlab-archive(-full)?\.tar\.gz"
)
_LOG_OR_TIMING = re.compile(r"(?:logs|benchmarks)/(?P<rule>\w+)(\..*)?\.(log|tsv)")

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
    # What a study shares with `study_defaults` is left out, so a change there still reaches it.
    defaults = settings["study_defaults"]
    entries = [
        {
            key: value
            for key, value in entry.items()
            if key not in defaults or value != defaults[key]
        }
        for entry in studies.values()
    ]
    for slug, entry in zip(studies, entries, strict=True):
        if entry["file"] not in BUILT_IN:
            files[f"studies/{slug}.yaml"] = Path(entry["file"]).read_bytes()
            entry["file"] = f"studies/{slug}.yaml"
    # The order of a plane's parameters is that of its axes.
    whole = {**settings, "studies": entries}
    text = yaml.safe_dump(whole, default_flow_style=None, sort_keys=False, allow_unicode=True)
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


def _reference(results: Path, paths: Sequence[str], with_paper: bool) -> Files:
    """Without the paper there is no shipped snapshot to hold to, so it is one of these tables."""
    if with_paper:
        folders = filter(None, (papers_part_of_snapshot(results), snapshot_folder(results)))
        kept = [path for folder in folders for path in files_matching(folder, "*.*")]
        return {f"results/reference/{path.name}": path.read_bytes() for path in kept}
    tables = [path for path in map(Path, paths) if path.parent.name == "tables"]
    return {f"results/reference/{path.name}": snapshot_bytes(path) for path in tables}


def _results(results: Path, paths: Sequence[str], unused_rules: Collection[str]) -> Files:
    """With their receipts. Without its benchmark, a rule that is asked for by name would rerun."""
    receipts = [receipt_path(results, path) for path in paths]
    untimed = {*_ALWAYS_RUN, *unused_rules}
    timings = files_matching(results, "benchmarks/*.tsv")
    timings = [path for path in timings if path.name.partition(".")[0] not in untimed]
    kept = [path for path in (*map(Path, paths), *receipts, *timings) if path.exists()]
    return {f"results/{path.relative_to(results)}": path.read_bytes() for path in kept}


def _with_own_files(files: Files, names: Sequence[str]) -> Files:
    """config.yaml is there already, under one name or the other."""
    added = {name: Path(name).read_bytes() for name in names if name != "config.yaml"}
    for name in [name for name in added if files.get(name, added[name]) != added[name]]:
        if name in REPLACEABLE:
            added[f"{Path(name).stem}.qrlab{Path(name).suffix}"] = files[name]
        elif name == "config.original.yaml":
            del added[name]
        elif name.startswith("results/reference/"):
            raise InputError(
                f"archive_files takes {name}, which differs from the archive's own snapshot. "
                "Renew it with the target `snapshot`, or copy it to another folder and list that"
            )
        else:
            raise InputError(f"the archive needs the name {name} for itself. Rename yours")
    return files | added


def _is_bookkeeping(name: str, rules: Collection[str]) -> bool:
    of_a_rule = _LOG_OR_TIMING.fullmatch(name)
    return bool(_BOOKKEEPING.fullmatch(name) or (of_a_rule and of_a_rule["rule"] in rules))


def _left_out(results: Path, files: Files, rules: Collection[str]) -> list[str]:
    """A line for each folder under results/ that has files which the archive lacks."""
    by_folder: dict[Path, list[str]] = {}
    replaced = []
    linked = [name for link in linked_folders(results) for name in files_under(link)]
    for path in map(Path, [*files_under(results), *linked]):
        inside = path.relative_to(results).as_posix()
        packed = files.get(f"results/{inside}")
        if packed is None and not _is_bookkeeping(inside, rules):
            by_folder.setdefault(path.parent, []).append(path.name)
        elif inside.startswith("reference/") and packed != path.read_bytes():
            replaced.append(path.name)
    lines = [f"  {folder}/: {', '.join(names)}" for folder, names in by_folder.items()]
    heading = "The archive leaves these out. List any that it should hold under `archive_files`."
    remarks = [heading, *lines] if lines else []
    if replaced:
        remarks.append(
            "The archive's snapshot is made from its own tables. These differ in "
            f"{results / 'reference'}: {', '.join(replaced)}"
        )
    return remarks


def _packed(files: Files, programs: Collection[str]) -> bytes:
    files = dict(sorted(files.items()))
    sums = [f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items()]
    files["SHA256SUMS"] = os.fsencode("".join(sums))
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as packed:
        for name, content in files.items():
            member = tarfile.TarInfo(f"qrlab-archive/{name}")
            member.size = len(content)
            member.mtime = _TIMESTAMP
            is_program = name in programs or name.endswith(("reproduce", "check", ".sh"))
            member.mode = 0o755 if is_program else 0o644
            packed.addfile(member, io.BytesIO(content))
    return gzip.compress(buffer.getvalue(), compresslevel=6, mtime=0)


def archive(
    results: Path,
    paths: Sequence[str],
    settings: Mapping[str, Any],
    studies: Mapping[str, dict[str, Any]],
    own_files: Sequence[str],
    with_packages: bool,
    rules: Sequence[str],
    unused_rules: Sequence[str],
) -> tuple[bytes, list[str]]:
    """The archive, and the lines that say what it leaves out.

    `own_files` are the patterns of `archive_files`, and `rules` are those with a recipe.
    """
    files = {name: path.read_bytes() for name, path in project_files().items()}
    files |= _reference(results, paths, settings["with_paper"])
    files |= _results(results, paths, unused_rules)
    files |= _config_files(settings, studies) | (locked_packages() if with_packages else {})
    own_files = matching_files(own_files)
    files = _with_own_files(files, own_files)
    programs = {name for name in own_files if Path(name).stat().st_mode & stat.S_IXUSR}
    return _packed(files, programs), _left_out(results, files, [*rules, *_ALWAYS_RUN])
