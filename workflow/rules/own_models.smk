# Your own models: one job of each rule for every entry under `studies`.


rule optimise_study:
    """A model's graph, landscape, optimum against N, plateaus and classes."""
    input:
        recipe=recipe("optimise_study"),
    output:
        graph="results/tables/study_{study}_graph.parquet",
        landscape="results/tables/study_{study}_landscape.parquet",
        maxima="results/tables/study_{study}_maxima.parquet",
        optima="results/tables/study_{study}_optima.parquet",
        widths="results/tables/study_{study}_widths.parquet",
        hessian="results/tables/study_{study}_hessian.parquet",
        counts="results/tables/study_{study}_counts.parquet",
        fits="results/tables/study_{study}_fits.parquet",
        spectrum="results/tables/study_{study}_spectrum.parquet",
        coverage="results/tables/study_{study}_coverage.parquet",
        notes="results/tables/study_{study}_notes.parquet",
    log:
        "results/logs/optimise_study.{study}.log",
    benchmark:
        "results/benchmarks/optimise_study.{study}.tsv"
    wildcard_constraints:
        study=r"[A-Za-z0-9_-]+",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=lambda wildcards: STUDIES[wildcards.study].model,
        horizon=study_setting("horizon"),
        horizons=study_setting("horizons"),
        class_horizons=study_setting("class_horizons"),
        points=study_setting("points"),
        within=study_setting("within"),
        levels=study_setting("levels"),
        effort=study_setting("effort"),
        generic_policy=study_setting("generic_policy"),
    script:
        "../scripts/study.py"


rule render_study:
    """Draw a model's four figures."""
    input:
        graph="results/tables/study_{study}_graph.parquet",
        landscape="results/tables/study_{study}_landscape.parquet",
        maxima="results/tables/study_{study}_maxima.parquet",
        optima="results/tables/study_{study}_optima.parquet",
        widths="results/tables/study_{study}_widths.parquet",
        hessian="results/tables/study_{study}_hessian.parquet",
        counts="results/tables/study_{study}_counts.parquet",
        fits="results/tables/study_{study}_fits.parquet",
        spectrum="results/tables/study_{study}_spectrum.parquet",
        coverage="results/tables/study_{study}_coverage.parquet",
        recipe=recipe("render_study"),
    output:
        graph_pdf="results/figures/extra_study_{study}_graph.pdf",
        graph_png=captioned("results/figures/extra_study_{study}_graph.png"),
        landscape_pdf="results/figures/extra_study_{study}_landscape.pdf",
        landscape_png=captioned("results/figures/extra_study_{study}_landscape.png"),
        optimum_pdf="results/figures/extra_study_{study}_optimum.pdf",
        optimum_png=captioned("results/figures/extra_study_{study}_optimum.png"),
        classes_pdf="results/figures/extra_study_{study}_classes.pdf",
        classes_png=captioned("results/figures/extra_study_{study}_classes.png"),
    log:
        "results/logs/render_study.{study}.log",
    benchmark:
        "results/benchmarks/render_study.{study}.tsv"
    wildcard_constraints:
        study=r"[A-Za-z0-9_-]+",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_study.py"


rule limit_study:
    """The limit of a model's optimum as N grows, and how each control scales."""
    input:
        recipe=recipe("limit_study"),
    output:
        limit="results/tables/study_{study}_limit.parquet",
    log:
        "results/logs/limit_study.{study}.log",
    benchmark:
        "results/benchmarks/limit_study.{study}.tsv"
    wildcard_constraints:
        study=r"[A-Za-z0-9_-]+",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=lambda wildcards: STUDIES[wildcards.study].model,
    script:
        "../scripts/study_limit.py"
