import job_setup
from qrlab.figures.four_level import plateau_landscapes
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, plateau_landscapes)
