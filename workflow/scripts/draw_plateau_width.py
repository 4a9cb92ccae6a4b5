import job_setup
from qrlab.figures.plateaus import plateau_widths
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, plateau_widths)
