import job_setup
from qrlab.paper.tables.crossover_proof import crossover_proof
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, crossover_proof)
