import job_setup
from qrlab.paper.estimates import survival
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, survival)
