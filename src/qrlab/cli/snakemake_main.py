"""Snakemake's own entry point, with a quicker start."""

import atexit
import gc
import sys
from importlib import import_module

from qrlab.pipeline.warm_start import server_address

if __name__ == "__main__":
    # The jobs' libraries load on another core while Snakemake's load on this one.
    if not {"-n", "--dry-run", "--dryrun"} & set(sys.argv):
        server_address()
    # Collecting garbage during the imports and at exit is a tenth of an idle run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    sys.argv[0] = "snakemake"
    import_module("snakemake.cli").main()
