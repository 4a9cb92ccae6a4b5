"""Runs the compiled kernels on arrays. Importing this loads the compiler.

Unless it is `fused`, a kernel gives the bits that NumPy gives in `walk.py` and `adjoint.py`. A
fused one rounds a product and a sum together where the processor can, which is faster. Either way,
a policy's result does not depend on the others in its batch.
"""

import ctypes
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.compiled.general import (
    GENERAL_ARGUMENTS,
    GENERAL_LANES,
    general_module,
    workspace_size,
)
from qrlab.evaluate.compiled.machine import compile_module
from qrlab.evaluate.compiled.policies import ARGUMENTS
from qrlab.evaluate.compiled.unrolled import unrolled_lanes, unrolled_module
from qrlab.evaluate.schedule import squarings
from qrlab.model.definition import Wiring

# Past these, an unrolled kernel takes too long to compile.
_UNROLLED_LEVELS, _UNROLLED_LEVELS_WITH_GRADIENT = 5, 4
_CACHE_LINE = 64
# Asking NumPy for an array's address takes longer than copying this much, or than a small batch.
_COPIED_DOUBLES = 1024
_to_write: Callable[[Any], Any] = (ctypes.c_char * 0).from_buffer


class Outcome(NamedTuple):
    # (n,): J times the unit, or without a unit the end-point probability.
    values: Floats
    # (n, k), or (n, 0) if it was not asked for.
    gradient: Floats
    # Whether every control was in [0, 1].
    in_range: bool


@lru_cache(maxsize=64)
def _unrolled(wiring: Wiring, fused: bool, with_gradient: bool) -> Callable[..., int]:
    return compile_module(unrolled_module(wiring, fused, with_gradient), ARGUMENTS)


@cache
def _general(size: int, fused: bool) -> Callable[..., int]:
    return compile_module(general_module(size, fused), GENERAL_ARGUMENTS)


def _to_read(array: Floats, shape: tuple[int, ...], lanes: int = 0) -> object:
    """Contiguous doubles for a kernel, repeated until every lane has a row."""
    if array.shape != shape:
        raise RuntimeError(f"a kernel needs the shape {shape}, and got {array.shape}")
    doubles = np.ascontiguousarray(array, np.float64)
    if len(doubles) < lanes:
        return doubles.tobytes() * lanes
    return doubles.tobytes() if doubles.size <= _COPIED_DOUBLES else doubles.ctypes


def run_general(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    policies: Floats,
    unit: float | None,
    fused: bool = False,
    want_gradient: bool = False,
) -> Outcome:
    """Policies have shape (n, k), and energies (d,) or (n, d)."""
    size, controls, count = wiring.size, wiring.control_count, len(policies)
    padded, own = count and max(count, GENERAL_LANES), energies.ndim == 2
    out, gradient = np.empty(padded), np.empty((padded, controls * want_gradient))
    halvings, table = squarings(size, horizon), wiring.rotation_table
    workspace = np.empty(workspace_size(size, controls, halvings) + _CACHE_LINE)
    aligned = -(-ctypes.addressof(_to_write(workspace)) // _CACHE_LINE) * _CACHE_LINE
    in_range = _general(size, fused)(
        _to_read(policies, (count, controls), GENERAL_LANES),
        padded,
        _to_read(energies, (count, size), GENERAL_LANES) if own else _to_read(energies, (size,)),
        *(horizon, halvings, unit is not None, unit or 1.0, _to_write(out), _to_write(gradient)),
        *(size * own, controls, table.tobytes(), table.shape[2], wiring.end_rows.tobytes()),
        *(aligned, want_gradient),
    )
    return Outcome(out[:count], gradient[:count], bool(in_range))


def run_fastest(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    policies: Floats,
    unit: float | None,
    fused: bool = False,
    want_gradient: bool = False,
) -> Outcome:
    """For energies of shape (d,). A small model then has a kernel of its own."""
    size, controls, count = wiring.size, wiring.control_count, len(policies)
    if size > (_UNROLLED_LEVELS_WITH_GRADIENT if want_gradient else _UNROLLED_LEVELS):
        return run_general(wiring, energies, horizon, policies, unit, fused, want_gradient)
    lanes = unrolled_lanes(size, want_gradient)
    padded = count and max(count, lanes)
    out, gradient = np.empty(padded), np.empty((padded, controls * want_gradient))
    in_range = _unrolled(wiring, fused, want_gradient)(
        *(_to_read(policies, (count, controls), lanes), padded, _to_read(energies, (size,))),
        *(horizon, squarings(size, horizon), unit is not None, unit or 1.0),
        *(_to_write(out), _to_write(gradient) if want_gradient else None),
    )
    return Outcome(out[:count], gradient[:count], bool(in_range))


def compiled_return(wiring: Wiring, energies: Floats, horizon: int, policies: Floats) -> Floats:
    """J for unchecked policies, from the same machine code as the gradient."""
    return run_general(wiring, energies, horizon, policies, 1.0).values


def compiled_gradient(
    wiring: Wiring, energies: Floats, horizon: int, policies: Floats
) -> tuple[Floats, Floats]:
    """J (n,) and ∂J/∂x (n, k) for unchecked policies."""
    return run_general(wiring, energies, horizon, policies, 1.0, want_gradient=True)[:2]
