import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.sweeps import migration

tabulate(job_setup.snakemake, migration)
