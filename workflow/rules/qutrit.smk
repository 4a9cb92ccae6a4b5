# Section 6: the qutrit ladder.


rule evaluate_fig03:
    """Figure 3: the qutrit's transitions, and how often a path takes each."""
    input:
        recipe=recipe("evaluate_fig03"),
    output:
        graph="results/tables/fig03_graph.parquet",
    log:
        "results/logs/evaluate_fig03.log",
    benchmark:
        "results/benchmarks/evaluate_fig03.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("qutrit"),
        free=[(2, 0, "c")],
    script:
        "../scripts/graph.py"


rule render_fig03:
    """Draw Figure 3: the qutrit's graphs."""
    input:
        graph="results/tables/fig03_graph.parquet",
        recipe=recipe("render_fig03"),
    output:
        pdf="results/figures/fig03_qutrit_graphs.pdf",
        png=captioned("results/figures/fig03_qutrit_graphs.png"),
    log:
        "results/logs/render_fig03.log",
    benchmark:
        "results/benchmarks/render_fig03.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_graphs.py"


use rule evaluate_fig01 as evaluate_fig04 with:
    """Figure 4: J against the common rotation, with its maxima."""
    input:
        recipe=recipe("evaluate_fig04"),
    output:
        landscape="results/tables/fig04_landscape.parquet",
        maxima="results/tables/fig04_maxima.parquet",
    log:
        "results/logs/evaluate_fig04.log",
    benchmark:
        "results/benchmarks/evaluate_fig04.tsv"
    params:
        models=[built_in("qutrit-common", eps=SETTINGS.fig04.eps)],
        horizons=SETTINGS.fig04.horizons,
        points=SETTINGS.fig04.points,


rule render_fig04:
    """Draw Figure 4: the common rotation."""
    input:
        landscape="results/tables/fig04_landscape.parquet",
        maxima="results/tables/fig04_maxima.parquet",
        recipe=recipe("render_fig04"),
    output:
        pdf="results/figures/fig04_common_rotation.pdf",
        png=captioned("results/figures/fig04_common_rotation.png"),
    log:
        "results/logs/render_fig04.log",
    benchmark:
        "results/benchmarks/render_fig04.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_common_rotation.py"


use rule optimise_fig01 as optimise_fig05 with:
    """Figure 5: the qutrit's optimum against N."""
    input:
        recipe=recipe("optimise_fig05"),
    output:
        optima="results/tables/fig05_optima.parquet",
    log:
        "results/logs/optimise_fig05.log",
    benchmark:
        "results/benchmarks/optimise_fig05.tsv"
    params:
        models=qutrits(SETTINGS.fig05.eps),
        horizons=SETTINGS.fig05.horizons,


rule render_fig05:
    """Draw Figure 5: the qutrit's optimum."""
    input:
        optima="results/tables/fig05_optima.parquet",
        recipe=recipe("render_fig05"),
    output:
        pdf="results/figures/fig05_qutrit_optimum.pdf",
        png=captioned("results/figures/fig05_qutrit_optimum.png"),
    log:
        "results/logs/render_fig05.log",
    benchmark:
        "results/benchmarks/render_fig05.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_qutrit_optimum.py"


rule optimise_migration:
    """The qutrit's optimum against its middle energy, and where it jumps."""
    input:
        recipe=recipe("optimise_migration"),
    output:
        track="results/tables/migration_track.parquet",
        crossovers="results/tables/migration_crossovers.parquet",
    log:
        "results/logs/optimise_migration.log",
    benchmark:
        "results/benchmarks/optimise_migration.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("qutrit"),
        parameter="eps",
        horizons=SETTINGS.migration.horizons,
        between=SETTINGS.migration.between,
        points=SETTINGS.migration.points,
    script:
        "../scripts/migration.py"


rule render_extra_migration:
    """Draw the qutrit's optimum against its middle energy."""
    input:
        track="results/tables/migration_track.parquet",
        crossovers="results/tables/migration_crossovers.parquet",
        recipe=recipe("render_extra_migration"),
    output:
        pdf="results/figures/extra_migration.pdf",
        png=captioned("results/figures/extra_migration.png"),
    log:
        "results/logs/render_extra_migration.log",
    benchmark:
        "results/benchmarks/render_extra_migration.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_migration.py"


rule optimise_variants:
    """The qutrit as a cyclic ladder, an open ladder, a V and a Λ."""
    input:
        recipe=recipe("optimise_variants"),
    output:
        track="results/tables/variants_track.parquet",
        jumps="results/tables/variants_jumps.parquet",
        growth="results/tables/variants_growth.parquet",
    log:
        "results/logs/optimise_variants.log",
    benchmark:
        "results/benchmarks/optimise_variants.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("qutrit"),
        horizon=SETTINGS.variants.horizon,
        between=SETTINGS.variants.between,
        points=SETTINGS.variants.points,
        class_horizons=SETTINGS.variants.class_horizons,
    script:
        "../scripts/variants.py"


rule render_extra_variants:
    """Draw the qutrit's variants side by side."""
    input:
        track="results/tables/variants_track.parquet",
        jumps="results/tables/variants_jumps.parquet",
        recipe=recipe("render_extra_variants"),
    output:
        pdf="results/figures/extra_variants.pdf",
        png=captioned("results/figures/extra_variants.png"),
    log:
        "results/logs/render_extra_variants.log",
    benchmark:
        "results/benchmarks/render_extra_variants.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_variants.py"
