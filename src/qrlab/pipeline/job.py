"""A job: one function, its settings, and the files that it reads and writes."""

from dataclasses import dataclass, field
from typing import Any, Literal

Stage = Literal["evaluate", "optimise", "benchmark", "concentrate", "check", "render", "summarise"]

TABLES = "results/tables"
FIGURES = "results/figures"
CHUNKS = "results/.chunks"
RECEIPTS = "results/.receipts"
SNAPSHOT = "results/reference"


@dataclass(frozen=True)
class Job:
    # Also the name of its Snakemake rule.
    name: str
    stage: Stage
    # "module:function" under qrlab. It is given `tables` if the job has inputs, then the settings.
    entry: str
    settings: dict[str, Any]
    # Each maps the function's own name for a file to its path.
    outputs: dict[str, str]
    inputs: dict[str, str] = field(default_factory=dict)
    # Files beside the code that shape the result, such as templates and captions.
    resources: tuple[str, ...] = ()
    # For a chunk of a sweep, the job that joins the chunks. A chunk matters only until then.
    joined_by: str = ""

    @property
    def receipt(self) -> str:
        return f"{RECEIPTS}/{self.name}.json"

    @property
    def files(self) -> list[str]:
        return [*self.outputs.values(), self.receipt]


def table_path(name: str) -> str:
    return f"{TABLES}/{name}.parquet"


def table_job(
    stage: Stage,
    prefix: str,
    entry: str,
    parts: str,
    inputs: dict[str, str] | None = None,
    /,
    **settings: Any,
) -> Job:
    """A job that writes the table `prefix_part` for each word of `parts`."""
    outputs = {part: table_path(f"{prefix}_{part}") for part in parts.split()}
    return Job(f"{stage}_{prefix}", stage, entry, settings, outputs, inputs or {})
