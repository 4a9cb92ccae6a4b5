import job_setup
from qrlab.paper.tables.regimes import regimes
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, regimes)
