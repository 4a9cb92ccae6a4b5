import job_setup
from qrlab.pipeline.archive import archive
from qrlab.pipeline.job import running

with running(job_setup.snakemake) as job:
    packed, remarks = archive(job.results, **job.task.inputs, **job.task.settings)
    job.write({"archive": packed})
    print(*remarks, f"Wrote {job.task.outputs['archive']}.", sep="\n")
