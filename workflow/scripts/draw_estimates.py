import job_setup
from qrlab.figures.estimates import estimates
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, estimates)
