# Snakemake may have been installed alone. This comes before any of qrlab is imported.

import shlex
from importlib.util import find_spec

from snakemake.settings.types import DeploymentMethod


def refuse_missing_libraries():
    """Under --sdm conda the jobs get their libraries, but planning them needs some too."""
    needed = ["lazy_loader", "numpy", "psutil", "pydantic", "yaml"]
    if DeploymentMethod.CONDA not in workflow.deployment_settings.deployment_method:
        needed += ["flint", "llvmlite", "matplotlib", "pandas", "pyarrow", "scipy"]
    if missing := [name for name in needed if not find_spec(name)]:
        project = Path(workflow.snakefile).parents[2]
        environment = shlex.quote(str(project / "environment.yml"))
        print(
            f"qrlab: this Python lacks {', '.join(missing)}. Use ./reproduce, or run",
            f"  conda env create -f {environment} && conda activate qrlab",
            "and then the same command again.",
            sep="\n",
            file=sys.stderr,
        )
        sys.exit(2)


refuse_missing_libraries()
