"""The proofs of docs/, as the report sets them and as GitHub does."""

import base64
import io
import re
import unicodedata
from collections import Counter
from fractions import Fraction
from itertools import pairwise, product
from xml.etree import ElementTree

import pytest
from flint import fmpq
from fontTools.ttLib import TTFont
from projects import ROOT

from qrlab.paper.claims.audit import all_claims
from qrlab.paper.formulas.printed import TABLE_1
from qrlab.paper.proofs import crossover
from qrlab.report.mathml import mathml
from qrlab.report.proofs import anchor_of, font_css, typeset_proofs

STEMS = ("theory", "qutrit", "conjecture", "certificate", "crossover", "table1")
PAGES = {stem: (ROOT / "docs" / f"{stem}.md").read_text("utf-8") for stem in STEMS}
INLINE = re.compile(r"\$`([^`\n]+)`\$")
DISPLAY = re.compile(r"^```math\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def parsed(html):
    return ElementTree.fromstring(f"<section>{html}</section>")


def set_alone(text):
    [proof] = typeset_proofs({"page": f"# Title\n\n{text}\n"})
    return proof.html.partition("</h3>\n")[2].strip()


@pytest.fixture(scope="module")
def sections():
    return {stem: parsed(p.html) for stem, p in zip(STEMS, typeset_proofs(PAGES), strict=True)}


@pytest.fixture(scope="module")
def ids(sections):
    return [e.get("id") for section in sections.values() for e in section.iterfind(".//*[@id]")]


@pytest.mark.parametrize("stem", STEMS)
def test_no_formula_is_left_as_source(sections, stem):
    section, page = sections[stem], PAGES[stem]
    displays = DISPLAY.findall(page)
    expected = len(INLINE.findall(page)) + sum(1 + text.count(r"\qquad") for text in displays)
    assert len(section.findall(".//math")) == expected > 0
    assert not re.search(r"[\\$`]|&#", "".join(section.itertext()))
    numbers = [e.text for e in section.iterfind(".//*[@class='equation-number']")]
    assert numbers == [f"({n + 1})" for n in range(page.count(r"\tag"))]


@pytest.mark.parametrize("stem", STEMS)
def test_prose_has_no_makeshift_formulas(stem):
    """Headings are left as they are, since their anchors are stored."""
    prose = INLINE.sub("", DISPLAY.sub("", PAGES[stem]))
    prose = re.sub(r"^#.*|`[^`]*`|\]\([^)]*\)", "", prose, flags=re.MULTILINE)
    assert not re.findall(r"[_^=<>≤≥→∞√·×½¼Α-ω⁰-₟²³]", prose)


@pytest.mark.parametrize("stem", STEMS)
def test_formulas_keep_to_what_github_renders(stem):
    page = PAGES[stem]
    assert "$" not in INLINE.sub("", page)
    assert page.count("```math") == len(DISPLAY.findall(page)), "a fence is indented"
    for latex in INLINE.findall(page) + DISPLAY.findall(page):
        assert not re.search(r"\\operatorname|\*|<\S", latex), latex
    for found in INLINE.finditer(page):
        assert page[found.start() - 1] in " \n(" and not page[found.end()].isalnum(), found[0]
    for row in re.findall(r"^\|.*", page, re.MULTILINE):
        assert "|" not in "".join(INLINE.findall(row)), row
    marked = INLINE.sub("$", DISPLAY.sub("", page))
    assert not re.findall(r"\[[^\]]*\$[^\]]*\]\(", marked), "a link has a formula"
    assert "$" not in "".join(re.split(r"\*+", marked)[1::2]), "emphasis has a formula"


def test_anchors_are_unique_and_every_link_reaches_one(sections, ids):
    assert len(ids) == len(set(ids))
    assert all(name.startswith("proof-") for name in ids)
    links = {a.get("href") for section in sections.values() for a in section.iter("a")}
    assert links and links <= {f"#{name}" for name in ids}


def test_every_reference_to_a_proof_resolves(ids):
    references = {claim.proof for claim in all_claims() if claim.proof}
    assert references
    for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        pattern = rf"\]\((?:docs/)?((?:{'|'.join(STEMS)})\.md[^)]*)\)"
        references.update(re.findall(pattern, path.read_text("utf-8")))
    assert {anchor_of(reference) for reference in references} <= set(ids)


def test_titles_and_headings():
    [proof] = typeset_proofs({"page": "# A & *b*\n\n## 2. It's N·h → ∞\n\n### Low"})
    assert (proof.anchor, proof.title) == ("proof-page", "A & b")
    assert [(e.tag, e.get("id")) for e in parsed(proof.html)] == [
        ("h3", "proof-page"),
        ("h4", "proof-page-2-its-nh--"),
        ("h5", "proof-page-low"),
    ]


@pytest.mark.parametrize(
    ("link", "html"),
    [
        ("[up](#title)", '<a href="#proof-page-title">up</a>'),
        ("[up](../docs/page.md)", '<a href="#proof-page">up</a>'),
        ("[it](https://arxiv.org/)", '<a href="https://arxiv.org/">it</a>'),
        ("[it](limit.md#how)", "it (<code>docs/limit.md</code> in the sources)"),
        ("[b/page.py](../a/b/page.py)", "<code>a/b/page.py</code>"),
    ],
)
def test_a_link_stays_in_the_report_or_names_its_file(link, html):
    assert set_alone(link) == f"<p>{html}</p>"


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "A <script>b</script>",
        "## <script>",
        "| <script> |\n|---|",
        "$`a<script>b`$",
        r"$`\text{<script>}`$",
        "```math\na\\tag{<script>}\n```",
    ],
)
def test_raw_html_stays_text(text):
    section = parsed(set_alone(text))
    assert section.find(".//script") is None
    assert "<" in "".join(section.itertext())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"$`\alhpa`$", r"docs/page.md.*\\alhpa is an unknown command"),
        ("```math\n\\frc12\n```", "unknown command"),
        (r"$`\frac{a`$", "braces"),
        (r"$`a}{b`$", "braces"),
        (r"$`\frac1`$", "argument is missing"),
        (r"$`\left(a`$", "cannot typeset"),
        (r"$`\Big(a\Big)^2`$", r"Use \\left"),
        (r"$`\mathfrak g`$", "no fraktur"),
        ("$r^N$", "write the formula"),
        ("## $`r`$", "has a formula"),
        ("![a](a.png)", "image"),
        ("[a](#nowhere)", "no heading"),
        ("[a](page.md#nowhere)", "no heading"),
        ("## Twice\n## Twice", "two headings"),
    ],
)
def test_a_mistake_fails_loudly(text, message):
    with pytest.raises(ValueError, match=message):
        set_alone(text)


