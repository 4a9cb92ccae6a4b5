import job_setup
from qrlab.figures.graphs import graphs
from qrlab.pipeline.job import draw

draw(job_setup.snakemake, graphs)
