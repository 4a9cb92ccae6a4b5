# Section 7: the four-level system.


use rule evaluate_fig03 as evaluate_fig06 with:
    """Figure 6: the four-level transitions, and how often a path takes each."""
    input:
        recipe=recipe("evaluate_fig06"),
    output:
        graph="results/tables/fig06_graph.parquet",
    log:
        "results/logs/evaluate_fig06.log",
    benchmark:
        "results/benchmarks/evaluate_fig06.tsv"
    params:
        model=built_in("four-level"),
        free=[(0, 1, "c_{01}"), (0, 2, "c_{01'}")],


rule render_fig06:
    """Draw Figure 6: the four-level graphs."""
    input:
        graph="results/tables/fig06_graph.parquet",
        recipe=recipe("render_fig06"),
    output:
        pdf="results/figures/fig06_four_level_graphs.pdf",
        png=captioned("results/figures/fig06_four_level_graphs.png"),
    log:
        "results/logs/render_fig06.log",
    benchmark:
        "results/benchmarks/render_fig06.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_graphs.py"


rule evaluate_table1:
    """Table 1: the four-level classes and their multiplicities."""
    input:
        recipe=recipe("evaluate_table1"),
    output:
        classes="results/tables/table1_classes.parquet",
    log:
        "results/logs/evaluate_table1.log",
    benchmark:
        "results/benchmarks/evaluate_table1.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        horizon=SETTINGS.table1.horizon,
    script:
        "../scripts/four_level_classes.py"


rule write_table1:
    """Write Table 1 as LaTeX and CSV."""
    input:
        classes="results/tables/table1_classes.parquet",
        recipe=recipe("write_table1"),
    output:
        tex="results/paper/table1.tex",
        csv=captioned("results/paper/table1.csv"),
    log:
        "results/logs/write_table1.log",
    benchmark:
        "results/benchmarks/write_table1.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/table1.py"


use rule evaluate_fig01 as evaluate_fig07 with:
    """Figure 7: J over both controls as the energies change, with its maxima."""
    input:
        recipe=recipe("evaluate_fig07"),
    output:
        landscape="results/tables/fig07_landscape.parquet",
        maxima="results/tables/fig07_maxima.parquet",
    log:
        "results/logs/evaluate_fig07.log",
    benchmark:
        "results/benchmarks/evaluate_fig07.tsv"
    params:
        models=four_level(SETTINGS.fig07.energies),
        horizons=[SETTINGS.fig07.horizon],
        points=SETTINGS.fig07.points,


rule render_fig07:
    """Draw Figure 7: four levels as the energies change."""
    input:
        landscape="results/tables/fig07_landscape.parquet",
        maxima="results/tables/fig07_maxima.parquet",
        recipe=recipe("render_fig07"),
    output:
        pdf="results/figures/fig07_four_level_landscapes.pdf",
        png=captioned("results/figures/fig07_four_level_landscapes.png"),
    log:
        "results/logs/render_fig07.log",
    benchmark:
        "results/benchmarks/render_fig07.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_four_level_landscapes.py"


use rule evaluate_fig01 as evaluate_fig08 with:
    """Figure 8: J over both controls as N grows, with its maxima."""
    input:
        recipe=recipe("evaluate_fig08"),
    output:
        landscape="results/tables/fig08_landscape.parquet",
        maxima="results/tables/fig08_maxima.parquet",
    log:
        "results/logs/evaluate_fig08.log",
    benchmark:
        "results/benchmarks/evaluate_fig08.tsv"
    params:
        models=four_level([(SETTINGS.fig08.eps, SETTINGS.fig08.eps_prime)]),
        horizons=SETTINGS.fig08.horizons,
        points=SETTINGS.fig08.points,


rule render_fig08:
    """Draw Figure 8: the plateau."""
    input:
        landscape="results/tables/fig08_landscape.parquet",
        maxima="results/tables/fig08_maxima.parquet",
        recipe=recipe("render_fig08"),
    output:
        pdf="results/figures/fig08_plateau.pdf",
        png=captioned("results/figures/fig08_plateau.png"),
    log:
        "results/logs/render_fig08.log",
    benchmark:
        "results/benchmarks/render_fig08.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        within=SETTINGS.fig08.within,
    script:
        "../scripts/draw_plateau.py"


rule optimise_fig09:
    """Figure 9: the crossovers, and J at the paper's energies and at each crossover."""
    input:
        recipe=recipe("optimise_fig09"),
    output:
        landscape="results/tables/fig09_landscape.parquet",
        maxima="results/tables/fig09_maxima.parquet",
        crossovers="results/tables/fig09_crossovers.parquet",
        searched="results/tables/fig09_searched.parquet",
    log:
        "results/logs/optimise_fig09.log",
    benchmark:
        "results/benchmarks/optimise_fig09.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("four-level", eps_prime=SETTINGS.fig09.eps_prime),
        parameter="eps",
        values=SETTINGS.fig09.eps,
        horizon=SETTINGS.fig09.horizon,
        between=SETTINGS.fig09.between,
        points=SETTINGS.fig09.points,
    script:
        "../scripts/degenerate_landscapes.py"


rule prove_crossover:
    """Prove in exact arithmetic where the optima tie, and that they do not at the paper's ε."""
    input:
        maxima="results/tables/fig09_maxima.parquet",
        crossovers="results/tables/fig09_crossovers.parquet",
        recipe=recipe("prove_crossover"),
    output:
        proof="results/tables/crossover_proof.parquet",
    log:
        "results/logs/prove_crossover.log",
    benchmark:
        "results/benchmarks/prove_crossover.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        model=built_in("four-level", eps_prime=SETTINGS.fig09.eps_prime),
        horizon=SETTINGS.fig09.horizon,
        values=SETTINGS.fig09.eps,
    script:
        "../scripts/crossover_proof.py"


rule render_fig09:
    """Draw Figure 9: degenerate optima."""
    input:
        landscape="results/tables/fig09_landscape.parquet",
        maxima="results/tables/fig09_maxima.parquet",
        crossovers="results/tables/fig09_crossovers.parquet",
        branches="results/tables/crossover_branches.parquet",
        recipe=recipe("render_fig09"),
    output:
        pdf="results/figures/fig09_degenerate_optima.pdf",
        png=captioned("results/figures/fig09_degenerate_optima.png"),
    log:
        "results/logs/render_fig09.log",
    benchmark:
        "results/benchmarks/render_fig09.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_degenerate_optima.py"
