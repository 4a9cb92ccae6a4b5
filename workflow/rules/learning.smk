# Past the paper: learners from random starts, scored against the known optimum.

LEARNERS = SETTINGS.learners


rule optimise_learners:
    """Run three learners on the qutrit, on the plateau and beside the crossover."""
    input:
        recipe=recipe("optimise_learners"),
    output:
        runs="results/tables/learners_runs.parquet",
        scores="results/tables/learners_scores.parquet",
        peaks="results/tables/learners_peaks.parquet",
    log:
        "results/logs/optimise_learners.log",
    benchmark:
        "results/benchmarks/optimise_learners.tsv"
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        families={
            "qutrit": {
                "models": [built_in("qutrit", eps=LEARNERS.qutrit_eps)],
                "horizons": LEARNERS.qutrit_horizons,
            },
            "plateau": {
                "models": four_level([LEARNERS.plateau_energies]),
                "horizons": LEARNERS.plateau_horizons,
            },
            "crossover": {
                "models": four_level(
                    (eps, LEARNERS.crossover_eps_prime) for eps in LEARNERS.crossover_eps
                ),
                "horizons": [LEARNERS.crossover_horizon],
            },
        },
        methods={
            "gradient-ascent": LEARNERS.gradient_ascent.model_dump(),
            "policy-gradient": LEARNERS.policy_gradient.model_dump(),
            "l-bfgs-b": LEARNERS.l_bfgs_b.model_dump(),
        },
        starts=LEARNERS.starts,
        seed=LEARNERS.seed,
        within=LEARNERS.within,
        apart=LEARNERS.apart,
    script:
        "../scripts/learners.py"


rule render_extra_learners:
    """Draw how often each learner reaches the optimum, and at what cost."""
    input:
        runs="results/tables/learners_runs.parquet",
        scores="results/tables/learners_scores.parquet",
        peaks="results/tables/learners_peaks.parquet",
        recipe=recipe("render_extra_learners"),
    output:
        pdf="results/figures/extra_learners.pdf",
        png=captioned("results/figures/extra_learners.png"),
    log:
        "results/logs/render_extra_learners.log",
    benchmark:
        "results/benchmarks/render_extra_learners.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_learners.py"
