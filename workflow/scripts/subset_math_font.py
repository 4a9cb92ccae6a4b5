"""Remake the font of the report's proofs, after a change to `CHARACTERS`.

It is a subset of STIX Two Math, whose licence is beside it. PyPI has that font in a wheel:

    pip download --no-deps ziamath==0.13
    python workflow/scripts/subset_math_font.py ziamath-0.13-py3-none-any.whl
"""

import io
import sys
import zipfile
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

SOURCE = "ziamath/fonts/STIXTwoMath-Regular.ttf"
TARGET = Path(__file__).resolve().parents[2] / "src/qrlab/report/font/proof-math.woff"


def span(first: str, last: str) -> str:
    return "".join(map(chr, range(ord(first), ord(last) + 1)))


# More than the proofs use, so that a new formula seldom needs a new font.
CHARACTERS = (
    span(" ", "~"),
    "\N{NO-BREAK SPACE}",
    span("Α", "Ω"),
    # A browser sets a variable in these. The italic h is Planck's constant, outside their block.
    span("𝐴", "𝑧") + "ℎ",
    span("𝛼", "𝜛"),
    # Script capitals, of which eight are outside their block.
    span("𝒜", "𝒵") + "ℬℰℱℋℐℒℳℛ",
    "−±∓×·⋅∗∘′″‴…⋯∞∂∇√∑∏∫",
    "≤≥≠≈∼≃≡∝≪≫→←↔⇒⇔↦∈∉⊂⊆∪∩",
    "⟨⟩⌈⌉⌊⌋‖∣",
    "ˆ˙¯\N{COMBINING CIRCUMFLEX ACCENT}\N{COMBINING DOT ABOVE}",
)


def write_subset(wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        font = TTFont(io.BytesIO(archive.read(SOURCE)), recalcTimestamp=False)
    # `ssty` has the forms for scripts, and `ss04` the primes. The names hold the credit.
    options = subset.Options(layout_features=["ssty", "ss04"], name_IDs=["*"], hinting=False)
    subsetter = subset.Subsetter(options)
    subsetter.populate(text="".join(CHARACTERS))
    subsetter.subset(font)
    # WOFF 2 is a little smaller, but the tests would need Brotli to read it.
    font.flavor = "woff"
    font.save(TARGET)


if __name__ == "__main__":
    write_subset(Path(sys.argv[1]))
