"""Turns a module into a function that Python can call. Nothing is written to disk."""

import ctypes
import threading
from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any

import llvmlite.binding as llvm

from qrlab.evaluate.compiled.writer import DOUBLE, FUNCTION_NAME, INTEGER, POINTER

_C_TYPES: dict[Any, Any] = {
    INTEGER: ctypes.c_int64,
    DOUBLE: ctypes.c_double,
    POINTER: ctypes.c_void_p,
}
_COMPILER_LOCK = threading.Lock()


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


def compile_module(source: Any, arguments: Mapping[str, Any]) -> Callable[..., int]:
    """The function takes the arguments by name."""
    with _COMPILER_LOCK:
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
        address = engine.get_function_address(FUNCTION_NAME)
    prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *(_C_TYPES[kind] for kind in arguments.values()))
    # The engine owns the machine code, so it must live as long as the function.
    function: Any = prototype(address)
    function.engine = engine
    in_order = itemgetter(*arguments)
    return lambda **named: function(*in_order(named))
