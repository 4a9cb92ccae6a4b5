import job_setup
from qrlab.manuscript.numbers import numbers
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, numbers)
