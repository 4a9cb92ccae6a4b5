import job_setup
from qrlab.figures.four_level import degenerate_panels
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, degenerate_panels)
