import job_setup
from qrlab.paper.variants import variants
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, variants)
