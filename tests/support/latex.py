"""Plain pdflatex, for the manuscript."""

import os
import shutil
import subprocess

import pytest


def compiled(folder, name):
    """Whether it compiles without an error, and its log on one line."""
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No pdflatex: install TeX Live")
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = (folder / name).with_suffix(".log").read_text("utf-8", "replace")
    return done.returncode == 0, log.replace("\n", "")
