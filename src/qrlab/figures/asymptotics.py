"""The optimum of every model at long horizons."""

from matplotlib.figure import Figure

from qrlab.figures.parts import (
    GREY,
    Tables,
    against_horizon,
    energies_of,
    groups,
    horizon_axis,
    model_name,
    note_status,
    panels,
    series_style,
    symbol,
)

_CASE = ("model", "eps", "eps_prime")


def asymptotics(tables: Tables) -> Figure:
    shown = list(
        zip(
            *(groups(tables[name], *_CASE) for name in ("optima", "scaling", "limits")), strict=True
        )
    )
    figure, each = panels(2 * len(shown), 4, width=2.5, height=2.2)
    for value, policy, (optima, scaling, limits) in zip(each[::2], each[1::2], shown, strict=True):
        limit = limits["expected_return"].iloc[0]
        against_horizon(value, optima, "expected_return", color="black", marker="o")
        value.axhline(limit, color=GREY, linestyle="--", linewidth=0.8, label=f"limit {limit:.6f}")
        value.legend(loc="lower right")
        value.set_ylabel(r"$J^{\ast}$")
        for index, rows in enumerate(groups(scaling, "control")):
            name, last = (
                symbol(rows["control"].iloc[0], optimal=True),
                rows.sort_values("horizon").iloc[-1],
            )
            # Each control is shown in the form that stays small at the longest horizon.
            forms = {"n_times_value": f"$N$ {name}", "n_times_complement": f"$N$(1 − {name})"}
            column = min(forms, key=lambda form: last[form])
            label = forms[column]
            if last[column] > 50 or (rows[column] == 0).all():
                column, label = "value", name
            against_horizon(policy, rows, column, label=label, **series_style(index))
        policy.legend()
        title = ", ".join(filter(None, (model_name(optima["model"].iloc[0]), energies_of(optima))))
        for axes in (value, policy):
            axes.set_title(title, fontsize=8)
            horizon_axis(axes, optima["horizon"], logarithmic=True)
    more = "The limit is a search result at a far longer horizon."
    note_status(figure, tables["optima"]["status"], hollow=True, more=more)
    return figure
