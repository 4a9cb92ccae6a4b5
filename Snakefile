# Every figure and table of arXiv:2604.13096. The settings are in config.yaml.

import sys
from contextlib import ExitStack
from pathlib import Path

# In a checkout or an unpacked archive, the code beside this file is the code that runs.
sys.path.insert(0, str(Path(workflow.snakefile).parent / "src"))


include: "workflow/rules/libraries.smk"


from qrlab.pipeline.freshness import Recipes
from qrlab.pipeline.live_runs import executing
from qrlab.pipeline.run_settings import settings_of
from qrlab.pipeline.surroundings import prepare_snakemake, python_by_a_plain_path

prepare_snakemake()

# Snakemake gives a Snakefile a name only when another workflow imports it.
SETTINGS, STUDIES = settings_of(workflow, config, is_module=__name__ is not None)
recipe = Recipes(workflow)
this_run = ExitStack()


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/qubits.smk"
include: "workflow/rules/qutrit.smk"
include: "workflow/rules/four_level.smk"
include: "workflow/rules/complexity.smk"
include: "workflow/rules/concentration.smk"
include: "workflow/rules/degeneracy.smk"
include: "workflow/rules/long_horizon.smk"
include: "workflow/rules/learning.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/own_models.smk"
include: "workflow/rules/own_sweeps.smk"
include: "workflow/rules/contents.smk"
include: "workflow/rules/summaries.smk"
include: "workflow/rules/manuscript.smk"
include: "workflow/rules/targets.smk"


rule all:
    """Every table and figure, Table 1, the audit and results/report.html."""
    input:
        TABLES,
        FIGURES,
        PAPER_FILES if SETTINGS.with_paper else [],
        rules.write_report.output,


include: "workflow/rules/verify_and_archive.smk"


recipe.bind(rules)


onstart:
    this_run.enter_context(python_by_a_plain_path())
    this_run.enter_context(executing(recipe.plan))


onsuccess:
    this_run.close()


onerror:
    this_run.close()
