# The audit and the report.

from qrlab.pipeline.report_contents import TEMPLATES, captions_for, listed_figures, summaries

REPORTED = listed_figures(FIGURE_RULES, rules.render_study, STUDIES)


rule write_claims:
    """Judge each of the paper's statements from the tables."""
    input:
        tables=EVIDENCE,
        recipe=recipe("write_claims"),
    output:
        table="results/tables/claims.parquet",
        md="results/paper/claims.md",
        csv=report("results/paper/claims.csv", caption="../captions/claims.rst", category="Tables"),
    log:
        "results/logs/write_claims.log",
    benchmark:
        "results/benchmarks/write_claims.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../scripts/claims.py"


rule write_report:
    """The figures, what is new and the audit, on one offline page."""
    input:
        tables=TABLES,
        pictures=[path for path in FIGURES if path.endswith(".png")],
        captions=captions_for(REPORTED),
        templates=TEMPLATES,
        recipe=recipe("write_report"),
    output:
        html="results/report.html",
    log:
        "results/logs/write_report.log",
    benchmark:
        "results/benchmarks/write_report.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        figures=REPORTED,
        studies=summaries(STUDIES),
        settings=SETTINGS.model_dump(exclude={"studies", "study_defaults", "user", "chunk_size"}),
        models=all_five(),
    script:
        "../scripts/report.py"
