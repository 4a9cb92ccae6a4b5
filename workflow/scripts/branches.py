import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.crossings import branches

tabulate(job_setup.snakemake, branches)
