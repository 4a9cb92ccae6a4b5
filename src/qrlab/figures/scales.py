"""The scales and ticks of axes."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from qrlab.figures.labels import number, power_of_ten

# Ratios of an axis's largest value to its smallest, chosen by eye.
# A log axis is at least this wide, so that it holds two of the ticks 1, 2 and 5.
_NARROWEST_LOG_RATIO = 5
_WIDEST_LINEAR_RATIO = 200
# From here only powers of ten get ticks. Labels side by side crowd sooner than stacked ones.
_DECADE_TICKS_RATIO = {"x": 60, "y": 200}
# Ticks from 0.01 to 9999 are short enough as they are.
_PLAIN_EXPONENTS = range(-2, 4)
# Values that are this many times their spread would need ticks of over four digits.
_NARROWEST_SPREAD = 100


def _tick(label: Callable[[float], str], value: float, _: int | None) -> str:
    """A figure with a lambda in it could not be pickled."""
    return label(value)


def _decade(value: float) -> str:
    return power_of_ten(math.log10(value))


def log_axis(axis: Any, values: Any) -> None:
    """A log scale with ticks at 1, 2, 5 over a short range, and at powers of ten over a long."""
    positive = np.array(values, dtype=float)
    positive = positive[positive > 0]
    if not positive.size:
        return
    ratio = positive.max() / positive.min()
    name = axis.axis_name
    axis.axes.set(**{f"{name}scale": "log"})
    if ratio < _NARROWEST_LOG_RATIO:
        middle = positive.min() * math.sqrt(ratio)
        margin = _NARROWEST_LOG_RATIO / 2
        axis.axes.set(**{f"{name}lim": (middle / margin, middle * margin)})
    if ratio < _DECADE_TICKS_RATIO[name]:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(partial(_tick, number))
    else:
        axis.set_major_locator(LogLocator(numticks=7))
        axis.set_major_formatter(partial(_tick, _decade))
    axis.set_minor_locator(NullLocator())


def exponent_axis(axis: Any) -> None:
    """For values that are already base-10 logarithms, being too large or small for a float.

    Call it after drawing: a short range is widened to whole powers of ten.
    """
    low, high = axis.get_view_interval()
    if high - low < 2:
        limits = (math.floor(low + 0.1) - 0.1, math.ceil(high) + 0.1)
        axis.axes.set(**{f"{axis.axis_name}lim": limits})
    axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axis.set_major_formatter(partial(_tick, power_of_ten))


def integer_axis(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def short_ticks(axis: Any, label: str, low: float, high: float, most_steps: int = 4) -> str:
    """Give the axis a few ticks of a few digits. The label then says what they leave out.

    Matplotlib would write the power of ten beside the axis, where it may fall on another panel.
    """
    spread = high - low or abs(high) or 1.0
    step = 10.0 ** math.floor(math.log10(spread))
    largest = max(abs(low), abs(high))
    origin = 0.0
    if largest > _NARROWEST_SPREAD * spread:
        origin = round(low / (10 * step)) * 10 * step
        digits = math.ceil(math.log10(largest / step))
        label = f"{label} {'−' if origin > 0 else '+'} {number(abs(origin), digits)}"
    exponent = math.floor(math.log10(max(abs(low - origin), abs(high - origin)) or 1.0))
    unit = 1.0 if exponent in _PLAIN_EXPONENTS else 10.0**exponent
    if unit != 1:
        label = f"{f'({label})' if origin else label} / {power_of_ten(exponent)}"
    locator = MaxNLocator(most_steps, steps=[1, 2, 5, 10])
    ends = (low - origin) / unit, (high - origin) / unit
    slack = 1e-9 * spread / unit
    ticks = [t for t in locator.tick_values(*ends) if ends[0] - slack <= t <= ends[1] + slack]
    axis.set_ticks([origin + unit * tick for tick in ticks], [number(tick + 0.0) for tick in ticks])
    return label


def horizon_axis(axes: Axes, horizons: Any, logarithmic: bool = False) -> None:
    """N across. The scale is logarithmic over a long range, or if asked over a moderate one."""
    axes.set_xlabel("$N$")
    ratio = max(horizons) / min(horizons) if len(horizons) else 1
    if ratio > (_NARROWEST_LOG_RATIO if logarithmic else _WIDEST_LINEAR_RATIO):
        log_axis(axes.xaxis, horizons)
    else:
        integer_axis(axes.xaxis)
