import job_setup
from qrlab.paper.tables.estimates import tail
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, tail)
