"""Local jobs start as forks of one process that has already imported the heavy libraries.

Importing them is otherwise nearly half of a build. Each job still has a process of its own and
imports qrlab afresh. Where there is no such server, as on a cluster, a job simply runs itself.
"""

import atexit
import gc
import json
import os
import select
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from qrlab.pipeline.layout import JOB_SCRIPT

_ADDRESS_VARIABLE = "QRLAB_WARM_START"
_LIBRARIES = (
    *("numpy.random", "pyarrow.parquet", "pyarrow.pandas_compat", "flint", "yaml"),
    *("matplotlib.figure", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
    *("fontTools.subset", "contourpy", "PIL.PngImagePlugin", "importlib.metadata", "email.parser"),
)


def prepare_environment() -> None:
    """Threaded BLAS could change the last bits, and a notebook's backend may not be installed."""
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    os.environ.pop("MPLBACKEND", None)


@cache
def server_address() -> str:
    """Start the server, which lives as long as this process. Empty if there can be none."""
    import shutil
    import subprocess
    import tempfile

    # Only on Linux is it safe to fork after these imports.
    if sys.platform != "linux":
        return ""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        private = tempfile.mkdtemp(prefix="qrlab-")
        atexit.register(shutil.rmtree, private, ignore_errors=True)
        listener.bind(address := f"{private}/jobs")
        listener.listen(1024)
        command = [sys.executable, JOB_SCRIPT, "--serve", str(listener.fileno())]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
        atexit.register(server.kill)
        return address
    return ""


def use_server() -> None:
    """Send the jobs that this process starts to the server."""
    os.environ[_ADDRESS_VARIABLE] = server_address()


def hand_over(order_file: str) -> int | None:
    """Have the server run the job, and give its exit status; None if there is no server."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[_ADDRESS_VARIABLE])
            socket.send_fds(connection, [b"\n"], [sys.stdout.fileno(), sys.stderr.fileno()])
            connection.sendall(
                json.dumps([order_file, str(Path.cwd()), dict(os.environ)]).encode() + b"\n"
            )
            status = connection.recv(1)
        except (KeyError, OSError):
            return None
    if not status:
        print("qrlab: the job was killed, perhaps for want of memory.", file=sys.stderr)
    return status[0] if status else 1


def _run_forked(connection: socket.socket, run: Callable[[str], int]) -> int:
    for number, stream in enumerate(socket.recv_fds(connection, 1, 2)[1], 1):
        os.dup2(stream, number)
    order_file, folder, environment = json.loads(connection.makefile("rb").readline())
    os.environ.update(environment)
    os.chdir(folder)

    def end_with_caller() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    threading.Thread(target=end_with_caller, daemon=True).start()
    try:
        return run(order_file)
    except Exception:
        sys.excepthook(*sys.exc_info())
        return 1


def _load_libraries() -> None:
    import pandas as pd
    import pyarrow as pa
    from matplotlib.mathtext import MathTextParser

    for library in _LIBRARIES:
        import_module(library)
    # The first formula builds Matplotlib's grammar, and the first table loads the rest of Arrow.
    MathTextParser("path").parse("$W$")
    pa.table({"text": pd.Series([""])}).to_pandas(use_threads=False)


def serve(descriptor: int, run: Callable[[str], int]) -> None:
    """Fork for each connection, until the build closes our standard input by ending."""
    prepare_environment()
    gc.disable()
    # A job that needs a broken library will report it.
    with suppress(Exception):
        _load_libraries()
    gc.freeze()
    gc.enable()
    listener = socket.socket(fileno=descriptor)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                try:
                    listener.close()
                    status = _run_forked(connection, run)
                    sys.stdout.flush()
                    sys.stderr.flush()
                    connection.sendall(bytes([status]))
                finally:
                    os._exit(0)
    # A build that was killed could not tidy up.
    with suppress(OSError):
        address = Path(listener.getsockname())
        address.unlink()
        address.parent.rmdir()
