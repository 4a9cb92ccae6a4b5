# Section 8.4: which classes carry J at the optimum.


use rule optimise_fig01 as optimise_concentration with:
    """The optima at which the classes' shares are taken."""
    input:
        recipe=recipe("optimise_concentration"),
    output:
        optima="results/tables/concentration_optima.parquet",
    log:
        "results/logs/optimise_concentration.log",
    benchmark:
        "results/benchmarks/optimise_concentration.tsv"
    params:
        models=all_five(eps=SETTINGS.concentration.eps, eps_prime=SETTINGS.concentration.eps_prime),
        horizons=sorted({SETTINGS.concentration.horizon, *SETTINGS.concentration.horizons}),


rule concentrate_concentration:
    """Each class's share of J*, and how few classes carry it."""
    input:
        optima="results/tables/concentration_optima.parquet",
        recipe=recipe("concentrate_concentration"),
    output:
        spectrum="results/tables/concentration_spectrum.parquet",
        coverage="results/tables/concentration_coverage.parquet",
    log:
        "results/logs/concentrate_concentration.log",
    benchmark:
        "results/benchmarks/concentrate_concentration.tsv"
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=all_five(eps=SETTINGS.concentration.eps, eps_prime=SETTINGS.concentration.eps_prime),
        horizon=SETTINGS.concentration.horizon,
        horizons=SETTINGS.concentration.horizons,
        levels=SETTINGS.concentration.levels,
        generic_policy=SETTINGS.concentration.generic_policy,
    script:
        "../scripts/concentration.py"


rule render_extra_class_spectrum:
    """Draw each class's share against its size."""
    input:
        spectrum="results/tables/concentration_spectrum.parquet",
        recipe=recipe("render_extra_class_spectrum"),
    output:
        pdf="results/figures/extra_class_spectrum.pdf",
        png=captioned("results/figures/extra_class_spectrum.png"),
    log:
        "results/logs/render_extra_class_spectrum.log",
    benchmark:
        "results/benchmarks/render_extra_class_spectrum.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_class_spectrum.py"


rule render_extra_class_coverage:
    """Draw how few classes carry J."""
    input:
        coverage="results/tables/concentration_coverage.parquet",
        recipe=recipe("render_extra_class_coverage"),
    output:
        pdf="results/figures/extra_class_coverage.pdf",
        png=captioned("results/figures/extra_class_coverage.png"),
    log:
        "results/logs/render_extra_class_coverage.log",
    benchmark:
        "results/benchmarks/render_extra_class_coverage.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_class_coverage.py"


use rule concentrate_boundary_term as concentrate_feedback with:
    """The share of the qutrit's J* by the number of returns to the ground level."""
    input:
        recipe=recipe("concentrate_feedback"),
    output:
        shares="results/tables/feedback_shares.parquet",
    log:
        "results/logs/concentrate_feedback.log",
    benchmark:
        "results/benchmarks/concentrate_feedback.tsv"
    params:
        model=built_in("qutrit", eps=SETTINGS.feedback.eps),
        marked=[(2, 0)],
        horizons=SETTINGS.feedback.horizons,
        cap=SETTINGS.feedback.cap,


rule render_extra_feedback:
    """Draw the qutrit's shares by feedback count."""
    input:
        shares="results/tables/feedback_shares.parquet",
        recipe=recipe("render_extra_feedback"),
    output:
        pdf="results/figures/extra_feedback.pdf",
        png=captioned("results/figures/extra_feedback.png"),
    log:
        "results/logs/render_extra_feedback.log",
    benchmark:
        "results/benchmarks/render_extra_feedback.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_feedback.py"


use rule concentrate_boundary_term as concentrate_dwell with:
    """The share of the anti-periodic J* by the number of steps that do not flip."""
    input:
        recipe=recipe("concentrate_dwell"),
    output:
        shares="results/tables/dwell_shares.parquet",
    log:
        "results/logs/concentrate_dwell.log",
    benchmark:
        "results/benchmarks/concentrate_dwell.tsv"
    params:
        model=built_in("qubit-antiperiodic"),
        marked=[(0, 0), (1, 1)],
        horizons=SETTINGS.dwell.horizons,
        cap=SETTINGS.dwell.cap,


rule render_extra_dwell:
    """Draw the anti-periodic chain's shares by dwell."""
    input:
        shares="results/tables/dwell_shares.parquet",
        recipe=recipe("render_extra_dwell"),
    output:
        pdf="results/figures/extra_dwell.pdf",
        png=captioned("results/figures/extra_dwell.png"),
    log:
        "results/logs/render_extra_dwell.log",
    benchmark:
        "results/benchmarks/render_extra_dwell.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_dwell.py"


rule concentrate_tail:
    """The qutrit's classes with many returns, against the paper's bound."""
    input:
        recipe=recipe("concentrate_tail"),
    output:
        mass="results/tables/tail_mass.parquet",
    log:
        "results/logs/concentrate_tail.log",
    benchmark:
        "results/benchmarks/concentrate_tail.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("qutrit", eps=SETTINGS.tail.eps),
        horizons=SETTINGS.tail.horizons,
        gammas=SETTINGS.tail.gammas,
    script:
        "../scripts/tail.py"


rule concentrate_survival:
    """The qutrit's surviving classes, against the paper's formula."""
    input:
        recipe=recipe("concentrate_survival"),
    output:
        classes="results/tables/survival_classes.parquet",
    log:
        "results/logs/concentrate_survival.log",
    benchmark:
        "results/benchmarks/concentrate_survival.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        model=built_in("qutrit", eps=SETTINGS.survival.eps),
        horizons=SETTINGS.survival.horizons,
        counts=SETTINGS.survival.counts,
        alpha=SETTINGS.survival.alpha,
        xi=SETTINGS.survival.xi,
        zeta=SETTINGS.survival.zeta,
    script:
        "../scripts/survival.py"


rule concentrate_cardinality:
    """Exact class sizes, against the three asymptotic forms of section 6.1."""
    input:
        recipe=recipe("concentrate_cardinality"),
    output:
        counts="results/tables/cardinality_counts.parquet",
    log:
        "results/logs/concentrate_cardinality.log",
    benchmark:
        "results/benchmarks/concentrate_cardinality.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        horizons=SETTINGS.cardinality.horizons,
        alpha=SETTINGS.cardinality.alpha,
        beta=SETTINGS.cardinality.beta,
        gamma=SETTINGS.cardinality.gamma,
        n0=SETTINGS.cardinality.n0,
        n2=SETTINGS.cardinality.n2,
        c=SETTINGS.cardinality.c,
    script:
        "../scripts/cardinalities.py"


rule render_extra_estimates:
    """Draw the paper's estimates against exact values."""
    input:
        mass="results/tables/tail_mass.parquet",
        classes="results/tables/survival_classes.parquet",
        counts="results/tables/cardinality_counts.parquet",
        recipe=recipe("render_extra_estimates"),
    output:
        pdf="results/figures/extra_estimates.pdf",
        png=captioned("results/figures/extra_estimates.png"),
    log:
        "results/logs/render_extra_estimates.log",
    benchmark:
        "results/benchmarks/render_extra_estimates.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_estimates.py"
