import job_setup
from qrlab.figures.four_level import degenerate_optima
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, degenerate_optima)
