import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.concentration import concentration

tabulate(job_setup.snakemake, concentration)
