import job_setup
from qrlab.paper.tables.qutrit_proof import qutrit_proof
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, qutrit_proof)
