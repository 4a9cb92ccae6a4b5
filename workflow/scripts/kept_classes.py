import job_setup
from qrlab.paper.tables.kept_classes import kept_classes
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, kept_classes)
