"""The report's content, without a browser."""

import html
import re
from urllib.parse import unquote

import pandas as pd
import pytest
from samples import BUILT_IN

import qrlab
from qrlab.model.definition import to_record
from qrlab.pipeline.report_contents import proof_texts
from qrlab.report.page import page
from qrlab.report.typeset import typeset


@pytest.fixture(scope="module")
def report(built):
    return (built.folder / "results/report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def tables(built):
    paths = built.folder.glob("results/tables/*.parquet")
    return {path.stem: built.table(path.stem) for path in paths}


def page_of(tables, figures=(), studies=()):
    models = [to_record(qrlab.load_model(name)) for name in BUILT_IN]
    settings = {"table1": {"horizon": 5}}
    return page(tables, figures, studies, settings, models, proof_texts(with_paper=True))["html"]


def words(markup, start, end):
    """The text between two anchors."""
    part = markup.partition(f'id="{start}"')[2].partition(f'id="{end}"')[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", part)).split())


def test_the_sections_keep_their_anchors_and_order(report):
    anchors = re.findall(r' id="([^"]+)"', report)
    sections = ["verdicts", "figures", "table1", "explore", "new", "audit", "proofs", "further"]
    sections += ["tables", "provenance"]
    assert [anchor for anchor in anchors if anchor in sections] == sections
    assert len(anchors) == len(set(anchors))


def test_no_link_is_dead_and_only_the_paper_is_elsewhere(built, report):
    anchors = re.findall(r' id="([^"]+)"', report)
    assert all(source.startswith("data:") for source in re.findall(r' src="([^"]*)"', report))
    links = set(re.findall(r'<a [^>]*href="([^"]*)"', report))
    links.remove("https://arxiv.org/abs/2604.13096")
    assert "#proof-theory-3-the-common-rotation" in links
    links = {link for link in links if not link.startswith("data:text/csv")}
    for link in links:
        path = built.folder / "results" / unquote(link.partition("#")[0])
        assert unquote(link[1:]) in anchors or path.is_file(), link


def test_every_figure_is_shown_once_with_the_way_to_rebuild_it(built, report):
    shown = re.findall(r'<figure id="([^"]+)">(.*?)</figure>', report, re.DOTALL)
    drawn = [path.stem for path in built.folder.glob("results/figures/*.png")]
    assert sorted(name for name, _ in shown) == sorted(drawn)
    for name, figure in shown:
        assert f'href="figures/{name}.pdf"' in figure
        assert re.search(
            r'href="tables/.*Rule <code>\w+</code>.*\./reproduce \S', figure, re.DOTALL
        )


def test_each_claim_links_to_the_figures_of_its_tables(report, tables):
    figures = dict(re.findall(r'<figure id="([^"]+)">(.*?)</figure>', report, re.DOTALL))
    for claim in tables["claims"].itertuples():
        article = report.partition(f'id="claim-{claim.id}"')[2].partition("</article>")[0]
        for table in claim.evidence.split():
            drawing = [name for name, markup in figures.items() if f"/{table}.parquet" in markup]
            assert all(f'href="#{name}"' in article for name in drawing)


def test_a_claim_shows_the_rows_that_it_quotes_however_long_the_table(tables):
    claims = tables["claims"].set_index("id")
    claims.loc["closed-scaling", "quoted_rows"] = "[[997,998]]"
    long = pd.DataFrame({"horizon": range(5000, 6000), "other_models": float("nan")})
    markup = page_of({**tables, "claims": claims.reset_index(), "asymptotics_scaling": long})
    shown = words(markup, "claim-closed-scaling", "claim-closed-boundary-term")
    assert re.search(r"quotes 2 of its 1000 rows.* horizon 5997 5998 <article$", shown)


def test_a_users_text_in_a_csv_is_no_formula_and_a_long_table_has_none(tables):
    own = pd.DataFrame({"=x": [-1.5], "model": ['=1+1 "é" #%'], "idle": ["\t@a"]})
    markup = page_of(tables | {"mine": own, "long": pd.DataFrame({"x": range(10**5)})})
    address = re.search(r'download="mine.csv" href="[^,]*,([^"]*)"', markup)[1]
    assert unquote(address) == '\ufeff\'=x,model,idle\n-1.5,"\'=1+1 ""é"" #%",\'\t@a\n'
    assert "tables/long.parquet" in markup and "long.csv" not in markup


def test_the_summary_follows_the_claims(tables):
    claims = tables["claims"].set_index("id")
    before = page_of(tables)
    assert "All 5 closed forms" in words(before, "reproduced", "caveat")
    assert "agrees in every entry" in words(before, "reproduced", "caveat")
    assert "2.069" in words(before, "differences", "notation")

    claims["headline"] = ""
    claims.loc[["four-return", "table-1"], "verdict"] = "not reproduced"
    claims.loc["table-1", ["headline", "computed"]] = "A row <lost>", "It is short: 22 rows."
    after = page_of({**tables, "claims": claims.reset_index()})
    assert "4 of the 5 closed forms" in words(after, "reproduced", "caveat")
    assert "agrees in every entry" not in words(after, "reproduced", "caveat")
    assert "2.069" not in words(after, "differences", "notation")
    assert re.search("A row <lost>.*22 rows", words(after, "differences", "notation"))


@pytest.mark.parametrize("caption", ["", "My <b>own</b> plot. It shows x\\* < 1."])
def test_a_users_own_figure_joins_the_further_figures(built, tables, caption):
    png = next(built.folder.glob("results/figures/*.png")).read_bytes()
    own = {"name": "figure #1", "png": png, "caption": caption, "tables": []}
    markup = page_of(tables, [{**own, "rule": "mine", "target": "a b"}])
    further = words(markup, "further", "provenance")
    assert ("My <b>own</b> plot. It shows x* < 1." if caption else "figure #1") in further
    assert "./reproduce 'a b'" in further
    assert 'href="figures/figure%20%231.pdf"' in markup


@pytest.mark.parametrize(
    ("status", "said"),
    [("converged", "tends to 0.25"), ("unconverged", "has not settled"), ("periodic", "")],
)
def test_a_study_shows_its_limit_and_what_was_left_out(tables, status, said):
    model = to_record(qrlab.load_model("qutrit-common"))
    study = {"title": "t", "slug": "s", "settings": {"horizon": 4}, "model": model, "notes": []}
    limit = {"control": "<x>", "scaling": "1/N", "expected_return": 0.25, "status": status}
    own = {
        "study_s_maxima": tables["fig04_maxima"].head(0),
        "study_s_graph": pd.DataFrame({"probability": [""]}),
        "study_s_optima": tables["fig04_maxima"].head(0),
        "study_s_notes": pd.DataFrame({"part": ["optima"], "note": ["Too <many> controls."]}),
        "study_s_limit": pd.DataFrame([{**limit, "note": "A remark."}]),
    }
    section = words(page_of(tables | own, studies=[study]), "study-s", "provenance")
    assert re.search(f"Too <many> controls.*{said}.*A remark.*1/N<x>", section)
    assert ("tends to" in section) == (status == "converged")


def test_no_formula_or_number_appears_raw(report):
    assert not re.findall(r"\S*(?:\^|\de[+-]\d)\S*", words(report, "verdicts", "proofs"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("N^c", "<var>N</var><sup><var>c</var></sup>"),
        ("3^(d²)", "3<sup><var>d</var><sup>2</sup></sup>"),
        ("ε′ or n₀", "<var>ε</var>′ or <var>n</var><sub>0</sub>"),
        ("A V, a paper's x_plus, L-BFGS-B", "A V, a paper&#39;s x_plus, L-BFGS-B"),
        ("2^(<img>)", "2<sup>&lt;img&gt;</sup>"),
    ],
)
def test_typesetting(text, expected):
    assert typeset(text) == expected
