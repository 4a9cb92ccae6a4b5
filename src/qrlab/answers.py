"""One line from a model to a table or a figure, by way of a study's own code."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from qrlab.display import heartbeat
from qrlab.errors import InputError
from qrlab.evaluate.inputs import refuse_other_than_model
from qrlab.model.definition import Model, to_record
from qrlab.reading.numbers import checked_horizons
from qrlab.studies import POINTS, WITHIN
from qrlab.studies.landscapes import slices_through_best
from qrlab.studies.optima import peaks_table, without_rivals
from qrlab.studies.plateaus import plateau_tables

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

    Work that takes over two seconds reports its progress on standard error.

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
        chosen = ((model, n) for n in listed)
        return without_rivals(peaks_table(chosen, effort=effort, certify=certify, threads=threads))


def plot(model: Model, N: Horizons) -> Figure:
    """A figure of the expected return J: its landscape at one horizon, or its optimum at several.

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

    Returns
    -------
    matplotlib.figure.Figure
        A study's figure `landscape` for one horizon. For several, its figure `optimum`: the best J,
        the best policy, and how flat J is around that, against N.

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
    from qrlab.figures import own_model
    from qrlab.figures.saving import house_style

    listed = checked_horizons(N)
    refuse_other_than_model(model)
    if not model.controls:
        raise InputError(f"{model.name} has no control to plot. Give a rotation a `control`")
    with heartbeat():
        peaks = peaks_table((model, n) for n in listed)
        best = without_rivals(peaks)
        if len(listed) == 1:
            landscape = slices_through_best(best, model, listed[0], POINTS)
            tables = {"landscape": landscape, "maxima": peaks}
            draw = own_model.landscape
        else:
            tables = {"optima": best, **plateau_tables(best, [to_record(model)], listed, WITHIN)}
            draw = own_model.optimum
    with house_style():
        figure = draw(tables, list(model.controls))
        own_model.add_name(figure, model.name)
        # Ticks are made at the first drawing, and take the style that holds then.
        figure.draw_without_rendering()
    return figure
