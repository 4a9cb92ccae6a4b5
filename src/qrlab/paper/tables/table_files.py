"""Table 1 as LaTeX and CSV."""

from collections.abc import Iterable, Mapping

import pandas as pd

_HEADINGS = ("n_0", "n_1", "n_{1'}", "n_2", "c_{01}", "c_{01'}", r"\mathcal{N}")


def _latex_row(cells: Iterable[object]) -> str:
    return " & ".join(map(str, cells)) + r" \\"


def table1(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    classes = tables["classes"]
    totals = {"Classes": len(classes), "Paths": sum(classes["multiplicity"].tolist())}
    lines = [r"\begin{tabular}{cccccc|c}"]
    lines.append(_latex_row(f"${heading}$" for heading in _HEADINGS))
    lines.append(r"\hline")
    lines += map(_latex_row, classes.to_numpy().tolist())
    lines.append(r"\hline")
    for name, total in totals.items():
        lines.append(_latex_row([r"\multicolumn{6}{c|}{" + name + "}", total]))
    lines.append(r"\end{tabular}")
    return {"tex": "\n".join(lines) + "\n", "csv": classes.to_csv(index=False, lineterminator="\n")}
