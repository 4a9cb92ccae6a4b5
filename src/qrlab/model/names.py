"""The column that holds a control. Figures need this too, so it imports no numerical code."""

_RESERVED = {
    *("model", "horizon", "role", "expected_return", "endpoint_probability", "upper_bound"),
    *("status", "degeneracy", "across", "up"),
}


def control_column(name: str) -> str:
    """A control's column has its name, with an underscore added if the table needs that name."""
    return name + "_" if name.rstrip("_") in _RESERVED else name
