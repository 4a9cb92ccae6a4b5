# Tables in, PDF and PNG out.

from qrlab.pipeline.layout import caption_file


def reported(path):
    name = Path(path).stem
    if not path.endswith(".png"):
        return path
    category = "Figures of the paper" if name.startswith("fig") else "Further figures"
    return report(
        path,
        caption=str(caption_file(name)),
        category="Your models" if name.startswith("extra_study_") else category,
        labels={"figure": name},
    )


for job in BUILD.jobs("render"):

    rule:
        name:
            job.name
        input:
            inputs_of(job),
        output:
            [reported(path) for path in job.files],
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        params:
            order=order_of(job),
        message:
            job.name
        shell:
            RUN
