# Past the paper: the optimum as N grows without bound.


rule optimise_asymptotics:
    """The optimum of all five models at long horizons."""
    input:
        recipe=recipe("optimise_asymptotics"),
    output:
        optima="results/tables/asymptotics_optima.parquet",
        scaling="results/tables/asymptotics_scaling.parquet",
        limits="results/tables/asymptotics_limits.parquet",
    log:
        "results/logs/optimise_asymptotics.log",
    benchmark:
        "results/benchmarks/optimise_asymptotics.tsv"
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=[
            *all_five()[:3],
            *qutrits(SETTINGS.asymptotics.qutrit_eps),
            *four_level(SETTINGS.asymptotics.four_level),
        ],
        horizons=SETTINGS.asymptotics.horizons,
        limit_horizon=SETTINGS.asymptotics.limit_horizon,
    script:
        "../scripts/asymptotics.py"


rule render_extra_asymptotics:
    """Draw the optima at long horizons."""
    input:
        optima="results/tables/asymptotics_optima.parquet",
        scaling="results/tables/asymptotics_scaling.parquet",
        limits="results/tables/asymptotics_limits.parquet",
        recipe=recipe("render_extra_asymptotics"),
    output:
        pdf="results/figures/extra_asymptotics.pdf",
        png=captioned("results/figures/extra_asymptotics.png"),
    log:
        "results/logs/render_extra_asymptotics.log",
    benchmark:
        "results/benchmarks/render_extra_asymptotics.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_asymptotics.py"


rule prove_qutrit:
    """Prove the computer-assisted step of docs/qutrit.md, in ball arithmetic."""
    input:
        recipe=recipe("prove_qutrit"),
    output:
        proof="results/tables/qutrit_proof.parquet",
    log:
        "results/logs/prove_qutrit.log",
    benchmark:
        "results/benchmarks/prove_qutrit.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/qutrit_proof.py"


rule optimise_long_optima:
    """The optima at even and odd N, beside the formulas of docs/theory.md."""
    input:
        qutrit_proof="results/tables/qutrit_proof.parquet",
        recipe=recipe("optimise_long_optima"),
    output:
        optima="results/tables/long_optima.parquet",
        limits="results/tables/long_limits.parquet",
    log:
        "results/logs/optimise_long_optima.log",
    benchmark:
        "results/benchmarks/optimise_long_optima.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=[
            *all_five()[:3],
            *qutrits(SETTINGS.long_optima.qutrit_eps),
            *four_level(SETTINGS.long_optima.four_level),
        ],
        horizons=SETTINGS.long_optima.horizons,
    script:
        "../scripts/optima_with_formulas.py"


rule render_extra_long_optima:
    """Draw the optima with the formulas through them."""
    input:
        optima="results/tables/long_optima.parquet",
        recipe=recipe("render_extra_long_optima"),
    output:
        pdf="results/figures/extra_long_optima.pdf",
        png=captioned("results/figures/extra_long_optima.png"),
    log:
        "results/logs/render_extra_long_optima.log",
    benchmark:
        "results/benchmarks/render_extra_long_optima.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_long_optima.py"


rule optimise_long_scans:
    """At long horizons, the qutrit against its middle energy and four levels over both."""
    input:
        recipe=recipe("optimise_long_scans"),
    output:
        thresholds="results/tables/long_thresholds.parquet",
        plane="results/tables/long_plane.parquet",
    log:
        "results/logs/optimise_long_scans.log",
    benchmark:
        "results/benchmarks/optimise_long_scans.tsv"
    priority: 1
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        qutrit=built_in("qutrit"),
        four_level=built_in("four-level"),
        between=SETTINGS.long_scans.between,
        points=SETTINGS.long_scans.points,
        horizons=SETTINGS.long_scans.horizons,
        plane_points=SETTINGS.long_scans.plane_points,
        plane_horizon=SETTINGS.long_scans.plane_horizon,
    script:
        "../scripts/energy_scans.py"


rule render_extra_long_thresholds:
    """Draw the qutrit's two thresholds."""
    input:
        thresholds="results/tables/long_thresholds.parquet",
        recipe=recipe("render_extra_long_thresholds"),
    output:
        pdf="results/figures/extra_long_thresholds.pdf",
        png=captioned("results/figures/extra_long_thresholds.png"),
    log:
        "results/logs/render_extra_long_thresholds.log",
    benchmark:
        "results/benchmarks/render_extra_long_thresholds.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_long_thresholds.py"


rule render_extra_long_plane:
    """Draw the four-level plane of energies, with the plateau's edge."""
    input:
        plane="results/tables/long_plane.parquet",
        recipe=recipe("render_extra_long_plane"),
    output:
        pdf="results/figures/extra_long_plane.pdf",
        png=captioned("results/figures/extra_long_plane.png"),
    log:
        "results/logs/render_extra_long_plane.log",
    benchmark:
        "results/benchmarks/render_extra_long_plane.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_long_plane.py"


rule concentrate_long_shares:
    """The share of J* in classes of polynomial size, against N."""
    input:
        recipe=recipe("concentrate_long_shares"),
    output:
        shares="results/tables/long_shares.parquet",
    log:
        "results/logs/concentrate_long_shares.log",
    benchmark:
        "results/benchmarks/concentrate_long_shares.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        models=[*all_five()[:2], *qutrits(SETTINGS.long_shares.qutrit_eps)],
        horizons=SETTINGS.long_shares.horizons,
        degrees=SETTINGS.long_shares.degrees,
    script:
        "../scripts/shares_by_size.py"


rule render_extra_long_shares:
    """Draw where that share survives, and where it drains away."""
    input:
        shares="results/tables/long_shares.parquet",
        recipe=recipe("render_extra_long_shares"),
    output:
        pdf="results/figures/extra_long_shares.pdf",
        png=captioned("results/figures/extra_long_shares.png"),
    log:
        "results/logs/render_extra_long_shares.log",
    benchmark:
        "results/benchmarks/render_extra_long_shares.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_long_shares.py"


rule concentrate_kept_classes:
    """The sum over the classes with few round trips, beside the true J."""
    input:
        recipe=recipe("concentrate_kept_classes"),
    output:
        kept="results/tables/kept_classes.parquet",
    log:
        "results/logs/concentrate_kept_classes.log",
    benchmark:
        "results/benchmarks/concentrate_kept_classes.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        models=[built_in("qubit-closed"), built_in("qutrit", eps=SETTINGS.kept_classes.eps)],
        horizon=SETTINGS.kept_classes.horizon,
        round_trips=SETTINGS.kept_classes.round_trips,
        points=SETTINGS.kept_classes.points,
    script:
        "../scripts/kept_classes.py"


rule render_extra_kept_classes:
    """Draw the kept sum's false peak, and the region where it is safe to maximise."""
    input:
        kept="results/tables/kept_classes.parquet",
        recipe=recipe("render_extra_kept_classes"),
    output:
        pdf="results/figures/extra_kept_classes.pdf",
        png=captioned("results/figures/extra_kept_classes.png"),
    log:
        "results/logs/render_extra_kept_classes.log",
    benchmark:
        "results/benchmarks/render_extra_kept_classes.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/draw_kept_classes.py"
