import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.optima import optima

tabulate(job_setup.snakemake, optima)
