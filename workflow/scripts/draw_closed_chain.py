import job_setup
from qrlab.figures.chains import closed_chain
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, closed_chain)
