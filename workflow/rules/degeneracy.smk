# Section 9: crossovers and plateaus of the four-level optimum.

# The phase diagram is swept along each row and each column of its grid, some lines to a job.
PHASE_CHUNKS = chunks(range(2 * SETTINGS.phase.points), SETTINGS.chunk_size)


rule optimise_crossover:
    """The two branches through each crossover, and the critical energy against N."""
    input:
        recipe=recipe("optimise_crossover"),
    output:
        branches="results/tables/crossover_branches.parquet",
        critical="results/tables/crossover_critical.parquet",
        searched="results/tables/crossover_searched.parquet",
    log:
        "results/logs/optimise_crossover.log",
    benchmark:
        "results/benchmarks/optimise_crossover.tsv"
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("four-level", eps_prime=SETTINGS.crossover.eps_prime),
        parameter="eps",
        horizon=SETTINGS.crossover.horizon,
        between=SETTINGS.crossover.between,
        half_width=SETTINGS.crossover.half_width,
        points=SETTINGS.crossover.points,
        horizons=SETTINGS.crossover.horizons,
    script:
        "../scripts/branches.py"


rule render_extra_crossover:
    """Draw the branches and the critical energy."""
    input:
        branches="results/tables/crossover_branches.parquet",
        critical="results/tables/crossover_critical.parquet",
        searched="results/tables/crossover_searched.parquet",
        recipe=recipe("render_extra_crossover"),
    output:
        pdf="results/figures/extra_crossover.pdf",
        png=captioned("results/figures/extra_crossover.png"),
    log:
        "results/logs/render_extra_crossover.log",
    benchmark:
        "results/benchmarks/render_extra_crossover.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_crossover.py"


rule optimise_phase_lines:
    """The optimum and its jumps along some lines of the plane of energies."""
    input:
        recipe=recipe("optimise_phase_lines"),
    output:
        lines="results/.chunks/phase_lines_{first}.parquet",
    log:
        "results/logs/optimise_phase_lines.{first}.log",
    benchmark:
        "results/benchmarks/optimise_phase_lines.{first}.tsv"
    wildcard_constraints:
        first=r"\d+",
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("four-level"),
        ranges={"eps": SETTINGS.phase.eps, "eps_prime": SETTINGS.phase.eps_prime},
        horizon=SETTINGS.phase.horizon,
        points=SETTINGS.phase.points,
        lines=lambda wildcards: PHASE_CHUNKS[wildcards.first],
    script:
        "../scripts/phase_lines.py"


rule optimise_phase:
    """Join the lines into the phase diagram."""
    input:
        lines=[f"results/.chunks/phase_lines_{first}.parquet" for first in PHASE_CHUNKS],
        recipe=recipe("optimise_phase"),
    output:
        optima="results/tables/phase_optima.parquet",
        jumps="results/tables/phase_jumps.parquet",
    log:
        "results/logs/optimise_phase.log",
    benchmark:
        "results/benchmarks/optimise_phase.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("four-level"),
        ranges={"eps": SETTINGS.phase.eps, "eps_prime": SETTINGS.phase.eps_prime},
        horizon=SETTINGS.phase.horizon,
        points=SETTINGS.phase.points,
    script:
        "../scripts/phase_diagram.py"


rule render_extra_phase_diagram:
    """Draw the optimum over the plane of energies."""
    input:
        optima="results/tables/phase_optima.parquet",
        jumps="results/tables/phase_jumps.parquet",
        recipe=recipe("render_extra_phase_diagram"),
    output:
        pdf="results/figures/extra_phase_diagram.pdf",
        png=captioned("results/figures/extra_phase_diagram.png"),
    log:
        "results/logs/render_extra_phase_diagram.log",
    benchmark:
        "results/benchmarks/render_extra_phase_diagram.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **figure_names(built_in("four-level"), ["eps", "eps_prime"]),
    script:
        "../scripts/draw_phase_diagram.py"


rule optimise_plateau:
    """The plateau's widths and the Hessian at the optimum, against N."""
    input:
        recipe=recipe("optimise_plateau"),
    output:
        widths="results/tables/plateau_widths.parquet",
        hessian="results/tables/plateau_hessian.parquet",
    log:
        "results/logs/optimise_plateau.log",
    benchmark:
        "results/benchmarks/optimise_plateau.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=four_level(SETTINGS.plateau.energies),
        horizons=SETTINGS.plateau.horizons,
        within=SETTINGS.plateau.within,
    script:
        "../scripts/plateaus.py"


rule render_extra_plateau_width:
    """Draw the plateau's widths and the Hessian."""
    input:
        widths="results/tables/plateau_widths.parquet",
        hessian="results/tables/plateau_hessian.parquet",
        recipe=recipe("render_extra_plateau_width"),
    output:
        pdf="results/figures/extra_plateau_width.pdf",
        png=captioned("results/figures/extra_plateau_width.png"),
    log:
        "results/logs/render_extra_plateau_width.log",
    benchmark:
        "results/benchmarks/render_extra_plateau_width.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_plateau_width.py"
