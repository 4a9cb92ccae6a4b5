import job_setup
from qrlab.figures.chains import antiperiodic_chain
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, antiperiodic_chain)
