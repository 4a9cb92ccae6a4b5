"""One line from a model to a table or a figure, by way of a study's own code."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from qrlab.display import heartbeat
from qrlab.errors import InputError
from qrlab.evaluate.inputs import checked_problem, refuse_other_than_model
from qrlab.model.definition import Model, to_record
from qrlab.optimisation.input_checks import checked_effort, checked_sweep
from qrlab.reading.numbers import checked_horizons, checked_threads
from qrlab.studies import POINTS, SWEEP_POINTS, WITHIN
from qrlab.studies.landscapes import slices_through_best
from qrlab.studies.optima import peaks_against_horizon, without_rivals
from qrlab.studies.phase import plane_tables
from qrlab.studies.plateaus import plateau_tables
from qrlab.studies.sweeps import sweep_tables, track_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure
else:
    # `optima` need not wait for Matplotlib.
    Figure = Any

Horizons = int | str | Iterable[int]


def optima(
    model: Model,
    horizons: Horizons,
    *,
    certify: bool = True,
    effort: float = 1,
    threads: int | None = None,
) -> pd.DataFrame:
    """The best policy and its expected return J at each of several horizons, as a table.

    A horizon that is not certified also climbs from the peaks of those beside it, so its J can pass
    that of `optimise`. Work that takes over two seconds reports its progress on standard error.

    Parameters
    ----------
    model : Model
        From `load_model`, with at most 240 controls.
    horizons : int, str or iterable of int
        Up to 2000 values of N, such as ``range(2, 31)``, ``[4, 8, 16]`` or ``"2..30"``.
    certify : bool, default True
        False skips the proofs.
    effort : float, default 1
        Scales the work, as in `optimise`.
    threads : int, optional
        The threads of the search, as for `expected_return`. They do not change the result.

    Returns
    -------
    pandas.DataFrame
        A row for each global maximiser, by rising N, with the columns of a study's table `optima`:
        `model`, `horizon`, `role`, one for each control, `expected_return`, `endpoint_probability`,
        `upper_bound`, `status`, `degeneracy`, `idle` and `genuine_degeneracy`. A built-in model has
        its energies too.

    Raises
    ------
    InputError
        If an argument is unusable. Past a limit it is the subclass `LimitError`.

    Examples
    --------
    >>> import qrlab
    >>> table = qrlab.optima(qrlab.load_model("qutrit-common"), [2, 4])
    >>> table[["horizon", "x", "expected_return", "status"]].round(4)
       horizon       x  expected_return     status
    0        2  0.6667           0.1481  certified
    1        4  0.4000           0.2074  certified
    """
    listed = checked_horizons(horizons)
    refuse_other_than_model(model)
    with heartbeat():
        peaks = peaks_against_horizon(
            model, listed, effort=effort, certify=certify, threads=threads
        )
    return without_rivals(peaks)


def sweep(
    model: Model,
    N: int,
    ranges: Mapping[str, Any],
    *,
    points: int = SWEEP_POINTS,
    effort: float = 1,
    threads: int | None = None,
) -> pd.DataFrame:
    """The best policy along one parameter, or over a plane of two, as a table of search results.

    J is linear in a parameter of the energies, so one search serves many values. A parameter that
    sets a probability needs a search at each, unless it shares a plane with one of the energies.

    Parameters
    ----------
    model : Model
        From `load_model`, with at most 240 controls.
    N : int
        The number of steps.
    ranges : mapping
        The two ends of one parameter's range, or of two, such as ``{"eps": (0, 1)}``.
    points : int, default 61
        Evenly spaced values of each parameter, ends included.
    effort : float, default 1
        Scales the work, as in `optimise`.
    threads : int, optional
        The threads of the search, as for `expected_return`. They do not change the result.

    Returns
    -------
    pandas.DataFrame
        A row for each point, and the first parameter runs fastest. It has `model`, a column for
        each parameter, `horizon`, one for each control, `expected_return`, `status` and `idle`.

    Raises
    ------
    InputError
        If an argument is unusable, or a probability can leave [0, 1] within the ranges.
    LimitError
        Past 10⁵ points in all, or 2×10⁶ points times controls.

    Examples
    --------
    >>> import qrlab
    >>> table = qrlab.sweep(qrlab.load_model("qutrit"), 8, {"eps": (0.75, 3)}, points=2)
    >>> table[["eps", "z", "expected_return"]].round(3)
        eps      z  expected_return
    0  0.75  0.135            0.324
    1  3.00  0.000            1.031
    """
    horizon = checked_problem(model, N)
    checked, count = checked_sweep(model, ranges, points)
    options = count, checked_effort(effort), checked_threads(threads)
    with heartbeat():
        if len(checked) == 2:
            return plane_tables(model, horizon, checked, *options, with_jumps=False)[0]
        [(parameter, ends)] = checked.items()
        return track_table(model, horizon, parameter, ends, *options).drop(columns="varied")


def _against_horizon(model: Model, horizons: list[int]) -> Callable[[], Figure]:
    """The tables are computed, and the drawing is left to do."""
    from qrlab.figures import own_model
    from qrlab.figures.layout import add_name

    peaks = peaks_against_horizon(model, horizons)
    best = without_rivals(peaks)
    if len(horizons) == 1:
        tables = {
            "landscape": slices_through_best(best, model, horizons[0], POINTS),
            "maxima": peaks,
        }
        draw = own_model.landscape
    else:
        tables = {"optima": best, **plateau_tables(best, [to_record(model)], horizons, WITHIN)}
        draw = own_model.optimum

    def named() -> Figure:
        figure = draw(tables, list(model.controls))
        add_name(figure, model.name)
        return figure

    return named


def _against_parameters(model: Model, horizons: list[int], ranges: object) -> Callable[[], Figure]:
    from qrlab.figures import planes, sweeps

    if len(horizons) > 1:
        raise InputError(f"a sweep is at one horizon, and {len(horizons)} are given. Choose one")
    horizon = checked_problem(model, horizons[0])
    checked, points = checked_sweep(model, ranges, SWEEP_POINTS)
    names = model.controls, list(model.parameters), list(checked)
    unlocated = list(filter(model.sets_a_probability, checked))
    if len(checked) == 1:
        track, jumps = sweep_tables(model, [horizon], checked, points)
        return partial(sweeps.sweep, {"sweep": track, "crossovers": jumps}, *names, unlocated)
    grid, jumps = plane_tables(model, horizon, checked, points)
    tables = {"optima": grid, "jumps": jumps}
    return partial(planes.phase_diagram, tables, *names, unlocated, is_named=True)


def plot(model: Model, N: Horizons, ranges: Mapping[str, Any] | None = None) -> Figure:
    """A figure of the expected return J: its landscape, or its optimum against N or parameters.

    A landscape has the best policies marked. With more than two controls it is a set of slices
    through the best one, without the controls that J ignores there. A notebook shows the figure;
    elsewhere, call its ``savefig``. Matplotlib's settings are left as they are, and pyplot does not
    know of the figure.

    Parameters
    ----------
    model : Model
        From `load_model`, with 1 to 240 controls.
    N : int, str or iterable of int
        One horizon, or several as in `optima`.
    ranges : mapping, optional
        One parameter's range or two, as for `sweep`, at one horizon.

    Returns
    -------
    matplotlib.figure.Figure
        A study's figure `landscape` for one horizon. For several, its figure `optimum`: the best J,
        the best policy, and how flat J is around that, against N. With `ranges`, its figure
        `sweep` or `phase`: the best J and each control that is not idle, with the jumps.

    Raises
    ------
    InputError
        If an argument is unusable, or the model has no control.

    Examples
    --------
    >>> import qrlab
    >>> figure = qrlab.plot(qrlab.load_model("qubit-closed"), 8)
    >>> figure.get_suptitle()
    'qubit-closed'
    """
    from qrlab.figures.saving import house_style

    listed = checked_horizons(N)
    refuse_other_than_model(model)
    if not model.controls:
        raise InputError(f"{model.name} has no control to plot. Give a rotation a `control`")
    with heartbeat():
        if ranges is None:
            draw = _against_horizon(model, listed)
        else:
            draw = _against_parameters(model, listed, ranges)
    with house_style():
        figure = draw()
        # Ticks are made at the first drawing, and take the style that holds then.
        figure.draw_without_rendering()
    return figure