def test_a_page_needs_a_title():
    with pytest.raises(ValueError, match="title"):
        typeset_proofs({"page": "## Lower"})


def test_punctuation_stays_with_its_formula():
    a, b, c = map(mathml, "abc")
    unbroken = '<span class="unbroken">{}</span>'.format
    expected = f"<p>{unbroken(f'({a},')} {b} and {unbroken(f'{c}).')} <code>d</code></p>"
    assert set_alone("($`a`$, $`b`$ and $`c`$). `d`") == expected


@pytest.mark.parametrize(
    ("latex", "part"),
    [
        (r"\left(\frac ab\right)^2", ")</mo></mrow><mn>2</mn></msup>"),
        (r"\langle R\rangle", '<mo stretchy="false">⟨</mo>'),
        ("a=-b", '<mo form="prefix">−</mo>'),
        ("(a)-b", "<mo>−</mo>"),
        ("a/b", "<mi>/</mi>"),
        ("a:b", '<mo lspace="0.278em" rspace="0.278em">:</mo>'),
        ("N^{a+b}", '<mo lspace="0" rspace="0">+</mo>'),
        (r"\sup F", "<mi>sup</mi><mspace"),
        (r"K\ln(N)", "</mspace><mi>ln</mi><mo"),
        (r"\Delta", '<mi mathvariant="normal">Δ</mi>'),
        (r"\mathcal S\mathcal L", "<mi>𝒮</mi><mi>ℒ</mi>"),
        (r"J^\ast", "<mi>∗</mi>"),
        (r"\dot D", '<mover accent="true">'),
    ],
)
def test_symbols_are_set_as_tex_sets_them(latex, part):
    assert part in mathml(latex)


