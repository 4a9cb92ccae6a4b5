import job_setup
from qrlab.paper.tables.class_table import four_level_classes
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, four_level_classes)
