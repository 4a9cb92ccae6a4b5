"""Write conda's two environment files with the versions of requirements.lock.

The versions are copied in, since conda cannot mix hashes with an editable install, and Snakemake
moves a rule's file away from anything that it might refer to.
"""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The version that ./reproduce prefers, and that the snapshot was made with.
PYTHON = "3.11"


def conda_file(heading: str, requirements: list[str]) -> str:
    """Each conda package names its channel, since conda may take `nodefaults` for a channel."""
    lines = [
        "# Written by `python workflow/scripts/pin_conda.py` from requirements.lock.",
        heading,
        "channels:",
        "  - conda-forge",
        "dependencies:",
        f"  - conda-forge::python={PYTHON}",
        "  - conda-forge::pip",
        "  - pip:",
        *(f"      - {requirement}" for requirement in requirements),
    ]
    return "\n".join(lines) + "\n"


def conda_files() -> dict[str, str]:
    lock = (ROOT / "requirements.lock").read_text("utf-8")
    pinned = re.findall(r"^(\S+==.*) \\$", lock, re.MULTILINE)
    # A job gets Snakemake from the run that starts it, and finds qrlab beside the workflow.
    for_jobs = [line for line in pinned if not line.startswith("snakemake")]
    return {
        "environment.yml": conda_file("name: qrlab", [*pinned, "--editable ."]),
        "workflow/envs/jobs.yaml": conda_file("# For the jobs, under --sdm conda.", for_jobs),
    }


if __name__ == "__main__":
    for name, text in conda_files().items():
        (ROOT / name).write_text(text, "utf-8")
