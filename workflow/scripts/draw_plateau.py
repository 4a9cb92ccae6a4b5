import job_setup
from qrlab.figures.four_level import plateau_panels
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, plateau_panels)
