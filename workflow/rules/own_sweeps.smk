# A study's `sweeps` and its `plane`, if it has them.


rule sweep_study:
    """A model's optimum along each parameter of its `sweeps`, and where it jumps."""
    input:
        recipe=recipe("sweep_study"),
    output:
        sweep="results/tables/study_{study}_sweep.parquet",
        crossovers="results/tables/study_{study}_crossovers.parquet",
    log:
        "results/logs/sweep_study.{study}.log",
    benchmark:
        "results/benchmarks/sweep_study.{study}.tsv"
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
        sweeps=study_ranges("sweeps"),
        sweep_points=study_setting("sweep_points"),
        effort=study_setting("effort"),
    script:
        "../scripts/study_sweeps.py"


rule render_sweep_study:
    """Draw a model's sweeps."""
    input:
        sweep="results/tables/study_{study}_sweep.parquet",
        crossovers="results/tables/study_{study}_crossovers.parquet",
        recipe=recipe("render_sweep_study"),
    output:
        pdf="results/figures/extra_study_{study}_sweep.pdf",
        png=captioned("results/figures/extra_study_{study}_sweep.png"),
    log:
        "results/logs/render_sweep_study.{study}.log",
    benchmark:
        "results/benchmarks/render_sweep_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        controls=figure_name("sweeps", "controls"),
        parameters=figure_name("sweeps", "parameters"),
        varied=figure_name("sweeps", "varied"),
        unlocated=figure_name("sweeps", "unlocated"),
    script:
        "../scripts/draw_study_sweep.py"


rule plane_lines_study:
    """A model's optimum and its jumps along some lines of its `plane`."""
    input:
        recipe=recipe("plane_lines_study"),
    output:
        lines="results/.chunks/study_{study}_lines_{first}.parquet",
    log:
        "results/logs/plane_lines_study.{study}.{first}.log",
    benchmark:
        "results/benchmarks/plane_lines_study.{study}.{first}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
        first=r"\d+",
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=study_model,
        ranges=study_ranges("plane"),
        horizon=study_setting("horizon"),
        points=study_setting("sweep_points"),
        effort=study_setting("effort"),
        lines=lambda wildcards: plane_chunks(wildcards.study)[wildcards.first],
    script:
        "../scripts/study_plane_lines.py"


rule plane_study:
    """Join the lines into a model's phase diagram."""
    input:
        lines=lambda wildcards: plane_chunk_files(wildcards.study),
        recipe=recipe("plane_study"),
    output:
        optima="results/tables/study_{study}_phase.parquet",
        jumps="results/tables/study_{study}_jumps.parquet",
    log:
        "results/logs/plane_study.{study}.log",
    benchmark:
        "results/benchmarks/plane_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        model=study_model,
        ranges=study_ranges("plane"),
        horizon=study_setting("horizon"),
        points=study_setting("sweep_points"),
        effort=study_setting("effort"),
    script:
        "../scripts/study_plane.py"


rule render_plane_study:
    """Draw a model's phase diagram."""
    input:
        optima="results/tables/study_{study}_phase.parquet",
        jumps="results/tables/study_{study}_jumps.parquet",
        recipe=recipe("render_plane_study"),
    output:
        pdf="results/figures/extra_study_{study}_phase.pdf",
        png=captioned("results/figures/extra_study_{study}_phase.png"),
    log:
        "results/logs/render_plane_study.{study}.log",
    benchmark:
        "results/benchmarks/render_plane_study.{study}.tsv"
    wildcard_constraints:
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        controls=figure_name("plane", "controls"),
        parameters=figure_name("plane", "parameters"),
        varied=figure_name("plane", "varied"),
        unlocated=figure_name("plane", "unlocated"),
        is_named=True,
    script:
        "../scripts/draw_study_plane.py"
