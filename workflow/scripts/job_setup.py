"""Every script imports this first. It finds qrlab, starts the log, and passes on `snakemake`."""

import atexit
import gc
import os
import signal
import sys
from pathlib import Path

from __main__ import snakemake

# Ctrl-C ends a job without a traceback.
signal.signal(signal.SIGINT, signal.SIG_DFL)
# Python's last collection of garbage would take a fifth of a short job's time.
atexit.register(gc.freeze)

# Threaded BLAS could change the last bits, and a notebook's backend may not be installed.
os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ.pop("MPLBACKEND", None)

# The code beside this workflow is the code that runs: src/ in a checkout, or the wheel's package.
project = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(project / "src"))
if project.name == "_bundle":
    sys.path.append(str(project.parents[1]))

from qrlab.pipeline.job import begin  # noqa: E402

begin(snakemake)
