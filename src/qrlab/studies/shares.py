"""The share of J at the optimum by the count of some transitions, at any horizon."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qrlab.evaluate.by_count import return_by_count
from qrlab.optimisation.optimum import optimise
from qrlab.studies.columns import Record, case_columns, cases


def shares_by_count(
    model: Record, horizons: Sequence[int], marked: Sequence[Sequence[int]], cap: int
) -> dict[str, pd.DataFrame]:
    """The row with `count` equal to the cap holds all higher counts too."""
    tables, edges = [], [(source, target) for source, target in marked]
    for loaded, horizon in cases([model], horizons):
        best = optimise(loaded, horizon)
        parts = return_by_count(loaded, horizon, best.maximisers[0], edges, cap)
        counts = np.arange(cap + 1)
        found = {"count": counts, "or_more": counts == cap, "contribution": parts}
        share = parts / best.value if best.value else np.nan
        about = {**case_columns(loaded, horizon), "status": best.status}
        tables.append(pd.DataFrame({**about, **found, "signed_share": share}))
    return {"shares": pd.concat(tables, ignore_index=True)}
