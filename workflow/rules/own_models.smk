# Your own models: one job of each rule for every entry under `studies`.
# No rule's name may begin with optimise_study_ or render_study_, since each study has such targets.

STUDY_NAME = r"[A-Za-z0-9_-]+"


rule optimise_study:
    """A model's optimum at each of its horizons."""
    input:
        recipe=recipe("optimise_study"),
    output:
        maxima="results/tables/study_{study}_maxima.parquet",
        optima="results/tables/study_{study}_optima.parquet",
        for_classes="results/.chunks/study_{study}_peaks.parquet",
    log:
        "results/logs/optimise_study.{study}.log",
    benchmark:
        "results/benchmarks/optimise_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=study_model,
        horizon=study_setting("horizon"),
        horizons=study_setting("horizons"),
        class_horizons=study_setting("class_horizons"),
        effort=study_setting("effort"),
    script:
        "../scripts/study_optimum.py"


rule evaluate_study:
    """A model's landscape, through its best policy."""
    input:
        maxima="results/tables/study_{study}_maxima.parquet",
        recipe=recipe("evaluate_study"),
    output:
        landscape="results/tables/study_{study}_landscape.parquet",
    log:
        "results/logs/evaluate_study.{study}.log",
    benchmark:
        "results/benchmarks/evaluate_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=study_model,
        horizon=study_setting("horizon"),
        points=study_setting("points"),
    script:
        "../scripts/study_landscape.py"


rule plateau_study:
    """How flat J is around a model's optimum."""
    input:
        optima="results/tables/study_{study}_optima.parquet",
        recipe=recipe("plateau_study"),
    output:
        widths="results/tables/study_{study}_widths.parquet",
        hessian="results/tables/study_{study}_hessian.parquet",
    log:
        "results/logs/plateau_study.{study}.log",
    benchmark:
        "results/benchmarks/plateau_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=study_model,
        horizons=study_setting("horizons"),
        within=study_setting("within"),
    script:
        "../scripts/study_plateau.py"


rule count_study:
    """A model's graph, and the number of its classes against N."""
    input:
        recipe=recipe("count_study"),
    output:
        counts="results/tables/study_{study}_counts.parquet",
        fits="results/tables/study_{study}_fits.parquet",
        graph="results/tables/study_{study}_graph.parquet",
    log:
        "results/logs/count_study.{study}.log",
    benchmark:
        "results/benchmarks/count_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=study_model,
        class_horizons=study_setting("class_horizons"),
    script:
        "../scripts/study_counts.py"


rule concentrate_study:
    """The classes that carry a model's J."""
    input:
        optima="results/.chunks/study_{study}_peaks.parquet",
        recipe=recipe("concentrate_study"),
    output:
        spectrum="results/tables/study_{study}_spectrum.parquet",
        coverage="results/tables/study_{study}_coverage.parquet",
    log:
        "results/logs/concentrate_study.{study}.log",
    benchmark:
        "results/benchmarks/concentrate_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=study_model,
        horizon=study_setting("horizon"),
        class_horizons=study_setting("class_horizons"),
        levels=study_setting("levels"),
        generic_policy=study_setting("generic_policy"),
    script:
        "../scripts/study_classes.py"


rule note_study:
    """Warnings about a model, and the parts of its study that were past a limit."""
    input:
        counts="results/tables/study_{study}_counts.parquet",
        landscape="results/tables/study_{study}_landscape.parquet",
        spectrum="results/tables/study_{study}_spectrum.parquet",
        coverage="results/tables/study_{study}_coverage.parquet",
        recipe=recipe("note_study"),
    output:
        notes="results/tables/study_{study}_notes.parquet",
    log:
        "results/logs/note_study.{study}.log",
    benchmark:
        "results/benchmarks/note_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        model=study_model,
        horizon=study_setting("horizon"),
        points=study_setting("points"),
        sweeps=study_varies("sweeps"),
        plane=study_varies("plane"),
    script:
        "../scripts/study_notes.py"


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
        study=STUDY_NAME,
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
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=study_model,
    script:
        "../scripts/study_limit.py"
