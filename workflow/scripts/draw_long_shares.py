import job_setup
from qrlab.figures.long_horizon import long_shares
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, long_shares)
