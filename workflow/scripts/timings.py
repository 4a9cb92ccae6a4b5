import job_setup
from qrlab.paper.tables.timing import timings
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, timings)
