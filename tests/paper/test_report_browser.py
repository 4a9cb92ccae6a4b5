"""The report's explorer and layout, in a real Chromium."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from browsers import best, chromium, enter, opened, report_of
from mixed import mixed_model, transmon
from projects import ODD_NAME
from samples import BUILT_IN, load, random_description

import qrlab
from qrlab.model.definition import to_record
from qrlab.report.explorer import explorer_data

HORIZONS = [1, 2, 7, 8, 101, 10**6 + 1, 2**32 + 3, 10**12]
SIXTEEN = {
    "levels": {level: level / 15 for level in range(16)},
    "rotations": "unrestricted",
    "start": 0,
    "end": 15,
}


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def shared_page(browser, built):
    with opened(browser, report_of(built)) as page:
        yield page


@pytest.fixture
def page(shared_page):
    shared_page.set_viewport_size({"width": 1280, "height": 800})
    return shared_page


def described(model):
    return explorer_data({"fig09_crossovers": pd.DataFrame()}, [], [to_record(model)])["models"][0]


def check_against_python(page, model, data):
    """Policies of order 1, near either end on the scale 1/N, and on the boundary."""
    generator, shape = np.random.default_rng(0), (12, len(model.controls))
    spread = float(max(model.exact_energies) - min(model.exact_energies))
    for horizon in HORIZONS:
        plain = generator.random(shape)
        near = np.minimum(3 * plain / horizon, 1)
        kinds = generator.choice(4, shape, p=[0.3, 0.4, 0.15, 0.15])
        policies = np.choose(kinds, [plain, near, 1 - near, plain.round()])
        values = page.evaluate(
            """([model, horizon, policies]) =>
            policies.map(returnFunction(model, model.sliders.map((s) => s.value), horizon))""",
            [data, horizon, policies.tolist()],
        )
        expected = qrlab.expected_return(model, horizon, policies, method="transfer")
        assert values == pytest.approx(expected, rel=0, abs=1e-9 * spread)


@pytest.mark.parametrize("index", range(6))
def test_the_scripts_return_is_pythons_on_every_model_of_the_page(page, built, index):
    model = qrlab.load_model([*BUILT_IN, built.folder / "odd.yaml"][index])
    check_against_python(page, model, page.evaluate("(index) => DATA.models[index]", index))


@pytest.mark.parametrize(
    ("seed", "unit", "offset"),
    [
        (0, 1, 0),
        (1, Fraction(1, 10**24), 0),
        pytest.param(2, 10**200, 0, marks=pytest.mark.full),
        pytest.param(3, Fraction(1, 10), 10**15, marks=pytest.mark.full),
    ],
    ids=["plain", "joules", "huge", "offset"],
)
def test_the_scripts_return_in_any_unit(page, tmp_path, seed, unit, offset):
    description = random_description(seed, most_levels=5) | {"start": [0, 1], "end": [1]}
    levels = description["levels"]
    description["levels"] = {k: str(offset + unit * Fraction(levels[k])) for k in levels}
    model = load(tmp_path, description)
    check_against_python(page, model, described(model))


def test_the_scripts_return_with_fixed_and_tied_rotations_and_moved_parameters(page, tmp_path):
    for seed in range(12):
        model = load(tmp_path, mixed_model(seed).description)
        data = described(model)
        check_against_python(page, model, data)
        moved = {"alpha": -0.7, "leak": 0.625}
        values = [moved.get(slider["label"], slider["value"]) for slider in data["sliders"]]
        policy = [0.3] * len(model.controls)
        script = "([model, values, policy]) => returnFunction(model, values, 7)(policy)"
        expected = qrlab.expected_return(model.with_parameters(**moved), 7, policy)
        assert page.evaluate(script, [data, values, policy]) == pytest.approx(expected, abs=1e-12)


def test_a_slider_moves_a_probability_but_not_out_of_range(page, tmp_path):
    data = described(load(tmp_path, transmon()))
    page.evaluate("(model) => { choose(DATA.models.push(model) - 1); DATA.models.pop() }", data)
    enter(page, "leak", 0.5)
    assert best(page)[0] == pytest.approx(0.137107341726, abs=1e-6)
    enter(page, "leak", 1.5)
    assert page.get_by_text("must stay between 0 and 1").is_visible()
    assert best(page)[0] == pytest.approx(0.137107341726, abs=1e-6)


def test_the_optimum_jumps_at_the_crossover(page):
    page.get_by_role("button", name="Go to the jump").click()
    start = float(page.get_by_role("spinbutton", name="ε", exact=True).input_value())
    for _ in range(round((2.069 - start) / 0.001)):
        page.keyboard.press("ArrowRight")
    for eps, peak in ((2.069, [0.094, 0.496]), (2.07, [0.260, 0.224])):
        value, policy = best(page)
        model = qrlab.load_model("four-level", eps=eps, eps_prime=1)
        assert policy == pytest.approx(peak, abs=2e-3)
        assert value == pytest.approx(qrlab.expected_return(model, 8, policy), abs=1e-9)
        page.keyboard.press("ArrowRight")
    assert "not a proof" in page.locator("#explorer-result").inner_text()


def test_dragging_moves_the_optimum_back_and_forth(page):
    page.get_by_role("button", name="Go to the jump").click()
    slider = page.get_by_role("slider", name="ε, slider").bounding_box()
    level = slider["y"] + slider["height"] / 2
    page.mouse.move(slider["x"] + slider["width"] / 2, level)
    page.mouse.down()
    for fraction, first_peak in ((0.8, False), (0.2, True)):
        page.mouse.move(slider["x"] + fraction * slider["width"], level, steps=3)
        assert (best(page)[1][0] < 0.15) == first_peak
    page.mouse.up()


@pytest.mark.parametrize(
    ("title", "limit"),
    [
        ("anti-periodic qubit chain", 0.5 / np.e),
        ("qutrit, common rotation", (1 + np.exp(-np.sqrt(3) * np.pi)) / 3),
    ],
)
def test_the_grid_resolves_peaks_of_width_one_over_n(page, title, limit):
    page.get_by_label("Model").select_option(label=title)
    enter(page, "N", 10**12)
    assert best(page)[0] == pytest.approx(limit, abs=1e-6)


def test_a_further_control_is_held_where_the_reader_puts_it(page):
    page.get_by_label("Model").select_option(label="qutrit, independent rotations")
    page.locator("#explorer-up").select_option(label="z")
    for label, value in (("y", 0.7), ("ε", 3), ("level 2", 1.5), ("N", 5)):
        enter(page, label, value)
    value, policy = best(page)
    assert policy[1] == 0.7
    # The energies 0, 3 and 1.5 are those of ε = 2, in a unit of 1.5.
    expected = 1.5 * qrlab.expected_return(qrlab.load_model("qutrit", eps=2), 5, policy)
    assert value == pytest.approx(expected, abs=1e-9)


def test_a_slice_is_called_one_and_opens_through_the_best_known_policy(page):
    """The page knows the optimum at N = 500, and a poor policy."""
    qutrit = qrlab.load_model("qutrit")
    x, y, z = qrlab.optimise(qutrit, 500).maximisers[0]
    known = pd.DataFrame({"horizon": [1000, 500], "x": [0.5, x], "y": [0.5, y], "z": [0.5, z]})
    tables = {"some_optima": known.assign(model="qutrit", role="maximum")}
    [data] = explorer_data(tables, [], [to_record(qutrit)])["models"]
    script = (
        "(model) => { choose(DATA.models.push(model) - 1, { horizon: 1000 }); DATA.models.pop() }"
    )
    page.evaluate(script, data)
    optimum = qrlab.optimise(qutrit, 1000)
    assert best(page)[0] == pytest.approx(optimum.value, rel=0.02)
    assert re.search(r"in the slice z = 0\.00\d+$", page.locator("#explorer-best").inner_text())
    enter(page, "ε", 0.25)
    assert best(page)[0] == pytest.approx(optimum.value, rel=0.02)
    enter(page, "ε", 0.75)
    enter(page, "z", 0.125)
    assert best(page)[0] < 0.9 * optimum.value
    assert "in the slice z = 0.125" in page.locator("#explorer-best").inner_text()
    assert page.get_by_text("The slice passes through the best").is_hidden()
    page.get_by_role("button", name="Go through the best known policy").click()
    value, policy = best(page)
    assert value == pytest.approx(optimum.value, rel=0.02)
    assert float(page.get_by_role("spinbutton", name="z").input_value()) == policy[2]


def test_a_new_model_keeps_the_readers_horizon_and_a_box_steps_finely(page):
    page.get_by_label("Model").select_option(label="qutrit, common rotation")
    enter(page, "N", 77)
    page.get_by_label("Model").select_option(label="four levels")
    enter(page, "ε", 0.5)
    page.keyboard.press("ArrowUp")
    value, policy = best(page)
    model = qrlab.load_model("four-level", eps=0.51)
    assert value == pytest.approx(qrlab.expected_return(model, 77, policy), abs=1e-9)


def test_the_plot_has_its_own_white_ground(page):
    best(page)
    corner = "(canvas) => [...canvas.getContext('2d').getImageData(1, 1, 1, 1).data]"
    assert page.locator("#explorer-plot").evaluate(corner) == [255] * 4


def test_on_a_phone_the_jump_keeps_the_plot_and_its_slider_in_view(page):
    page.set_viewport_size({"width": 375, "height": 667})
    page.get_by_role("button", name="Go to the jump").click()
    best(page)
    below_contents = page.locator("nav").bounding_box()["height"]
    for part in (page.locator("#explorer-plot"), page.get_by_role("slider", name="ε, slider")):
        box = part.bounding_box()
        assert below_contents <= box["y"] <= 667 - box["height"]


@pytest.mark.parametrize("typed", ["0", "2.5", "1e13", ""])
def test_a_bad_horizon_is_explained_and_changes_nothing(page, typed):
    page.get_by_label("Model").select_option(label="qutrit, common rotation")
    before = best(page)
    enter(page, "N", typed)
    assert page.get_by_text("N is a whole number").is_visible()
    assert best(page) == before


def test_a_large_model_is_right_and_leaves_the_page_free(page, tmp_path):
    model = load(tmp_path, SIXTEEN)
    check_against_python(page, model, described(model))
    page.evaluate(
        "(model) => choose(DATA.models.push(model) - 1, { horizon: 1e12 })", described(model)
    )
    page.evaluate("() => new Promise((done) => setTimeout(() => requestAnimationFrame(done), 1))")
    assert page.locator("#explorer-result").get_attribute("aria-busy") == "true"
    page.get_by_label("Model").select_option(label="qutrit, common rotation")
    assert len(best(page)[1]) == 1


def test_users_names_stay_text(page):
    page.get_by_label("Model").select_option(label=f"study: {ODD_NAME}")
    best(page)
    assert "$\\frac{$" in page.locator("#explorer-best").inner_text()
    assert page.get_by_role("slider", name="level <b>").count() == 1
    assert page.get_by_role("heading", name=f"Study: {ODD_NAME}").count() == 1
    assert page.locator("b").count() == 0


@pytest.mark.parametrize("width", [390, 800, 1280])
def test_the_page_never_scrolls_sideways_and_keeps_its_contents_in_reach(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    unfold = "(open) => document.querySelectorAll('details').forEach((d) => (d.open = open))"
    page.evaluate(unfold, True)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.evaluate(unfold, False)
    page.locator("#provenance").scroll_into_view_if_needed()
    link = page.locator("nav a[href='#audit']")
    assert 0 <= link.bounding_box()["y"] < 800
    link.click()
    assert 0 <= page.locator("#audit h2").bounding_box()["y"] < 150


def test_the_first_screen_has_the_summary(page):
    page.evaluate("scrollTo(0, 0)")
    for part in ("h1", "#model", "#reproduced", "#caveat", "#differences"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 800, part


def test_without_scripts_the_rest_works_by_keyboard(browser, built):
    with opened(browser, report_of(built), java_script_enabled=False) as page:
        assert page.locator("#explorer").is_hidden()
        assert page.locator("noscript p").is_visible()
        page.keyboard.press("Tab")
        assert page.locator(":focus").inner_text() == "Skip the contents"
        page.locator("#only-not-reproduced").press("Space")
        shown = page.locator("#audit article:visible .verdict").all_inner_texts()
        assert set(shown) == {"not reproduced"}
        claim = page.locator("#claim-crossover-position")
        claim.locator("summary").press("Enter")
        assert claim.get_by_role("region", name="fig09_crossovers").is_visible()
        claim.get_by_role("link", name="fig09_crossovers", exact=True).press("Enter")
        assert page.locator(":target a[download]").is_visible()
        page.goto(f"{report_of(built)}#claim-table-1")
        assert page.locator("#claim-table-1").is_visible()


def test_print_shows_the_criteria_and_no_controls(page):
    page.emulate_media(media="print")
    try:
        assert page.locator("nav").is_hidden()
        assert page.locator("#explorer").is_hidden()
        assert re.search("Stated: .+Evidence", page.locator("#claim-table-1").inner_text())
    finally:
        page.emulate_media(media="screen")
