import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.own_model import landscape

tabulate(job_setup.snakemake, landscape)
