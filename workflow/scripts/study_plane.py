import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.phase import phase_diagram

tabulate(job_setup.snakemake, phase_diagram)
