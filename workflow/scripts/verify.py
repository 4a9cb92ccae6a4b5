import job_setup
from qrlab.pipeline.job import running
from qrlab.pipeline.snapshot import verify

with running(job_setup.snakemake) as job:
    summary = verify(job.results, **job.task.inputs)
    print(summary, end="")
    job.write({"summary": summary})
