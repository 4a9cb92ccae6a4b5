"""The share of J at the optimum by the count of some transitions, at any horizon."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.evaluate.by_count import return_by_count
from qrlab.optimisation.optimum import optimise
from qrlab.studies.columns import Record, case_columns, cases, share_of


def shares_by_count(
    model: Record, horizons: Sequence[int], marked: Sequence[Sequence[int]], cap: int
) -> dict[str, pd.DataFrame]:
    """The row with `count` equal to the cap holds all higher counts too."""
    edges = [(source, target) for source, target in marked]
    counts = np.arange(cap + 1)
    tables = []
    for loaded, horizon in cases([model], horizons):
        best = optimise(loaded, horizon)
        parts = return_by_count(loaded, horizon, best.maximisers[0], edges, cap)
        columns = {
            **case_columns(loaded, horizon),
            "status": best.status,
            "count": counts,
            "or_more": counts == cap,
            "contribution": parts,
            "signed_share": share_of(parts, best.value),
        }
        tables.append(pd.DataFrame(columns))
    return {"shares": pd.concat(tables, ignore_index=True)}
