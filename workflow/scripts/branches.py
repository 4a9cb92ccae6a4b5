import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.crossovers import branches

tabulate(job_setup.snakemake, branches)
