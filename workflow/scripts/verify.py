import job_setup
from qrlab.pipeline.comparison import verify
from qrlab.pipeline.job import running
from qrlab.pipeline.layout import snapshot_folder

with running(job_setup.snakemake) as job:
    summary = verify(snapshot_folder(job.results), **job.task.inputs)
    print(summary, end="")
    job.write({"summary": summary})
