import job_setup
from qrlab.figures.qutrit import common_rotation
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, common_rotation)
