# Comparing, renewing and depositing results. These rules run whenever they are asked for.


BUILD_RULES = list(recipe.names)
# Without the paper, the rules that make it alone.
UNUSED_RULES = [
    name
    for name in BUILD_RULES
    if not SETTINGS.with_paper
    and not name.endswith(("_study", "write_report", "_panels", "_numbers", "_manuscript"))
    and not (rules.has(name) and {*getattr(rules, name).output} & {*TABLES, *FIGURES})
]


rule verify:
    """Compare every table with the snapshot in results/reference."""
    input:
        tables=TABLES,
        recipe=recipe("verify", always=True),
    output:
        summary="results/verify.txt",
    log:
        "results/logs/verify.log",
    benchmark:
        "results/benchmarks/verify.tsv"
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        with_paper=SETTINGS.with_paper,
    script:
        "../scripts/verify.py"


rule snapshot:
    """Renew the snapshot, and the README's picture with it."""
    input:
        tables=TABLES,
        picture=rules.render_fig09.output.png if SETTINGS.with_paper else [],
        recipe=recipe("snapshot", always=True),
    output:
        summary="results/snapshot.txt",
    log:
        "results/logs/snapshot.log",
    benchmark:
        "results/benchmarks/snapshot.tsv"
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        with_paper=SETTINGS.with_paper,
    script:
        "../scripts/snapshot.py"


rule archive:
    """Sources, settings, results and checksums, as one file to deposit."""
    input:
        paths=archived,
        recipe=recipe("archive", always=True),
    output:
        # `update` keeps the old archive if this job fails. It cannot be made again.
        archive=update("results/qrlab-archive.tar.gz"),
    log:
        "results/logs/archive.log",
    benchmark:
        "results/benchmarks/archive.tsv"
    localrule: True
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        settings=SETTINGS.model_dump(exclude={"studies"}),
        studies={slug: study.entry for slug, study in STUDIES.items()},
        own_files=list(SETTINGS.archive_files),
        rules=BUILD_RULES,
        unused_rules=UNUSED_RULES,
        with_packages=False,
    script:
        "../scripts/archive.py"


use rule archive as archive_full with:
    """The archive with the locked packages for this platform, to rebuild offline."""
    input:
        paths=archived,
        recipe=recipe("archive_full", always=True),
    output:
        archive=update("results/qrlab-archive-full.tar.gz"),
    log:
        "results/logs/archive_full.log",
    benchmark:
        "results/benchmarks/archive_full.tsv"
    params:
        settings=SETTINGS.model_dump(exclude={"studies"}),
        studies={slug: study.entry for slug, study in STUDIES.items()},
        own_files=list(SETTINGS.archive_files),
        rules=BUILD_RULES,
        unused_rules=UNUSED_RULES,
        with_packages=True,
