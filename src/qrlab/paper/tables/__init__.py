"""Tables that only this paper needs: Table 1, and the evidence for the audit."""
