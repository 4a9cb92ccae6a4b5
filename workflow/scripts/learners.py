import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.learners import learners

tabulate(job_setup.snakemake, learners)
