"""A referee's ways through the report: mailed as one file, and served with its folder."""

import re
import shutil
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

import pandas as pd
import pytest
from browsers import best, chromium, enter, opened, served

import qrlab


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module", params=["mailed", "served"])
def shared_page(request, browser, built, tmp_path_factory):
    mailed = tmp_path_factory.mktemp("mailed") / "report.html"
    shutil.copy(built.folder / "results/report.html", mailed)
    with served(built.folder / "results") as root:
        address = mailed.as_uri() if request.param == "mailed" else f"{root}/report.html"
        with opened(browser, address, viewport={"width": 1280, "height": 800}) as page:
            yield page


@pytest.fixture
def page(shared_page):
    shared_page.locator("#show-all").check()
    return shared_page


def is_at_the_top(locator):
    return 0 <= locator.bounding_box()["y"] < 100


def test_every_anchor_leads_to_something_that_can_be_seen(page):
    lost = page.locator("a[href^='#']").evaluate_all(
        "(all) => all.map((a) => a.hash).filter((hash) => !targetOf(hash)?.checkVisibility())"
    )
    assert lost == []


def test_a_link_to_a_file_says_that_it_needs_the_folder_and_finds_it_there(page):
    outward = page.locator("a:not([href^='#'], [href^='data:'], [href^='https:'])")
    links = set(outward.evaluate_all("(all) => all.map((a) => a.getAttribute('href'))"))
    notices = outward.evaluate_all("(all) => all.map((a) => a.closest('.in-folder')?.textContent)")
    assert {"paper/table1.csv", "paper/claims.csv"} <= links
    assert all("folder" in (notice or "") for notice in notices)
    if page.url.startswith("http:"):
        for link in links:
            with build_opener(ProxyHandler({})).open(urljoin(page.url, link)) as answer:
                assert answer.read(1)


def test_the_summary_leads_to_the_claim_and_on_to_its_figure_its_rows_and_its_proof(page):
    claim = page.locator("#claim-crossover-position")
    page.locator("#differences a[href='#claim-crossover-position']").click()
    for name, reached in (("Figure 9", "Figure 9. Degenerate"), ("proof|Argument", "4. No tie")):
        assert is_at_the_top(claim)
        claim.get_by_role("link", name=re.compile(name)).click()
        assert reached in page.locator(":target").inner_text()
        assert is_at_the_top(page.locator(":target"))
        page.go_back()
    claim.locator("summary").click()
    assert "2.0690934" in claim.get_by_role("region", name="fig09_crossovers").inner_text()


def test_each_proved_leads_to_a_proof_with_no_formula_left_as_source(page):
    targets = page.locator("a.basis", has_text="proved").evaluate_all(
        "(all) => all.map((a) => a.hash)"
    )
    assert len(targets) > 3
    for target in set(targets):
        assert page.locator(f".proof :is(h3, h4){target}").is_visible()
    text = " ".join(page.locator(".proof").all_inner_texts())
    assert not re.findall(r"\S*(?:[$\\]|Ã|â€)\S*", text)
    assert text.count("^") == page.locator("mover > mo", has_text="^").count()
    assert page.locator(".proof math").count() > 500 and not page.locator("merror").count()
    loaded = "document.fonts.ready.then(() => [...document.fonts].map((font) => font.status))"
    assert page.evaluate(loaded) == ["loaded"]


def test_after_back_the_explorers_controls_and_its_return_agree(page):
    page.get_by_label("Model").select_option(label="four levels")
    for label, value in (("ε′", 1), ("ε", 2.2), ("N", 9)):
        enter(page, label, value)
    page.goto("about:blank")
    page.go_back()
    value, policy = best(page)
    boxes = (page.get_by_role("spinbutton", name=name, exact=True) for name in ("ε", "ε′", "N"))
    assert [box.input_value() for box in boxes] == ["2.2", "1", "9"]
    model = qrlab.load_model("four-level", eps=2.2, eps_prime=1)
    assert value == pytest.approx(qrlab.expected_return(model, 9, policy), abs=1e-9)


def test_a_figures_table_downloads_as_csv_with_every_digit(page, built):
    with page.expect_download() as started:
        link = page.locator("#fig09_degenerate_optima").get_by_role("link", name="fig09_maxima")
        link.first.click()
    assert started.value.suggested_filename == "fig09_maxima.csv"
    saved = pd.read_csv(started.value.path(), dtype=str)
    table = built.table("fig09_maxima")
    assert list(saved) == list(table)
    assert list(map(float, saved["expected_return"])) == table["expected_return"].tolist()


def test_the_filter_leaves_only_its_matches_and_is_named_in_print(page):
    page.locator("#reproduced a[href='#audit']").click()
    page.evaluate("location.hash = 'claim-table-1'")
    page.locator("#only-not-reproduced").check()
    assert set(page.locator("#audit article:visible .verdict").all_inner_texts()) == {
        "not reproduced"
    }
    assert page.locator("#audit h3:visible").all_inner_texts() == ["Section 7: four levels"]
    page.emulate_media(media="print")
    printed = " ".join(page.locator("#audit fieldset").inner_text().split())
    page.emulate_media(media="screen")
    assert re.fullmatch(r"Showing \d of \d+ statements: only those not reproduced [^\d]*", printed)


def test_a_link_to_a_hidden_claim_lifts_the_filter(page):
    for _ in ("a new address", "the same address"):
        page.locator("#only-not-reproduced").check()
        page.locator("#differences a[href='#claim-antiperiodic-pinned']").click()
        assert is_at_the_top(page.locator("#claim-antiperiodic-pinned"))
        assert page.locator("#show-all").is_checked()


def test_back_from_a_proof_keeps_the_filter(page):
    page.locator("#differences a[href='#claim-crossover-position']").click()
    page.locator("#only-qualified").check()
    claim = page.locator("#claim-antiperiodic-pinned")
    claim.get_by_role("link", name="Written proof").click()
    page.go_back()
    page.evaluate("() => new Promise((done) => setTimeout(done, 50))")
    assert page.locator("#only-qualified").is_checked()
    assert -300 < claim.bounding_box()["y"] < 800


def test_a_figure_enlarges_and_closes(page):
    picture = page.locator("#fig09_degenerate_optima img")
    picture.click()
    enlarged = page.locator("#enlarged img")
    assert enlarged.bounding_box()["width"] > 1.5 * picture.bounding_box()["width"]
    page.keyboard.press("Escape")
    assert enlarged.is_hidden()
