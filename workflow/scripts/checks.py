import job_setup
from qrlab.paper.tables.checks import checks
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, checks)
