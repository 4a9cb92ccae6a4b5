import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.crossovers import migration

tabulate(job_setup.snakemake, migration)
