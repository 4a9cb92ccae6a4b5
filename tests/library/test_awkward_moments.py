"""Calls after the main thread has ended, and forks while another thread is at work."""

import gc
import subprocess
import sys

import pytest
from llvmlite.binding import ffi

import qrlab
from qrlab.evaluate import kernel
from qrlab.evaluate.compiled.policies import ARGUMENTS
from qrlab.evaluate.compiled.unrolled import unrolled_module

LATE = """
import atexit, threading
{imports}

def work():
    import numpy, qrlab
    model = qrlab.load_model("qubit-closed")
    print({call})

def after_main():
    threading.main_thread().join()
    work()

{start}
"""
STARTS = {
    "thread": "threading.Thread(target=after_main).start()",
    "atexit": "atexit.register(work)",
}
# Each call, and what it prints. The first is worked by hand in docs/concepts.md.
BATCH = (
    "set(qrlab.expected_return(model, 2, [[0.5, 0.25]] * 10**5, threads=2).tolist())",
    "{0.28125}",
)
OPTIMISE = "qrlab.optimise(model, 4, threads=2).status", "certified"
PLOT = "qrlab.plot(model, 3).get_suptitle()", "qubit-closed"


def output_of(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


@pytest.mark.parametrize("start", ["thread", pytest.param("atexit", marks=pytest.mark.full)])
@pytest.mark.parametrize(
    ("imports", "case"),
    [
        pytest.param("", BATCH, id="batch, with nothing imported"),
        pytest.param("from qrlab import optimise", BATCH, id="batch"),
        pytest.param("", OPTIMISE, id="optimise, with nothing imported"),
        # pandas cannot be imported this late, unless Python's thread pool was loaded in time.
        pytest.param("import qrlab", PLOT, id="plot"),
    ],
)
def test_a_call_after_the_main_thread_has_ended(start, imports, case):
    call, printed = case
    assert output_of(LATE.format(imports=imports, call=call, start=STARTS[start])) == printed


# A thread stops at `pause` until a fork begins. The child then does the same work.
FORK = """
import os, signal, sys, threading, warnings
import numpy, qrlab
from qrlab import expected_return

warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
model = qrlab.load_model("qubit-closed")
paused, forking = threading.Event(), threading.Event()

def pause(*_):
    if not paused.is_set():
        paused.set()
        forking.wait()

{set_up}

os.register_at_fork(before=forking.set)
other = threading.Thread(target=work)
other.start()
assert paused.wait(60)
if os.fork() == 0:
    signal.alarm(30)  # Ends a child that hangs.
    # A new thread may take the number of a lost one, and pass for its lock's owner. So both try.
    work()
    second = threading.Thread(target=work)
    second.start()
    second.join()
    os._exit(0)
print(os.wait()[1])
other.join()
"""
EVALUATING = """
def work():
    assert (expected_return(model, 2, [[0.5, 0.25]] * 10**5, threads=2) == 9 / 32).all()
"""
BUSY_WITH = {
    "compiling": f"""{EVALUATING}
from llvmlite.binding import ffi
ffi.register_lock_callback(pause, lambda: None)
""",
    "loading the compiler": f"""{EVALUATING}
sys.addaudithook(lambda event, about: event == "import" and about[0] == "llvmlite" and pause())
""",
    "drawing": """
from qrlab.figures.saving import house_style
def work():
    with house_style():
        pause()
""",
    "a cached property": """
from qrlab.model.wiring import Wiring
class Slow(tuple):
    def __len__(self):
        pause()
        return 2
def work():
    assert Wiring(Slow(), (0,), (0,)).size == 2
""",
}


@pytest.mark.parametrize("task", BUSY_WITH)
def test_a_fork_while_another_thread_is_busy(task):
    assert output_of(FORK.format(set_up=BUSY_WITH[task])) == "0"


class _Depth:
    """Stands in for a lock, and knows whether it is held."""

    held = 0

    def __enter__(self):
        self.held += 1

    def __exit__(self, *_):
        self.held -= 1


def test_llvmlite_is_called_only_under_the_lock_that_a_fork_waits_for(monkeypatch):
    """Even to free what a dropped kernel leaves behind."""
    source = unrolled_module(qrlab.load_model("qubit-closed").wiring, False, False)
    lock, held, engines = _Depth(), [], []
    monkeypatch.setattr(kernel, "COMPILER_LOCK", lock)
    callbacks = (lambda: held.append(lock.held), lambda: None)
    ffi.register_lock_callback(*callbacks)
    try:
        for _ in range(3):
            kernel.compile_module(source, ARGUMENTS)
            gc.collect()
            engines.append(len(kernel._ENGINES))  # noqa: SLF001
    finally:
        ffi.unregister_lock_callback(*callbacks)
    assert held
    assert all(held)
    assert engines[-1] <= engines[0], "dropped kernels pile up"
