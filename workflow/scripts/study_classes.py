import job_setup
from qrlab.display import heartbeat
from qrlab.pipeline.job import tabulate
from qrlab.studies.own_model import classes

with heartbeat(f"{job_setup.snakemake.wildcards.study}: "):
    tabulate(job_setup.snakemake, classes)
