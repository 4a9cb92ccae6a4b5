import job_setup
from qrlab.pipeline.archive import archive
from qrlab.pipeline.job import running

with running(job_setup.snakemake) as job:
    job.write({"archive": archive(job.results, **job.task.inputs, **job.task.settings)})
    print(f"Wrote {job.task.outputs['archive']}.")
