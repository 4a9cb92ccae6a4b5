"""Progress suits any terminal, and no fault of the display reaches the work."""

import io
import re
import sys
import threading

import pytest
from terminals import in_a_terminal

import qrlab
from qrlab import display, progress

WORK = """
import time
from qrlab import display, progress
display.QUIET_SECONDS = 0
with display.heartbeat():
    progress.advance("proving 漢字 " + "a very long bound " * 5, 0.5)
    time.sleep(0.6)
"""


@pytest.mark.parametrize("columns", [1, 12, 40, 200])
def test_a_terminal_has_one_line_that_fits_and_is_erased(columns):
    status, written = in_a_terminal([sys.executable, "-c", WORK], columns)
    *lines, last = filter(None, written.split("\r"))
    assert status == 0 and lines and last == "\033[K"
    assert "\n" not in written and written.isascii()
    assert max(len(line.removesuffix("\033[K")) for line in lines) < columns


@pytest.mark.parametrize(
    ("columns", "environment"), [(0, {}), (80, {"TERM": "dumb"}), (80, {"TQDM_DISABLE": "1"})]
)
def test_a_terminal_that_cannot_rewrite_gets_plain_lines(columns, environment):
    _, written = in_a_terminal([sys.executable, "-c", WORK], columns, **environment)
    assert re.fullmatch(r"([^\033\r]+ \(\d+ s\)\r\n)+", written)


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.mark.parametrize("stream", [None, object(), closed()], ids=["none", "bare", "closed"])
def test_the_library_works_whatever_standard_error_is(monkeypatch, stream):
    monkeypatch.setattr(display, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", stream)
    model = qrlab.load_model("qutrit-common")
    assert qrlab.optima(model, [2])["expected_return"][0] == pytest.approx(4 / 27)
    assert qrlab.plot(model, 2).axes
    assert sys.stderr is stream


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_fault_in_the_status_neither_stops_the_work_nor_hides_its_error():
    asked = threading.Event()
    with pytest.raises(KeyError), display.status_line(lambda: asked.set() or 1 / 0):
        assert asked.wait(60)
        raise KeyError


def test_each_thread_reports_its_own_work():
    with display.heartbeat():
        progress.advance("mine", 0.5)
        other = threading.Thread(target=progress.advance, args=["theirs", 0.1])
        other.start()
        other.join()
        assert str(progress.stage.get()) == "mine: 50%"
