import job_setup
from qrlab.pipeline.job import tabulate
from qrlab.studies.graphs import graph

tabulate(job_setup.snakemake, graph)
