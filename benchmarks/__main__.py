"""Usage: python -m benchmarks [NAME ...]. Prints Markdown; fails if any answers disagree."""

import subprocess
import sys
from importlib.util import find_spec

from qrlab.paper.tables.timing import hardware

NAMES = (
    "batch",
    "small_batches",
    "gradient",
    "class_sum",
    "certificate",
    "broken_proofs",
    "search",
    "search_threads",
    "witnesses",
    "limit",
    "plane",
    "carrying",
    "scaling",
    "build",
)
ON_REQUEST = ("miss_rate", "large_miss_rate")


def main(names: list[str]) -> None:
    if not set(names) <= {*NAMES, *ON_REQUEST}:
        sys.exit(f"{__doc__}\nChoose from: {', '.join([*NAMES, *ON_REQUEST])}")
    for name, peer in (("batch", "jax"), ("gradient", "jax"), ("certificate", "maingopy")):
        if name in names and not find_spec(peer):
            sys.exit(f"`{name}` needs {peer}. Install the extra: pip install -e '.[benchmarks]'")
    print(f"Measured on {hardware()}.", flush=True)
    for name in names:
        # A process each, so that one's threads and memory cannot affect the next.
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(NAMES))
