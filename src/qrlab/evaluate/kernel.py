"""Compiles the kernels in memory, and runs them on arrays. Importing this loads the compiler.

Unless it is `fused`, a kernel gives the bits that NumPy gives in `walk.py` and `adjoint.py`. A
fused one rounds a product and a sum together where the processor can, which is faster. Either way,
a policy's result does not depend on the others in its batch.
"""

import ctypes
import weakref
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.compiled.general import (
    GENERAL_ARGUMENTS,
    GENERAL_LANES,
    general_module,
    workspace_size,
)
from qrlab.evaluate.compiled.policies import ARGUMENTS
from qrlab.evaluate.compiled.unrolled import unrolled_lanes, unrolled_module
from qrlab.evaluate.compiled.writer import DOUBLE, FUNCTION_NAME, INTEGER, POINTER
from qrlab.evaluate.threads import COMPILER_LOCK
from qrlab.evaluate.walk import squarings
from qrlab.model.wiring import Wiring

# Past these, an unrolled kernel takes too long to compile.
_UNROLLED_LEVELS = 5
_UNROLLED_LEVELS_WITH_GRADIENT = 4
_CACHE_LINE_BYTES = 64
# Asking NumPy for an array's address takes longer than copying this much, or than a small batch.
_COPIED_DOUBLES = 1024
# An array as a pointer that a kernel may write through, without asking NumPy for its address.
_to_write: Callable[..., Any] = (ctypes.c_char * 0).from_buffer
_C_TYPES: dict[Any, Any] = {
    INTEGER: ctypes.c_int64,
    DOUBLE: ctypes.c_double,
    POINTER: ctypes.c_void_p,
}
# An engine owns the machine code of a function, so it is kept here while that function lives.
_ENGINES: dict[Any, weakref.ref[Any]] = {}


def _this_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=features, opt=1, jit=True
    )


def _engine(source: Any) -> Any:
    """The machine code of a module, in the object that owns it."""
    machine = _this_machine()
    module = llvm.parse_assembly(str(source))
    module.triple = machine.triple
    module.data_layout = str(machine.target_data)
    module.verify()
    # Put variables in registers (SROA), and tidy the instructions, loops and branches.
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_loop_rotate_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine


def _free_unused_engines() -> None:
    for engine, function in list(_ENGINES.items()):
        if function() is None:
            del _ENGINES[engine]
            engine.close()


def compile_module(source: Any, arguments: Mapping[str, Any]) -> Callable[..., int]:
    """The function takes the arguments by name."""
    prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *(_C_TYPES[kind] for kind in arguments.values()))
    # llvmlite takes a lock of its own in every call, even to free an object. A fork does not wait
    # for that one, so all its objects are made and freed under ours.
    with COMPILER_LOCK:
        _free_unused_engines()
        engine = _engine(source)
        function: Callable[..., int] = prototype(engine.get_function_address(FUNCTION_NAME))
        _ENGINES[engine] = weakref.ref(function)
    in_order = itemgetter(*arguments)
    return lambda **named: function(*in_order(named))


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
def _general(size: int, fused: bool, has_complements: bool) -> Callable[..., int]:
    return compile_module(general_module(size, fused, has_complements), GENERAL_ARGUMENTS)


def _to_read(array: Floats, shape: tuple[int, ...], lanes: int = 0) -> object:
    """Contiguous doubles for a kernel, repeated until every lane has a row."""
    if array.shape != shape:
        raise RuntimeError(f"a kernel needs the shape {shape}, and got {array.shape}")
    doubles = np.ascontiguousarray(array, np.float64)
    if len(doubles) < lanes:
        return doubles.tobytes() * lanes
    return doubles.tobytes() if doubles.size <= _COPIED_DOUBLES else doubles.ctypes


def _general_arguments(wiring: Wiring, squaring_count: int) -> dict[str, object]:
    """The wiring, which an unrolled kernel has in its code, and room to work in."""
    doubles = workspace_size(wiring.size, len(wiring.drives), squaring_count)
    # The spare room lets the kernel's part start on a cache line.
    workspace = np.empty(doubles + _CACHE_LINE_BYTES)
    to_next_line = -ctypes.addressof(_to_write(workspace)) % _CACHE_LINE_BYTES
    return {
        "control_count": len(wiring.drives),
        "complements": None,
        "rotation_table": wiring.rotation_table.tobytes(),
        "rotations_per_level": wiring.rotation_table.shape[2],
        "end_rows": wiring.end_rows.tobytes(),
        "workspace": _to_write(workspace, to_next_line),
    }


def run_kernel(
    wiring: Wiring,
    energies: Floats,
    horizon: int,
    policies: Floats,
    unit: float | None = 1.0,
    want_gradient: bool = False,
    fused: bool = False,
    unroll: bool = False,
) -> Outcome:
    """J times `unit`, or the end-point probability if that is None, for unchecked policies (n, k).

    Energies have shape (d,) or (n, d). With the first, a small model of plain rotations may
    `unroll`: it then has a kernel of its own, which is faster but must be compiled.
    """
    size = wiring.size
    count = len(policies)
    squaring_count = squarings(size, horizon)
    most_unrolled = _UNROLLED_LEVELS_WITH_GRADIENT if want_gradient else _UNROLLED_LEVELS
    if unroll and size <= most_unrolled and not wiring.ties:
        kernel, lanes = _unrolled(wiring, fused, want_gradient), unrolled_lanes(size, want_gradient)
        own_arguments = {}
    else:
        kernel, lanes = _general(size, fused, bool(wiring.ties)), GENERAL_LANES
        own_arguments = _general_arguments(wiring, squaring_count)
    y, shape = policies, (count, len(wiring.drives))
    if wiring.ties:
        # A control that is out of range is refused afterwards, so it need not warn here.
        with np.errstate(invalid="ignore", over="ignore"):
            y, one_less_y = wiring.driven(policies.astype(float))
        own_arguments["complements"] = _to_read(one_less_y, shape, lanes)
    # A kernel fills a row for every lane, or none.
    values = np.empty(max(count, lanes) if count else 0)
    gradient: Floats = np.empty((len(values), shape[1] if want_gradient else 0))
    is_shared = energies.ndim == 1
    energy_layout = ((size,), 0) if is_shared else ((count, size), lanes)
    in_range = kernel(
        policies=_to_read(y, shape, lanes),
        count=len(values),
        energies=_to_read(energies, *energy_layout),
        energy_stride=0 if is_shared else size,
        horizon=horizon,
        squarings=squaring_count,
        want_return=unit is not None,
        want_gradient=want_gradient,
        unit=unit or 1.0,
        out=_to_write(values),
        gradient=_to_write(gradient),
        **own_arguments,
    )
    if wiring.ties:
        # The kernel has checked each y, which says too little of x.
        in_range = bool(((policies >= 0) & (policies <= 1)).all())
        if want_gradient:
            gradient = wiring.by_control(gradient if in_range else np.zeros_like(gradient))
    return Outcome(values[:count], gradient[:count], bool(in_range))
