import job_setup
from qrlab.paper.tables.long_horizon import energy_scans
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, energy_scans)
