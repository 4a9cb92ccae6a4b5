import job_setup
from qrlab.figures.long_horizon import kept_classes
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, kept_classes)
