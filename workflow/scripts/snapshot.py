import job_setup
from qrlab.pipeline.job import running
from qrlab.pipeline.snapshot import renew

with running(job_setup.snakemake) as job:
    summary = renew(job.results, **job.task.inputs, **job.task.settings)
    print(summary, end="")
    job.write({"summary": summary})
