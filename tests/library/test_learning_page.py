"""The examples of docs/learning.md run, and print what the page shows."""

import doctest
import os
import re
import shlex
import subprocess
import sys

from samples import ROOT

PAGE = ROOT / "docs" / "learning.md"


def test_the_python_examples():
    failed, tried = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert failed == 0 < tried


def test_the_commands_and_the_example_agent(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    python = shlex.quote(sys.executable)
    script = f'python() {{ {python} "$@"; }}; qrlab() {{ python -m qrlab "$@"; }}\n'
    script += "".join(re.findall(r"```sh\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL))
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "src")}
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=environment, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    printed = dict(re.findall(r"^(\S+(?: \S+)?)  +(\S+)", done.stdout, re.MULTILINE))
    assert 0 <= float(printed["regret"]) < 0.1 * float(printed["J*"])
    assert (printed["invalid shots"], printed["forbidden shots"]) == ("8", "4")
    assert done.stderr.count("8 have an outcome that is no level") == 1
    assert (tmp_path / "protocol.qasm").read_text().startswith("OPENQASM 3.0;")
