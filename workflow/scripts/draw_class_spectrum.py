import job_setup
from qrlab.figures.concentration import spectra
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, spectra)
