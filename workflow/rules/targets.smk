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
        [path for path in FIGURES if Path(path).name.startswith("fig")],
        rules.write_table1.output,


rule fig01:
    """Figure 1: the closed chain."""
    input:
        rules.render_fig01.output,


rule fig02:
    """Figure 2: the anti-periodic chain."""
    input:
        rules.render_fig02.output,


rule fig03:
    """Figure 3: the qutrit's graphs."""
    input:
        rules.render_fig03.output,


rule fig04:
    """Figure 4: the common rotation."""
    input:
        rules.render_fig04.output,


rule fig05:
    """Figure 5: the qutrit's optimum."""
    input:
        rules.render_fig05.output,


rule fig06:
    """Figure 6: the four-level graphs."""
    input:
        rules.render_fig06.output,


rule fig07:
    """Figure 7: four levels as the energies change."""
    input:
        rules.render_fig07.output,


rule fig08:
    """Figure 8: the plateau."""
    input:
        rules.render_fig08.output,


rule fig09:
    """Figure 9: degenerate optima."""
    input:
        rules.render_fig09.output,


rule fig10:
    """Figure 10: the cost of evaluating J."""
    input:
        rules.render_fig10.output,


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
    for part in ("optimise_study", "render_study"):

        rule:
            """One study's tables or figures."""
            name:
                f"{part}_{slug.replace('-', '_')}"
            input:
                expand(getattr(rules, part).output, study=slug),
