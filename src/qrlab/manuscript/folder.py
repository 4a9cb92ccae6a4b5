"""Every file of the manuscript's folder."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from qrlab.manuscript.corrections import corrections
from qrlab.manuscript.example import example
from qrlab.spreadsheets import csv_text

# \detokenize keeps a key's characters from acting as commands.
_MACROS = r"""% Written by qrlab. \qrlabnumber{KEY} gives a number, and numbers.csv lists the keys.
\providecommand{\qrlabdefine}[2]{\expandafter\def\csname qrlab:\detokenize{#1}\endcsname{#2}}
\providecommand{\qrlabnumber}[1]{%
  \ifcsname qrlab:\detokenize{#1}\endcsname
    \csname qrlab:\detokenize{#1}\endcsname
  \else
    \PackageError{qrlab}{No number has the key `\detokenize{#1}'}%
      {numbers.csv lists the keys. Add yours under manuscript.numbers in config.yaml.}%
    \mbox{\bfseries??}%
  \fi}
"""


def numbers_tex(numbers: pd.DataFrame) -> str:
    lines = [rf"\qrlabdefine{{{row.key}}}{{{row.latex}}}" for row in numbers.itertuples()]
    return _MACROS + "".join(f"{line}%\n" for line in lines)


def folder(
    panel_tables: Sequence[pd.DataFrame],
    numbers: pd.DataFrame,
    paper: tuple[pd.DataFrame, str] | None,
    own_keys: Collection[str],
    study_titles: Mapping[str, str],
    width_cm: float,
    table1_horizon: int,
) -> dict[str, bytes]:
    """By name. `paper` has the claims, and Table 1 in LaTeX."""
    panels = pd.concat(panel_tables, ignore_index=True)
    table = (table1_horizon, paper[1].count("\n")) if paper else None
    texts = {
        "numbers.tex": numbers_tex(numbers),
        "numbers.csv": csv_text(numbers.drop(columns="latex")),
        "example.tex": example(panels, numbers, study_titles, width_cm, table),
    }
    if paper:
        claims, texts["table1.tex"] = paper
        defaults = numbers[~numbers["key"].isin(own_keys)]
        texts["corrections.md"] = corrections(claims, dict(defaults[["key", "value"]].to_numpy()))
    pdfs = {f"{panel.figure}_{panel.letter}.pdf": panel.pdf for panel in panels.itertuples()}
    return {name: text.encode() for name, text in texts.items()} | pdfs
