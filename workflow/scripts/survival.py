import job_setup
from qrlab.paper.tables.estimates import survival
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, survival)
