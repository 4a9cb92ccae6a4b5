import job_setup
from qrlab.manuscript.panels import panel_table
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, panel_table)
