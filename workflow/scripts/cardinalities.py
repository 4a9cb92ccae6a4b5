import job_setup
from qrlab.paper.tables.estimates import cardinalities
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, cardinalities)
