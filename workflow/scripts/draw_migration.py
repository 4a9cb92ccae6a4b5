import job_setup
from qrlab.figures.qutrit import migration
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, migration)
