"""Seeds for a test that is repeated on random cases."""

import pytest

# A fault that most cases show is caught by this many, and `--full` looks for the rarer ones.
FEW = 2


def few_unless_full(count):
    """The seeds from 0 to count − 1. All but the first few are marked `full`."""
    return [
        seed if seed < FEW else pytest.param(seed, marks=pytest.mark.full) for seed in range(count)
    ]
