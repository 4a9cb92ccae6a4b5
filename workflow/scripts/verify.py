import job_setup
from qrlab.pipeline.job import running
from qrlab.pipeline.layout import snapshot_folder
from qrlab.pipeline.table_folders import verify

with running(job_setup.snakemake) as job:
    summary = verify(snapshot_folder(job.results), **job.task.inputs, **job.task.settings)
    print(summary, end="")
    job.write({"summary": summary})
