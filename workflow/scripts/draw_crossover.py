import job_setup
from qrlab.figures.crossovers import branches
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, branches)
