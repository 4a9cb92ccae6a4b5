"""Hashes of files, and of the code that a job can reach."""

import ast
import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from qrlab.pipeline.layout import PACKAGE


def file_hash(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def data_hash(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


@cache
def source_hash(path: Path) -> str:
    """Line ends do not count, since git may change them."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


@cache
def module_file(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def _statements(body: list[ast.stmt]) -> Iterable[ast.stmt]:
    """Every statement at any depth. Imports cannot hide in expressions, so those are skipped."""
    for node in body:
        yield node
        for part in ("body", "orelse", "finalbody", "handlers", "cases"):
            yield from _statements(getattr(node, part, []))


@cache
def _imports(module: str) -> frozenset[str]:
    """The package's modules that one module imports, inside functions too."""
    named, path = set(), module_file(module)
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    for node in _statements(ast.parse(path.read_bytes(), str(path)).body):
        if isinstance(node, ast.Import):
            named |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            anchor = package.rsplit(".", node.level - 1)[0] if node.level else ""
            origin = ".".join(filter(None, (anchor, node.module)))
            named |= {origin, *(f"{origin}.{alias.name}" for alias in node.names)}
    ours = (name for name in named if name.partition(".")[0] == "qrlab")
    return frozenset(name for name in ours if _exists(name))


@cache
def _exists(module: str) -> bool:
    """Compares names exactly, as a class and a module may differ only in case."""
    path = module_file(module)
    listed = path.parent if path.name == "__init__.py" else path
    return path.is_file() and listed.name in {entry.name for entry in listed.parent.iterdir()}


def code_hashes(*roots: str) -> dict[str, str]:
    """The hash of each module that the roots import, directly or not."""
    seen, pending = set(), list(roots)
    while pending:
        module = pending.pop()
        if module not in seen:
            seen.add(module)
            pending.extend(_imports(module))
    return {module: source_hash(module_file(module)) for module in sorted(seen)}
