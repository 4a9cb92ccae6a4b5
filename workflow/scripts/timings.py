import job_setup
from qrlab.paper.timing import timings
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, timings)
