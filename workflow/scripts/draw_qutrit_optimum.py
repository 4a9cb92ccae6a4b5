import job_setup
from qrlab.figures.qutrit import optimum_against_horizon
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, optimum_against_horizon)
