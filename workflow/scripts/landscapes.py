import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.landscapes import landscapes

tabulate(job_setup.snakemake, landscapes)
