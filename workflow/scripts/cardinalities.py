import job_setup
from qrlab.paper.estimates import cardinalities
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, cardinalities)
