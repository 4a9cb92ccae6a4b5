import job_setup
from qrlab.figures.asymptotics import asymptotics
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, asymptotics)
