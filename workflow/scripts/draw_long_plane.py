import job_setup
from qrlab.figures.long_horizon import long_plane
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, long_plane)
