"""Table 1 as LaTeX and CSV."""

from collections.abc import Mapping

import pandas as pd

_HEADINGS = ("n_0", "n_1", "n_{1'}", "n_2", "c_{01}", "c_{01'}", r"\mathcal{N}")


def table1(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    classes = tables["classes"]
    rows = [" & ".join(map(str, row)) + r" \\" for row in classes.to_numpy().tolist()]
    totals = {"Classes": len(classes), "Paths": sum(classes["multiplicity"].tolist())}
    lines = [
        r"\begin{tabular}{cccccc|c}",
        " & ".join(f"${heading}$" for heading in _HEADINGS) + r" \\",
        r"\hline",
        *rows,
        r"\hline",
        *(rf"\multicolumn{{6}}{{c|}}{{{name}}} & {total} \\" for name, total in totals.items()),
        r"\end{tabular}",
    ]
    return {"tex": "\n".join(lines) + "\n", "csv": classes.to_csv(index=False, lineterminator="\n")}
