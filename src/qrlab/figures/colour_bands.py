"""The bands of colour in a map of J. The numbers of bands and the powers were chosen by eye."""

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator

from qrlab.arrays import Floats

# Less than this fraction of the largest |J| is taken for rounding error.
ROUNDING = 1e-12
_MOST_EVEN_BANDS = 28
_CROWDED_EDGES = 25
# Crowded bands are even in this power of J. Their colours darken with the same power.
_CROWDED_POWER = 3
_EVEN_POWER = 1.3


def band_edges(low: float, high: float, crowded: bool) -> Floats:
    """Edges of the bands: even, or crowded towards the top so that close peaks part."""
    # The floor keeps this above zero where J is zero throughout.
    noise = ROUNDING * max(-low, high, 1e-200)
    if high - low <= noise:
        return np.array([high - 1, high + 1])
    locator = MaxNLocator(_MOST_EVEN_BANDS, steps=[1, 2, 2.5, 5, 10])
    even = np.array(locator.tick_values(low + noise, high - noise))
    if not crowded or high <= noise:
        return even
    negative = even[even < -noise]
    positive = high * np.linspace(0, 1, _CROWDED_EDGES) ** (1 / _CROWDED_POWER)
    return np.concatenate([negative, positive])


def band_colours(edges: Floats, crowded: bool) -> Floats:
    """Warm above zero and blue below, each darker away from it."""
    middles = (edges[1:] + edges[:-1]) / 2
    depth = np.abs(middles) / np.abs(edges).max()
    warm = colormaps["YlOrRd"](depth ** (_CROWDED_POWER if crowded else _EVEN_POWER))
    blue = colormaps["Blues"](0.1 + 0.9 * depth)
    return np.array(np.where((middles >= 0)[:, None], warm, blue))
