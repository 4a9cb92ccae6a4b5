"""Table 1 as LaTeX and CSV."""

from collections.abc import Iterable, Mapping

import pandas as pd

# The paper's notation. The last column is the multiplicity, as a function of the others.
_LABELS = (
    *(rf"\mathsf{{n}}_{{{level}}}" for level in ("0", "1", "1'", "2")),
    *(rf"\mathsf{{c}}_{{{cycle}}}" for cycle in ("01", "01'")),
)
_HEADINGS = (*_LABELS, rf"\mathcal{{N}}(N,{','.join(_LABELS)})")


def _latex_row(cells: Iterable[object]) -> str:
    return " & ".join(map(str, cells)) + r" \\"


def table1(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    classes = tables["classes"]
    totals = {
        "Total configurations": len(classes),
        "Total trajectories": sum(classes["multiplicity"].tolist()),
    }
    lines = [r"\begin{tabular}{cccccc|c}"]
    lines.append(_latex_row(f"${heading}$" for heading in _HEADINGS))
    lines.append(r"\hline")
    lines += map(_latex_row, classes.to_numpy().tolist())
    lines.append(r"\hline")
    for name, total in totals.items():
        lines.append(_latex_row([r"\multicolumn{6}{c|}{" + name + "}", total]))
    lines.append(r"\end{tabular}")
    return {"tex": "\n".join(lines) + "\n", "csv": classes.to_csv(index=False, lineterminator="\n")}
