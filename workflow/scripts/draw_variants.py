import job_setup
from qrlab.figures.variants import variants
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, variants)
