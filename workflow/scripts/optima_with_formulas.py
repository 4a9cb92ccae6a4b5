import job_setup
from qrlab.paper.tables.long_horizon import optima_with_formulas
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, optima_with_formulas)
