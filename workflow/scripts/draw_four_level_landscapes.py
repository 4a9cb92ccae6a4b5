import job_setup
from qrlab.figures.four_level import energy_landscapes
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, energy_landscapes)
