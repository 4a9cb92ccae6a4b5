import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.shares import shares_by_count

tabulate(job_setup.snakemake, shares_by_count)
