"""The words for what a build did."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_REPORT = "results/report.html"
# What a reader most likely wants to see, first.
_OPENED_FIRST = (".gz", ".html", ".png", ".md", ".tex", ".txt")
# As pipeline/job.py begins a log, and as heartbeat.py reports progress in it.
_HEADING = re.compile(r"\ARule \S+ makes\n(?:  .*\n)*")
_PROGRESS = re.compile(r"^.* \(\d+ s\)\n", re.MULTILINE)
# Of a failed job's log. This holds any traceback, or a line from `verify` for every table.
_MOST_LINES = 100


def duration(seconds: float) -> str:
    """
    >>> duration(0.34), duration(12.3), duration(131)
    ('0.3 s', '12 s', '2 min 11 s')
    """
    minutes, rest = divmod(round(seconds), 60)
    if minutes:
        return f"{minutes} min {rest} s"
    return f"{seconds:.1f} s" if seconds < 9.5 else f"{rest} s"


def job_messages(logs: Sequence[str], failed: bool) -> str:
    """What a job wrote. The log of a user's own rule may be long, and is shown only on failure."""
    lines = []
    for path in logs:
        with suppress(OSError):
            text = Path(path).read_text("utf-8", "replace")
            if failed or _HEADING.match(text):
                lines += _PROGRESS.sub("", _HEADING.sub("", text)).splitlines()
    cut = [f"… {len(lines) - _MOST_LINES} earlier lines"] if len(lines) > _MOST_LINES else []
    return "\n".join([*cut, *lines[-_MOST_LINES:]])


def what_was_built(paths: Sequence[str]) -> str:
    """
    >>> what_was_built(["results/tables/a.parquet", "a.pdf", "a.png", "b.png", "report.html"])
    '1 table, 2 figures and 1 other file'
    """
    files = [Path(path) for path in paths if ".chunks/" not in path]
    figures = {path.with_suffix("") for path in files if path.suffix == ".png"}
    tables = [path for path in files if path.suffix == ".parquet"]
    others = [path for path in files if path not in tables and path.with_suffix("") not in figures]
    other = "other file" if tables or figures else "file"
    counts = {"table": len(tables), "figure": len(figures), other: len(others)}
    *first, last = [f"{n} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n] or ["no file"]
    return f"{', '.join(first)} and {last}" if first else last


def file_to_open(paths: Sequence[str], or_report: bool) -> str | None:
    if or_report and Path(_REPORT).exists():
        return _REPORT
    for suffix in (*_OPENED_FIRST, ""):
        if found := sorted(path for path in paths if path.endswith(suffix)):
            return found[0]
    return None
