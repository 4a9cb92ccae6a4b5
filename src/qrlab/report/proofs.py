"""The proofs in docs/, typeset as parts of the report.

A page writes its formulas in the two forms that GitHub leaves alone: $`r^N`$ in a line, and a
`math` fence for a display. To Markdown these are code, so it needs no extension to find them.
"""

import base64
import posixpath
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape

from qrlab.report.mathml import mathml

FONT = Path(__file__).parent / "font" / "proof-math.woff"
# The report has its own h1 and h2, so a page's title is an h3.
_HEADING_SHIFT = 2
_EQUATION_NUMBER = re.compile(r"\\tag\{([^{}]*)\}")


class Proof(NamedTuple):
    # The id of the h3 with which `html` begins.
    anchor: str
    title: str
    html: Markup


def anchor_of(reference: str) -> str:
    """The id in the report of a page in docs/, or of one of its headings.

    >>> anchor_of("docs/theory.md#2-the-qubit-chains"), anchor_of("docs/crossover.md")
    ('proof-theory-2-the-qubit-chains', 'proof-crossover')
    """
    path, _, heading = reference.partition("#")
    return "-".join(filter(None, ("proof", Path(path).stem, heading)))


def font_css() -> str:
    """The maths font. Its licence goes with it, as the report may be passed on alone."""
    licence = FONT.with_name("OFL.txt").read_text("utf-8")
    source = f"data:font/woff;base64,{base64.b64encode(FONT.read_bytes()).decode()}"
    return f'/* {licence} */\n@font-face {{ font-family: "Proof Math"; src: url({source}); }}\n'


def _html(markup: str) -> Token:
    return Token("html_inline", "", 0, content=markup)


def _display(latex: str) -> Markup:
    r"""On a narrow screen, the line may break at each \qquad."""
    parts = _EQUATION_NUMBER.sub("", latex).split(r"\qquad")
    formulas = Markup().join(mathml(part, is_display=True) for part in parts)
    number = Markup().join(
        Markup('<span class="equation-number">({})</span>').format(tag)
        for tag in _EQUATION_NUMBER.findall(latex)
    )
    template = Markup('<div class="equation"><div class="scroll"><div>{}</div></div>{}</div>\n')
    return template.format(formulas, number)


def _set_formulas(line: list[Token]) -> None:
    """A formula is code between dollars. It takes along the punctuation that touches it."""
    for before, code, after in zip(line, line[1:], line[2:], strict=False):
        if code.type == "code_inline" and before.content[-1:] == after.content[:1] == "$":
            kept = before.content[:-1].rstrip("(")
            opening, before.content = before.content[len(kept) : -1], kept
            kept = after.content[1:].lstrip(".,;:)")
            closing, after.content = after.content[1:].removesuffix(kept), kept
            formula = Markup("{}{}{}").format(opening, mathml(code.content), closing)
            if opening or closing:
                formula = Markup('<span class="unbroken">{}</span>').format(formula)
            code.type, code.content = "html_inline", str(formula)
    for token in line:
        if token.type == "text" and re.search(r"\$|\\[a-zA-Z]", token.content):
            raise ValueError(f"write the formula in {token.content!r} as $`…`$")
        if token.type == "image":
            raise ValueError("a proof cannot hold an image")


def _links(line: list[Token]) -> Iterator[tuple[Token, list[Token], Token]]:
    """Each link's opening, content and closing."""
    marks = [index for index, token in enumerate(line) if token.tag == "a"]
    for start, end in zip(marks[::2], marks[1::2], strict=True):
        yield line[start], line[start + 1 : end], line[end]


def _set_links(line: list[Token], stem: str, stems: Collection[str]) -> None:
    """A link to a proof stays in the report. One to any other file gives way to the file's name."""
    for opening, content, closing in _links(line):
        address = urlsplit(str(opening.attrs["href"]))
        if address.scheme:
            continue
        path = posixpath.normpath(f"docs/{unquote(address.path) or f'{stem}.md'}")
        if path in (f"docs/{other}.md" for other in stems):
            opening.attrs["href"] = "#" + anchor_of(f"{path}#{unquote(address.fragment)}")
            continue
        opening.type = closing.type = "html_inline"
        if len(content) == 1 and f"/{path}".endswith(f"/{content[0].content}"):
            content[0].type, content[0].tag, content[0].content = "code_inline", "code", path
        else:
            closing.content = str(Markup(" (<code>{}</code> in the sources)").format(path))


def _set_heading(opening: Token, inline: Token, stem: str) -> str:
    """Give it the anchor that GitHub would, and return its text."""
    words = inline.children or []
    if "$" in inline.content:
        raise ValueError(f"the heading {inline.content!r} has a formula. Write it as plain text")
    text = "".join(token.content for token in words)
    slug = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
    anchor = anchor_of(f"{stem}.md#{slug}")
    content = escape(text)
    if opening.markup == "#":
        # A link may name the page, or its title.
        content = Markup('<span id="{}">{}</span>').format(anchor, content)
        anchor = anchor_of(f"{stem}.md")
    opening.attrs["id"] = anchor
    inline.children = [_html(str(content))]
    return text


def _set_block(token: Token) -> None:
    if token.type in ("heading_open", "heading_close"):
        token.tag = f"h{int(token.tag[1]) + _HEADING_SHIFT}"
    elif token.type == "fence" and token.info.strip() == "math":
        token.type, token.content = "html_block", str(_display(token.content))
    elif token.type == "table_open":
        token.type, token.content = "html_block", '<div class="scroll"><table>\n'
    elif token.type == "table_close":
        token.type, token.content = "html_block", "</table></div>\n"


def _typeset_page(stem: str, text: str, stems: Collection[str]) -> Proof:
    markdown = MarkdownIt("commonmark", {"html": False, "typographer": True})
    markdown.enable(["table", "smartquotes"])
    tokens = markdown.parse(text)
    if not tokens or tokens[0].markup != "#":
        raise ValueError("it must begin with its title")
    headings = []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            headings.append(_set_heading(token, following, stem))
    for token in tokens:
        _set_block(token)
        _set_formulas(token.children or [])
        _set_links(token.children or [], stem, stems)
    html = markdown.renderer.render(tokens, markdown.options, {})
    return Proof(anchor_of(f"{stem}.md"), headings[0], Markup(html))


def _check_anchors(proofs: list[Proof]) -> None:
    """Quotation marks in the text are escaped, so only attributes match."""
    html = "".join(proof.html for proof in proofs)
    ids = Counter(re.findall(r' id="([^"]*)"', html))
    if repeated := [name for name, count in ids.items() if count > 1]:
        raise ValueError(f"two headings of the proofs have the anchor {repeated[0]}")
    for proof in proofs:
        for target in re.findall(r' href="#([^"]*)"', proof.html):
            if target not in ids:
                raise ValueError(f"{proof.title!r} links to {target}, which is no heading")


def typeset_proofs(pages: Mapping[str, str]) -> list[Proof]:
    """`pages` maps a stem such as "theory" to its Markdown. The proofs come in that order.

    A formula that cannot be set, or a link to a missing heading, raises ValueError.
    """
    proofs = []
    for stem, text in pages.items():
        try:
            proofs.append(_typeset_page(stem, text, pages.keys()))
        except ValueError as error:
            raise ValueError(f"docs/{stem}.md: {error}") from error
    _check_anchors(proofs)
    return proofs
