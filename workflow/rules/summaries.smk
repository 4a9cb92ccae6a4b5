# Table 1, the audit and the report.


def summarised(path):
    if not path.endswith(".csv"):
        return path
    name = Path(path).stem
    caption = str(caption_file(name))
    return report(path, caption=caption, category="Tables", labels={"table": name})


for job in BUILD.jobs("summarise"):

    rule:
        name:
            job.name
        input:
            inputs_of(job),
        output:
            [summarised(path) for path in job.files],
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
