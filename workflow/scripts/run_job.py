"""Run the job that an order file describes, with the code beside this workflow if there is any."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "src"))
    from qrlab.pipeline.worker import main

    main(sys.argv[1])
