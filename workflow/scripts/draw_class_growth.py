import job_setup
from qrlab.figures.concentration import growth
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, growth)
