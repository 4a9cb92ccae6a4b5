import job_setup
from qrlab.figures.planes import phase_diagram
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, phase_diagram)
