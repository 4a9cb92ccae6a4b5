"""example.tex: every panel and every key in use, with captions that say what is certified."""

from collections.abc import Iterator, Mapping

import pandas as pd

from qrlab.manuscript.latex import latex_text

# Of A4 with margins of 1.5 cm, and so that of the widest panel.
_TEXT_WIDTH_CM = 18
_GAP_CM = 0.4
# A figure has no more rows of panels than fit in this height, at a generous height for each.
_FIGURE_HEIGHT_CM = 20
_PANEL_EXTRA_CM = 2.5
_ROWS_ON_A_PAGE = 50
_STATUS_WORDS = {
    "certified": "certified",
    "bounded": "bounded from above, but not certified",
    "search": "a search result, not certified",
}
_PREAMBLE = r"""% Written by qrlab, which writes it again. Copy what you need into your own file.
\documentclass[a4paper]{article}
\usepackage{graphicx,longtable}
\setlength{\textwidth}{18cm}
\setlength{\oddsidemargin}{-1.04cm}
\setlength{\textheight}{25cm}
\setlength{\topmargin}{-1.7cm}
\input{numbers}
\begin{document}
\section*{Results from qrlab}
Each panel is included at its own size. A \emph{certified} maximum is proved to be the global
maximum of $J$, rounding included. Its place is found by search.
"""


def _status_sentence(statuses: str) -> str:
    kinds = [kind for kind in _STATUS_WORDS if kind in statuses.split()]
    if len(kinds) == 1:
        return f" Every maximum is {_STATUS_WORDS[kinds[0]]}."
    if "certified" in kinds:
        return " Only some maxima are certified: on a curve, those with filled markers."
    return " No maximum is certified." if kinds else ""


def _caption(title: str, panels: pd.DataFrame) -> str:
    """Neighbours that show the same thing share their words."""
    words = panels["about"] + panels["statuses"]
    sentences = [f"{title}."]
    for _, alike in panels.groupby((words != words.shift()).cumsum()):
        # Matplotlib takes a prime as a character of its own.
        named = [f"({p.letter}) {p.setting}".strip().replace("′", "'") for p in alike.itertuples()]
        first = alike.iloc[0]
        sentences.append(
            f"{'; '.join(named)}: {first['about']}.{_status_sentence(first['statuses'])}"
        )
    return "\n    ".join(sentences)


def _figures(title: str, panels: pd.DataFrame, width_cm: float) -> Iterator[str]:
    """As many as the panels need."""
    across = int((_TEXT_WIDTH_CM + _GAP_CM) // (width_cm + _GAP_CM))
    most = across * max(1, int(_FIGURE_HEIGHT_CM // (width_cm + _PANEL_EXTRA_CM)))
    for first in range(0, len(panels), most):
        part = panels.iloc[first : first + most]
        boxes = []
        for count, panel in enumerate(part.itertuples(), 1):
            content = rf"({panel.letter})\\\includegraphics{{{panel.figure}_{panel.letter}}}"
            ends_row = count % across == 0 or count == len(part)
            gap = r"\par\smallskip" if ends_row else rf"\hspace{{{_GAP_CM}cm}}%"
            boxes.append(rf"  \parbox[t]{{{width_cm:g}cm}}{{{content}}}{gap}")
        caption = rf"  \caption{{{_caption(title, part)}}}"
        yield "\n".join([r"\begin{figure}[!ht]", r"  \centering", *boxes, caption, r"\end{figure}"])
        yield r"\clearpage"


def _title(figure: str, study: str, study_titles: Mapping[str, str]) -> str:
    if figure.startswith("fig"):
        return f"For Figure {int(figure.removeprefix('fig'))} of arXiv:2604.13096"
    return f"The model {latex_text(study_titles[study])}"


def _number_list(numbers: pd.DataFrame) -> Iterator[str]:
    yield r"\section*{Numbers}"
    yield r"\begin{description}\raggedright\setlength{\itemsep}{0pt}"
    for row in numbers.itertuples():
        key, status, source = map(latex_text, (row.key, row.status, row.source))
        yield rf"\item[{key}] \qrlabnumber{{{row.key}}} ({status}). {{\small {source}}}"
    yield r"\end{description}"


def _table_1(horizon: int, rows: int) -> str:
    caption = f"For Table 1 of arXiv:2604.13096: the exact four-level classes at $N = {horizon}$."
    if rows <= _ROWS_ON_A_PAGE:
        lines = [r"\begin{table}[!ht]", r"\centering", r"\input{table1}", rf"\caption{{{caption}}}"]
        return "\n  ".join(lines) + "\n" + r"\end{table}"
    # A float cannot break across pages.
    as_long_table = r"{\let\tabular\longtable \let\endtabular\endlongtable \input{table1}}"
    return f"{caption}\n{as_long_table}"


def example(
    panels: pd.DataFrame,
    numbers: pd.DataFrame,
    study_titles: Mapping[str, str],
    width_cm: float,
    table: tuple[int, int] | None,
) -> str:
    """`table` has the horizon of Table 1 and its number of rows."""
    parts = [_PREAMBLE, *(_number_list(numbers) if len(numbers) else ()), r"\clearpage"]
    for (figure, study), its_panels in panels.groupby(["figure", "study"], sort=False):
        parts += _figures(_title(figure, study, study_titles), its_panels, width_cm)
    return "\n".join([*parts, *([_table_1(*table)] if table else []), r"\end{document}", ""])
