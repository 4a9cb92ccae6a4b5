# Sections 8.1 to 8.3: the cost of evaluating J.


rule concentrate_class_growth:
    """The numbers of classes and of paths against N, for all five models."""
    input:
        recipe=recipe("concentrate_class_growth"),
    output:
        counts="results/tables/class_growth_counts.parquet",
        fits="results/tables/class_growth_fits.parquet",
    log:
        "results/logs/concentrate_class_growth.log",
    benchmark:
        "results/benchmarks/concentrate_class_growth.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=all_five(),
        horizons=SETTINGS.class_growth.horizons,
    script:
        "../scripts/class_growth.py"


rule render_extra_class_growth:
    """Draw the numbers of classes and of paths."""
    input:
        counts="results/tables/class_growth_counts.parquet",
        fits="results/tables/class_growth_fits.parquet",
        recipe=recipe("render_extra_class_growth"),
    output:
        pdf="results/figures/extra_class_growth.pdf",
        png=captioned("results/figures/extra_class_growth.png"),
    log:
        "results/logs/render_extra_class_growth.log",
    benchmark:
        "results/benchmarks/render_extra_class_growth.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_class_growth.py"


rule benchmark_fig10:
    """Figure 10: time three methods. It takes every core, so that nothing runs beside it."""
    input:
        recipe=recipe("benchmark_fig10"),
    output:
        timings="results/tables/fig10_timings.parquet",
        fits="results/tables/fig10_fits.parquet",
    log:
        "results/logs/benchmark_fig10.log",
    benchmark:
        "results/benchmarks/benchmark_fig10.tsv"
    priority: 2
    conda:
        "../envs/jobs.yaml"
    # Snakemake lowers this to the cores that it has.
    threads: lambda wildcards: 1 if workflow.non_local_exec else 1024
    resources:
        mem_mb=1000,
        runtime=30,
        slurm_extra="--exclusive",
    params:
        model=built_in("qutrit-common", eps=SETTINGS.fig10.eps),
        policy=[SETTINGS.fig10.x],
        horizons={
            "brute-force": SETTINGS.fig10.brute_force,
            "closed-form": SETTINGS.fig10.closed_form,
            "transfer": SETTINGS.fig10.transfer,
        },
        repeats=SETTINGS.fig10.repeats,
    script:
        "../scripts/timings.py"


rule render_fig10:
    """Draw Figure 10: the cost of evaluating J."""
    input:
        timings="results/tables/fig10_timings.parquet",
        fits="results/tables/fig10_fits.parquet",
        recipe=recipe("render_fig10"),
    output:
        pdf="results/figures/fig10_complexity.pdf",
        png=captioned("results/figures/fig10_complexity.png"),
    log:
        "results/logs/render_fig10.log",
    benchmark:
        "results/benchmarks/render_fig10.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_complexity.py"