def as_drawn(symbol):
    """A browser draws a lone letter with the italic one of Unicode's mathematical alphabets."""
    text = symbol.text or ""
    if symbol.tag != "mi" or len(text) != 1 or symbol.get("mathvariant"):
        return text
    name = re.sub("LATIN |GREEK |LETTER |LUNATE ", "", unicodedata.name(text))
    try:
        return "ℎ" if text == "h" else unicodedata.lookup(f"MATHEMATICAL ITALIC {name}")
    except KeyError:
        return text


def test_the_embedded_font_has_every_character_and_its_licence(sections):
    css = font_css()
    font = TTFont(io.BytesIO(base64.b64decode(re.search(r"base64,([^)]*)", css)[1])))
    formulas = [math for section in sections.values() for math in section.iter("math")]
    used = {c for math in formulas for symbol in math.iter() for c in as_drawn(symbol)}
    assert {"𝑁", "𝜀", "Δ"} <= used
    assert not used - set(map(chr, font.getBestCmap()))
    growing = font["MATH"].table.MathVariants.VertGlyphCoverage.glyphs
    assert {font.getBestCmap()[ord(c)] for c in "()[]√∑∫"} <= set(growing)
    assert "STIX Fonts Project Authors" in css and "SIL OPEN FONT LICENSE" in css
    assert css.count("*/") == 1


def test_the_proofs_are_small():
    assert len((font_css() + "".join(p.html for p in typeset_proofs(PAGES))).encode()) < 900_000


def numbers_in_crossover(pattern):
    pattern = re.escape(pattern).replace("@", r"([\d.]*\d)")
    found = re.search(pattern, PAGES["crossover"]).groups()
    return tuple(fmpq(*Fraction(text).as_integer_ratio()) for text in found)


def test_the_checker_proves_the_crossover_from_the_pages_own_numbers(monkeypatch):
    monkeypatch.setattr(crossover, "_MOST_RECTANGLES", 199)
    read = numbers_in_crossover

    def ends(pattern):
        return [crossover.expected_return(8, eps, fmpq(1)) for eps in read(pattern)]

    near = ends(r"\varepsilon_0=@`$ and $`\varepsilon_1=@")
    policies = read(r"a=(@,\ @)"), read(r"b=(@,\ @)")
    left, right = strip = read(r"The strip $`@\le x\le@")
    assert crossover.optima_tie(*near, *policies, strip)
    assert (right - left,) == read("over @")
    stated = ends("No tie from @ to @")
    box = crossover.Rectangle(*read(r"@\le x\le@,\qquad@\le x'\le@"))
    assert crossover.optimum_is_unique(*stated, read(r"c=(@,\ @)"), box)
    assert crossover.stays_below(*stated, *read("J < @"))


def test_table_1_is_the_list_of_every_path():
    """Level "p" is 1′."""
    steps = {"00", "01", "0p", "11", "12", "pp", "p2", "22", "20"}
    paths = ["0" + "".join(middle) + "2" for middle in product("01p2", repeat=4)]
    classes = Counter(
        "".join(str(path.count(part)) for part in (*"01p2", "01", "0p"))
        for path in paths
        if {a + b for a, b in pairwise(path)} <= steps
    )
    assert sorted(f"{labels}{size}" for labels, size in classes.items()) == sorted(TABLE_1.split())
