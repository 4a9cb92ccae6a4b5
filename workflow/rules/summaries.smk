# The audit and the report.

from qrlab.pipeline.report_contents import captions_for, listed_figures, summaries, template_hashes

REPORTED = listed_figures(FIGURE_RULES, rules.render_study, STUDIES)


rule write_claims:
    """Judge each of the paper's statements from the tables."""
    input:
        tables=EVIDENCE,
        recipe=recipe("write_claims"),
    output:
        table="results/tables/claims.parquet",
        md="results/paper/claims.md",
        csv=captioned("results/paper/claims.csv"),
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
    """The figures, what is new and the audit, on one offline page. Retires removed studies."""
    input:
        tables=TABLES,
        pictures=[path for path in FIGURES if path.endswith(".png")],
        recipe=recipe("write_report"),
    output:
        html="results/report.html",
        # The report links to these copies, so that results/ can be passed on alone.
        theory="results/docs/theory.md",
        qutrit="results/docs/qutrit.md",
        conjecture="results/docs/conjecture.md",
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
        # As inputs, these two would have absolute paths, which change when the folder is copied.
        captions=captions_for(REPORTED),
        templates=template_hashes(),
        figures=REPORTED,
        studies=summaries(STUDIES),
        settings=SETTINGS.model_dump(exclude={"studies", "study_defaults", "user", "chunk_size"}),
        models=all_five(),
    script:
        "../scripts/report.py"
