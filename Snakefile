# Every figure and table of arXiv:2604.13096. The settings are in config.yaml.

import sys
from pathlib import Path

# In a checkout or an unpacked archive, the code beside this file is the code that runs.
sys.path.insert(0, str(Path(workflow.basedir) / "src"))

from qrlab.pipeline.build import Build

# qrlab reads the config files itself, since Snakemake would take 010 for 8 and miss duplicates.
BUILD = Build.or_exit(workflow.overwrite_configfiles, workflow.config_settings.config)


report: "workflow/captions/workflow.rst"


rule all:
    input:
        BUILD.files("all"),
    message:
        "Everything is up to date. Open results/report.html."


include: "workflow/rules/currency.smk"
include: "workflow/rules/targets.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/summaries.smk"
include: "workflow/rules/keeping.smk"
