import job_setup
from qrlab.paper.tables.size_shares import shares_by_size
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, shares_by_size)
