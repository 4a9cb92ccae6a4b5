"""The optimum as one energy varies, and the values at which it jumps."""
