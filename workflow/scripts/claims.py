import job_setup
from qrlab.paper.claims.audit import audit
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, audit)
