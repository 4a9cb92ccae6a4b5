import job_setup
from qrlab.figures.shares import dwell
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, dwell)
