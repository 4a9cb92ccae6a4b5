# results/manuscript: single panels, numbers by key, Table 1 and the corrections, for LaTeX.

from qrlab.manuscript.default_numbers import DEFAULT_NUMBERS

OWN_NUMBERS = SETTINGS.manuscript.model_dump()["numbers"]
PAPER_NUMBERS = DEFAULT_NUMBERS if SETTINGS.with_paper else {}
# Each rule that draws whole figures, with its study.
PANEL_JOBS = [
    *((f"render_fig{number:02}", "paper") for number in range(1, 11) if SETTINGS.with_paper),
    *((name, slug) for slug in STUDIES for name in study_drawings(slug)),
]


rule draw_panels:
    """Each panel of a figure as a PDF of its own, for the manuscript."""
    input:
        tables=lambda wildcards: list(tables_of_drawing(wildcards).values()),
        recipe=recipe("draw_panels"),
    output:
        panels="results/.chunks/panels.{drawing}.{study}.parquet",
    log:
        "results/logs/draw_panels.{drawing}.{study}.log",
    benchmark:
        "results/benchmarks/draw_panels.{drawing}.{study}.tsv"
    wildcard_constraints:
        drawing=r"render_\w+",
        study=STUDY_NAME,
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        drawing=lambda wildcards: wildcards.drawing,
        study=lambda wildcards: wildcards.study,
        roles=roles_in_drawing,
        params=params_of_drawing,
        width_cm=SETTINGS.manuscript.panel_width_cm,
    script:
        "../scripts/manuscript_panels.py"


rule quote_numbers:
    """Look up the cell of each key of the manuscript."""
    input:
        tables=quoted_tables,
        recipe=recipe("quote_numbers"),
    output:
        numbers="results/.chunks/manuscript_numbers.parquet",
    log:
        "results/logs/quote_numbers.log",
    benchmark:
        "results/benchmarks/quote_numbers.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        own=OWN_NUMBERS,
        defaults=PAPER_NUMBERS,
    script:
        "../scripts/manuscript_numbers.py"


rule write_manuscript:
    """Fill results/manuscript. Which other files it holds depends on the tables."""
    input:
        panels=[
            rules.draw_panels.output.panels.format(drawing=drawing, study=study)
            for drawing, study in PANEL_JOBS
        ],
        numbers="results/.chunks/manuscript_numbers.parquet",
        claims="results/tables/claims.parquet" if SETTINGS.with_paper else [],
        table1="results/paper/table1.tex" if SETTINGS.with_paper else [],
        recipe=recipe("write_manuscript"),
    output:
        example="results/manuscript/example.tex",
        tex="results/manuscript/numbers.tex",
        csv="results/manuscript/numbers.csv",
    log:
        "results/logs/write_manuscript.log",
    benchmark:
        "results/benchmarks/write_manuscript.tsv"
    conda:
        "../envs/jobs.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        own_keys=list(OWN_NUMBERS),
        table1_horizon=SETTINGS.table1.horizon,
        study_titles={slug: study.model["name"] for slug, study in STUDIES.items()},
        width_cm=SETTINGS.manuscript.panel_width_cm,
    script:
        "../scripts/manuscript.py"


rule manuscript:
    """The folder results/manuscript, to copy beside a LaTeX source."""
    input:
        rules.write_manuscript.output,
