import job_setup
from qrlab.paper.tables.variants import variants
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, variants)
