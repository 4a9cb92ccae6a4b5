"""The folder that a LaTeX manuscript draws on: single panels, numbers by key, and corrections."""
