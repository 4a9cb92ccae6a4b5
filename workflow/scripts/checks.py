import job_setup
from qrlab.paper.checks import checks
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, checks)
