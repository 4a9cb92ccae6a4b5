"""The optimum as one parameter varies, and the values at which it jumps."""
