"""The optimum as N → ∞, for any model."""
