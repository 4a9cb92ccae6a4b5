import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.notes import notes

tabulate(job_setup.snakemake, notes)
