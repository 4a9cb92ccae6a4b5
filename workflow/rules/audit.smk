# Evidence for the audit that no figure needs.


rule check_audit:
    """The paper's identities and counts, each against an independent route."""
    input:
        recipe=recipe("check_audit"),
    output:
        identities="results/tables/audit_identities.parquet",
        constraints="results/tables/audit_constraints.parquet",
        noise="results/tables/audit_noise.parquet",
    log:
        "results/logs/check_audit.log",
    benchmark:
        "results/benchmarks/check_audit.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=all_five(eps=SETTINGS.audit.eps, eps_prime=SETTINGS.audit.eps_prime),
        horizons=SETTINGS.audit.horizons,
        policies=SETTINGS.audit.policies,
        seed=SETTINGS.audit.seed,
        noise_horizon=SETTINGS.audit.noise_horizon,
        noise_x=SETTINGS.audit.noise_x,
        noise_eps=SETTINGS.audit.noise_eps,
    script:
        "../scripts/checks.py"


rule check_regimes:
    """The paper's limits and estimates, each taken where the paper puts it."""
    input:
        recipe=recipe("check_regimes"),
    output:
        optima="results/tables/regimes_optima.parquet",
        origin="results/tables/regimes_origin.parquet",
        ansatz="results/tables/regimes_ansatz.parquet",
        bound="results/tables/regimes_bound.parquet",
        jump="results/tables/regimes_jump.parquet",
        shares="results/tables/regimes_shares.parquet",
    log:
        "results/logs/check_regimes.log",
    benchmark:
        "results/benchmarks/check_regimes.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=all_five(eps=SETTINGS.regimes.eps),
        horizons=SETTINGS.regimes.horizons,
        qutrit_eps=SETTINGS.regimes.qutrit_eps,
        xi=SETTINGS.regimes.xi,
        zeta=SETTINGS.regimes.zeta,
        cap=SETTINGS.regimes.cap,
        kappa=SETTINGS.regimes.kappa,
        gamma=SETTINGS.regimes.gamma,
        bound_horizons=SETTINGS.regimes.bound_horizons,
        jump_horizon=SETTINGS.regimes.jump_horizon,
    script:
        "../scripts/regimes.py"
