import job_setup
from qrlab.pipeline.job import running
from qrlab.pipeline.layout import papers_part_of_snapshot, snapshot_folder
from qrlab.pipeline.table_folders import verify

with running(job_setup.snakemake) as job:
    snapshot, papers_part = snapshot_folder(job.results), papers_part_of_snapshot(job.results)
    summary = verify(snapshot, **job.task.inputs, **job.task.settings, papers_part=papers_part)
    print(summary, end="")
    job.write({"summary": summary})
