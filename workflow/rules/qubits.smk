# Sections 4 and 5: the closed and the anti-periodic qubit chain.


rule evaluate_fig01:
    """Figure 1: the closed chain's J over both controls, with its maxima."""
    input:
        recipe=recipe("evaluate_fig01"),
    output:
        landscape="results/tables/fig01_landscape.parquet",
        maxima="results/tables/fig01_maxima.parquet",
    log:
        "results/logs/evaluate_fig01.log",
    benchmark:
        "results/benchmarks/evaluate_fig01.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=[built_in("qubit-closed")],
        horizons=SETTINGS.fig01.horizons,
        points=SETTINGS.fig01.points,
    script:
        "../scripts/landscapes.py"


rule optimise_fig01:
    """Figure 1: the closed chain's optimum against N."""
    input:
        recipe=recipe("optimise_fig01"),
    output:
        optima="results/tables/fig01_optima.parquet",
    log:
        "results/logs/optimise_fig01.log",
    benchmark:
        "results/benchmarks/optimise_fig01.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=[built_in("qubit-closed")],
        horizons=SETTINGS.fig01.sweep,
    script:
        "../scripts/optima.py"


rule render_fig01:
    """Draw Figure 1: the closed chain."""
    input:
        landscape="results/tables/fig01_landscape.parquet",
        maxima="results/tables/fig01_maxima.parquet",
        optima="results/tables/fig01_optima.parquet",
        recipe=recipe("render_fig01"),
    output:
        pdf="results/figures/fig01_closed_chain.pdf",
        png=captioned("results/figures/fig01_closed_chain.png"),
    log:
        "results/logs/render_fig01.log",
    benchmark:
        "results/benchmarks/render_fig01.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_closed_chain.py"


use rule evaluate_fig01 as evaluate_fig02 with:
    """Figure 2: the anti-periodic chain's J over both controls, with its maxima."""
    input:
        recipe=recipe("evaluate_fig02"),
    output:
        landscape="results/tables/fig02_landscape.parquet",
        maxima="results/tables/fig02_maxima.parquet",
    log:
        "results/logs/evaluate_fig02.log",
    benchmark:
        "results/benchmarks/evaluate_fig02.tsv"
    params:
        models=[built_in("qubit-antiperiodic")],
        horizons=SETTINGS.fig02.horizons,
        points=SETTINGS.fig02.points,


use rule optimise_fig01 as optimise_fig02 with:
    """Figure 2: the anti-periodic chain's optimum against N."""
    input:
        recipe=recipe("optimise_fig02"),
    output:
        optima="results/tables/fig02_optima.parquet",
    log:
        "results/logs/optimise_fig02.log",
    benchmark:
        "results/benchmarks/optimise_fig02.tsv"
    params:
        models=[built_in("qubit-antiperiodic")],
        horizons=SETTINGS.fig02.sweep,


rule render_fig02:
    """Draw Figure 2: the anti-periodic chain."""
    input:
        landscape="results/tables/fig02_landscape.parquet",
        maxima="results/tables/fig02_maxima.parquet",
        optima="results/tables/fig02_optima.parquet",
        recipe=recipe("render_fig02"),
    output:
        pdf="results/figures/fig02_antiperiodic_chain.pdf",
        png=captioned("results/figures/fig02_antiperiodic_chain.png"),
    log:
        "results/logs/render_fig02.log",
    benchmark:
        "results/benchmarks/render_fig02.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_antiperiodic_chain.py"


rule concentrate_boundary_term:
    """The share of the closed chain's J* from the path that never leaves its start."""
    input:
        recipe=recipe("concentrate_boundary_term"),
    output:
        shares="results/tables/boundary_term_shares.parquet",
    log:
        "results/logs/concentrate_boundary_term.log",
    benchmark:
        "results/benchmarks/concentrate_boundary_term.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("qubit-closed"),
        marked=[(0, 1)],
        cap=1,
        horizons=SETTINGS.boundary_term.horizons,
    script:
        "../scripts/shares_by_count.py"
