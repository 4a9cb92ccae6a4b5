"""Run the job that an order file describes, with the code beside this workflow if there is any.

With `--serve DESCRIPTOR` it is instead the process that local jobs are forked from.
"""

import os
import signal
import sys


def run(order_file: str) -> int:
    from qrlab.pipeline.worker import main

    return main(order_file)


if __name__ == "__main__":
    # Ctrl-C ends a job without a traceback; it has written nothing partial.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.path.insert(0, os.path.realpath(f"{__file__}/../../../src"))
    from qrlab.pipeline.warm_start import hand_over, serve

    if sys.argv[1] == "--serve":
        serve(int(sys.argv[2]), run)
    else:
        status = hand_over(sys.argv[1])
        sys.exit(run(sys.argv[1]) if status is None else status)
