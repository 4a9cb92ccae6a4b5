import job_setup
from qrlab.figures.shares import feedback
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, feedback)
