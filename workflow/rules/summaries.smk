# The audit and the report.

from qrlab.paper.settings import PaperSettings
from qrlab.pipeline.report_contents import (
    PROOFS,
    captions_for,
    listed_figures,
    summaries,
    template_hashes,
)

REPORTED = listed_figures(DRAWINGS, {slug: study_rules(slug)[1] for slug in STUDIES})
# The links of claims.md need these copies, so that results/ can be passed on alone.
PROOF_COPIES = {name: f"results/docs/{name}.md" for name in PROOFS if SETTINGS.with_paper}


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


PAPER_FILES = [
    *rules.write_table1.output,
    rules.write_claims.output.md,
    rules.write_claims.output.csv,
]


rule write_report:
    """Figures, findings, the audit and the proofs, on one offline page. Retires removed studies."""
    input:
        tables=TABLES,
        pictures=[path for path in FIGURES if path.endswith(".png")],
        linked=PAPER_FILES if SETTINGS.with_paper else [],
        recipe=recipe("write_report"),
    output:
        **{"html": "results/report.html", **PROOF_COPIES},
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
        settings=(
            SETTINGS.model_dump(include=set(PaperSettings.model_fields))
            if SETTINGS.with_paper
            else {}
        ),
        models=all_five() if SETTINGS.with_paper else [],
    script:
        "../scripts/report.py"
