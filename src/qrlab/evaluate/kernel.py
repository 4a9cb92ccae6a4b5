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
_UNROLLED_LEVELS = 5
_UNROLLED_LEVELS_WITH_GRADIENT = 4
_CACHE_LINE_BYTES = 64
# Asking NumPy for an array's address takes longer than copying this much, or than a small batch.
_COPIED_DOUBLES = 1024
# An array as a pointer that a kernel may write through, without asking NumPy for its address.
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


def _result_buffers(count: int, lanes: int, gradient_width: int) -> tuple[Floats, Floats]:
    """Room for the values and the gradient. A kernel fills a row for every lane, or none."""
    rows = max(count, lanes) if count else 0
    return np.empty(rows), np.empty((rows, gradient_width))


def run_general(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    policies: Floats,
    unit: float | None,
    fused: bool = False,
    want_gradient: bool = False,
) -> Outcome:
    """The kernel for any wiring. Policies have shape (n, k), and energies (d,) or (n, d).

    The values are J times `unit`, or the end-point probability if `unit` is None.
    """
    size = wiring.size
    controls = wiring.control_count
    count = len(policies)
    values, gradient = _result_buffers(count, GENERAL_LANES, controls if want_gradient else 0)
    if energies.ndim == 2:
        energy_buffer = _to_read(energies, (count, size), GENERAL_LANES)
        energy_stride = size
    else:
        energy_buffer = _to_read(energies, (size,))
        energy_stride = 0
    squaring_count = squarings(size, horizon)
    # The spare room lets the kernel's part start on a cache line.
    workspace = np.empty(workspace_size(size, controls, squaring_count) + _CACHE_LINE_BYTES)
    address = ctypes.addressof(_to_write(workspace))
    aligned_address = address + (-address) % _CACHE_LINE_BYTES
    # ctypes takes no keywords. The order and the names are those of GENERAL_ARGUMENTS.
    in_range = _general(size, fused)(
        _to_read(policies, (count, controls), GENERAL_LANES),  # policies
        len(values),  # count
        energy_buffer,  # energies
        horizon,
        squaring_count,  # squarings
        unit is not None,  # want_return
        unit or 1.0,  # unit
        _to_write(values),  # out
        _to_write(gradient),  # gradient
        energy_stride,
        controls,  # control_count
        wiring.rotation_table.tobytes(),  # rotation_table
        wiring.rotation_table.shape[2],  # rotations_per_level
        wiring.end_rows.tobytes(),  # end_rows
        aligned_address,  # workspace
        want_gradient,
    )
    return Outcome(values[:count], gradient[:count], bool(in_range))


def run_fastest(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    policies: Floats,
    unit: float | None,
    fused: bool = False,
    want_gradient: bool = False,
) -> Outcome:
    """As `run_general`, for energies of shape (d,). A small model then has a kernel of its own."""
    size = wiring.size
    if size > (_UNROLLED_LEVELS_WITH_GRADIENT if want_gradient else _UNROLLED_LEVELS):
        return run_general(wiring, energies, horizon, policies, unit, fused, want_gradient)
    controls = wiring.control_count
    count = len(policies)
    lanes = unrolled_lanes(size, want_gradient)
    values, gradient = _result_buffers(count, lanes, controls if want_gradient else 0)
    # The order and the names are those of ARGUMENTS.
    in_range = _unrolled(wiring, fused, want_gradient)(
        _to_read(policies, (count, controls), lanes),  # policies
        len(values),  # count
        _to_read(energies, (size,)),  # energies
        horizon,
        squarings(size, horizon),  # squarings
        unit is not None,  # want_return
        unit or 1.0,  # unit
        _to_write(values),  # out
        _to_write(gradient) if want_gradient else None,  # gradient
    )
    return Outcome(values[:count], gradient[:count], bool(in_range))


def compiled_return(wiring: Wiring, energies: Floats, horizon: int, policies: Floats) -> Floats:
    """J for unchecked policies, from the same machine code as the gradient."""
    return run_general(wiring, energies, horizon, policies, unit=1.0).values


def compiled_gradient(
    wiring: Wiring, energies: Floats, horizon: int, policies: Floats
) -> tuple[Floats, Floats]:
    """J (n,) and ∂J/∂x (n, k) for unchecked policies."""
    outcome = run_general(wiring, energies, horizon, policies, unit=1.0, want_gradient=True)
    return outcome.values, outcome.gradient
