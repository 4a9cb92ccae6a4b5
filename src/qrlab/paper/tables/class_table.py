"""Table 1 of arXiv:2604.13096: the four-level classes and their multiplicities."""

import pandas as pd

from qrlab.paper.formulas.closed_forms import FourLevel
from qrlab.paper.formulas.closed_sums import all_classes, exact_multiplicities


def four_level_classes(horizon: int) -> dict[str, pd.DataFrame]:
    """Rows come in the order of the paper's nested sums, which is that of its table."""
    labels = all_classes(FourLevel(), horizon)
    table = pd.DataFrame(labels)[["n0", "n1", "n1p", "n2", "c01", "c01p"]]
    table["multiplicity"] = exact_multiplicities(FourLevel(), horizon, labels).astype("int64")
    return {"classes": table}
