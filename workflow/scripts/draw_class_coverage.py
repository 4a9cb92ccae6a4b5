import job_setup
from qrlab.figures.concentration import coverage
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, coverage)
