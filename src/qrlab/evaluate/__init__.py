"""One module for each way to compute the expected return J."""
