import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.optima import asymptotics

tabulate(job_setup.snakemake, asymptotics)
