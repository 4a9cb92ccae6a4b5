import job_setup
from qrlab.figures.timing import timings
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, timings)
