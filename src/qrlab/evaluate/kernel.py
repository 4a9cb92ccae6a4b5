"""Compiles the transfer kernel in memory and runs it. Nothing is written to disk."""

import ctypes
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from qrlab.arrays import Floats
from qrlab.evaluate.compiled.general import GENERAL_ARGUMENTS, general_module, workspace_size
from qrlab.evaluate.compiled.machine import compile_module
from qrlab.evaluate.kernel_source import kernel_source
from qrlab.evaluate.schedule import squarings
from qrlab.model.definition import Wiring

_POINTER, _INT = ctypes.c_void_p, ctypes.c_int64
_PROTOTYPE = ctypes.CFUNCTYPE(
    _INT, _POINTER, _INT, _INT, _INT, _POINTER, _INT, _INT, ctypes.c_double, _INT, _POINTER
)
_COMPILING = threading.Lock()


class Kernel:
    def __init__(self, wiring: Wiring) -> None:
        with _COMPILING:
            # The engine owns the machine code, so it must live as long as the function.
            self._engine = _compile(kernel_source(wiring))
            address = self._engine.get_function_address("transfer")
        self._function: Callable[..., int] = _PROTOTYPE(address)
        self._size, self._control_count = wiring.size, wiring.control_count

    def fill(
        self, out: Floats, policies: Floats, energies: Floats, horizon: int, unit: float | None
    ) -> bool:
        """Write J times `unit`, or without a unit the end-point probability, for each policy.

        Energies have shape (d,) or (n, d). Returns whether every control was in [0, 1].
        """
        policies = np.asarray(policies, dtype=np.float64)
        energies = np.ascontiguousarray(energies, dtype=np.float64)
        count, own_energies = len(out), energies.ndim == 2
        if (
            policies.shape != (count, self._control_count)
            or energies.shape != ((count, self._size) if own_energies else (self._size,))
            or out.dtype != np.float64
            or not out.flags.c_contiguous
        ):
            raise RuntimeError("the arrays do not fit the kernel")
        return count == 0 or bool(
            self._function(
                policies.ctypes.data,
                *policies.strides,
                count,
                energies.ctypes.data,
                8 * self._size if own_energies else 0,
                horizon,
                unit or 1.0,
                unit is not None,
                out.ctypes.data,
            )
        )


def _compile(source: str) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=features, opt=1, jit=True
    )
    module = llvm.parse_assembly(source)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_loop_rotate_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine


@lru_cache(maxsize=64)
def kernel_for(wiring: Wiring) -> Kernel:
    return Kernel(wiring)


@cache
def _general(size: int) -> Callable[..., int]:
    return compile_module(general_module(size), GENERAL_ARGUMENTS)


def _run(
    wiring: Wiring, energies: Floats, horizon: int, policies: Floats, gradient: Floats | None
) -> Floats:
    policies = np.ascontiguousarray(policies, dtype=np.float64)
    energies = np.ascontiguousarray(energies, dtype=np.float64)
    size, controls, count = wiring.size, wiring.control_count, len(policies)
    if policies.shape != (count, controls) or energies.shape not in ((size,), (count, size)):
        raise RuntimeError("the arrays do not fit the kernel")
    halvings, out = squarings(size, horizon), np.empty(count)
    workspace = np.empty(workspace_size(size, controls, halvings) + 8)
    _general(size)(
        *(policies.ctypes.data, controls, 1, count),
        *(energies.ctypes.data, size if energies.ndim == 2 else 0),
        *(horizon, halvings, 1, 1.0, out.ctypes.data),
        *(controls, wiring.rotation_table.ctypes.data, wiring.rotation_table.shape[2]),
        *(wiring.end_rows.ctypes.data, -(-workspace.ctypes.data // 64) * 64),
        *(gradient is not None, None if gradient is None else gradient.ctypes.data),
    )
    return out


def compiled_return(wiring: Wiring, energies: Floats, horizon: int, policies: Floats) -> Floats:
    """J for unchecked policies (n, k). Energies have shape (d,) or (n, d)."""
    return _run(wiring, energies, horizon, policies, None)


def compiled_gradient(
    wiring: Wiring, energies: Floats, horizon: int, policies: Floats
) -> tuple[Floats, Floats]:
    """J (n,) and ∂J/∂x (n, k), with the same arguments."""
    gradient = np.empty(policies.shape)
    return _run(wiring, energies, horizon, policies, gradient), gradient
