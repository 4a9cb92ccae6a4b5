# Past the paper: the optimum as N grows without bound.


rule optimise_asymptotics:
    """The optimum of all five models at long horizons."""
    input:
        recipe=recipe("optimise_asymptotics"),
    output:
        optima="results/tables/asymptotics_optima.parquet",
        scaling="results/tables/asymptotics_scaling.parquet",
        limits="results/tables/asymptotics_limits.parquet",
    log:
        "results/logs/optimise_asymptotics.log",
    benchmark:
        "results/benchmarks/optimise_asymptotics.tsv"
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=[
            *all_five()[:3],
            *(built_in("qutrit", eps=eps) for eps in SETTINGS.asymptotics.qutrit_eps),
            *four_level(SETTINGS.asymptotics.four_level),
        ],
        horizons=SETTINGS.asymptotics.horizons,
        limit_horizon=SETTINGS.asymptotics.limit_horizon,
    script:
        "../scripts/asymptotics.py"


rule render_extra_asymptotics:
    """Draw the optima at long horizons."""
    input:
        optima="results/tables/asymptotics_optima.parquet",
        scaling="results/tables/asymptotics_scaling.parquet",
        limits="results/tables/asymptotics_limits.parquet",
        recipe=recipe("render_extra_asymptotics"),
    output:
        pdf="results/figures/extra_asymptotics.pdf",
        png=report(
            "results/figures/extra_asymptotics.png",
            caption="../captions/extra_asymptotics.rst",
            category="Further figures",
        ),
    log:
        "results/logs/render_extra_asymptotics.log",
    benchmark:
        "results/benchmarks/render_extra_asymptotics.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_asymptotics.py"
