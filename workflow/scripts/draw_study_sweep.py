import job_setup
from qrlab.figures.sweeps import sweep
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, sweep)
