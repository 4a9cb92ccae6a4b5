# The names to ask for, beside `all`.


rule tables:
    """Every Parquet table."""
    input:
        TABLES,


rule figures:
    """Every figure."""
    input:
        FIGURES,


rule paper:
    """Figures 1 to 10 and Table 1 alone."""
    input:
        [path for path in PAPER_FIGURES if Path(path).name.startswith("fig")],
        rules.write_table1.output,


for number in range(1, 11):

    rule:
        """That figure of the paper. The rule that draws it says what it shows."""
        name:
            f"fig{number:02}"
        input:
            getattr(rules, f"render_fig{number:02}").output,


rule table1:
    """Table 1."""
    input:
        rules.write_table1.output,


rule claims:
    """The audit."""
    input:
        rules.write_claims.output,


rule studies:
    """The tables and figures of your own models."""
    input:
        STUDY_TABLES,
        STUDY_FIGURES,


for slug in STUDIES:
    for part, makers in zip(("optimise_study", "render_study"), study_rules(slug)):

        rule:
            """One study's tables or figures."""
            name:
                f"{part}_{slug.replace('-', '_')}"
            input:
                outputs_for(slug, makers),
