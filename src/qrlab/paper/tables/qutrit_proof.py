"""What this build has proved about the qutrit, in ball arithmetic."""

import pandas as pd

from qrlab.paper.proofs.qutrit import INEQUALITIES


def qutrit_proof() -> dict[str, pd.DataFrame]:
    statuses = ["proved" if prove() else "not proved" for prove in INEQUALITIES.values()]
    return {"proof": pd.DataFrame({"statement": list(INEQUALITIES), "status": statuses})}
