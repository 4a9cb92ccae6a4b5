import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.crossovers import degenerate_landscapes

tabulate(job_setup.snakemake, degenerate_landscapes)
