import job_setup
from qrlab.paper.proofs.qutrit import qutrit_proof
from qrlab.pipeline.job import tabulate

tabulate(job_setup.snakemake, qutrit_proof)
