import job_setup
from qrlab.display import heartbeat
from qrlab.pipeline.job import tabulate
from qrlab.studies.limit import limit_table

with heartbeat(f"{job_setup.snakemake.wildcards.study}: "):
    tabulate(job_setup.snakemake, limit_table)
