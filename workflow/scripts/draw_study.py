import job_setup
from qrlab.figures.own_model import study
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, study)
