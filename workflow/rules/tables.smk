# Settings in, Parquet out: evaluation, optimisation, concentration, checks and timing.

for job in BUILD.jobs("evaluate", "optimise", "concentrate", "check"):

    rule:
        name:
            job.name
        input:
            inputs_of(job),
        output:
            job.files,
        priority: 1
        threads: 1
        resources:
            mem_mb=1500,
            runtime=30,
        params:
            order=order_of(job),
        message:
            job.name
        shell:
            RUN


for job in BUILD.jobs("benchmark"):

    # It takes every core, or on a cluster the whole node, so that nothing runs beside it.
    rule:
        name:
            job.name
        input:
            inputs_of(job),
        output:
            job.files,
        priority: 2
        threads: lambda wildcards: 1 if workflow.non_local_exec else workflow.cores
        resources:
            mem_mb=1000,
            runtime=30,
            slurm_extra="--exclusive",
        params:
            order=order_of(job),
        message:
            job.name
        shell:
            RUN
