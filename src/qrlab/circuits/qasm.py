"""The protocol as an OpenQASM 3 dynamic circuit.

Each measurement has its own register, and each level its own `if`. There is no `switch`, `else`,
loop or gate definition, since importers and devices support those unevenly.
"""

import json
from collections.abc import Iterator

from qrlab.circuits.gates import level_gates, qubit_count
from qrlab.errors import LimitError
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model

MAX_OPERATIONS = 100_000


def refuse_large_circuit(gates: list[list[str]], steps: int) -> None:
    """`steps` counts those of every walk. Each has all levels' gates, and one measurement."""
    each = sum(map(len, gates)) + 1
    if steps * each > MAX_OPERATIONS:
        raise LimitError(
            f"the circuit has {steps:,} × {each:,} operations, past the limit of "
            f"{MAX_OPERATIONS:,} operations. Use a shorter horizon or a smaller model"
        )


def _walk(start: int, registers: range, gates: list[list[str]], qubits: int) -> Iterator[str]:
    yield from ("", f"// A walk from level {start}.", "reset q;")
    yield from (f"x q[{bit}];" for bit in range(qubits) if start >> bit & 1)
    yield from gates[start]
    yield f"m{registers[0]} = measure q;"
    for register in registers[1:]:
        for level, unitary in enumerate(gates):
            if unitary:
                yield f"if (m{register - 1} == {level}) {{"
                yield from (f"  {gate}" for gate in unitary)
                yield "}"
        yield f"m{register} = measure q;"


def to_qasm(model: Model, horizon: int, controls: Controls) -> str:
    """One episode under one policy, as OpenQASM 3. A shot is one walk from each start level.

    >>> import qrlab
    >>> to_qasm(qrlab.load_model("qubit-closed"), 1, [1, 0]).splitlines()[-2:]
    ['ry(3.141592653589793) q[0];', 'm1 = measure q;']
    """
    steps = checked_problem(model, horizon)
    policy, wiring = one_policy(model, controls), model.wiring
    gates, qubits = level_gates(wiring, policy), qubit_count(wiring)
    refuse_large_circuit(gates, steps * len(wiring.start))
    registers = range(1, steps * len(wiring.start) + 1)
    # As JSON a name is one line of ASCII, so it cannot leave its comment.
    lines = [
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        "",
        f"// The protocol of arXiv:2604.13096 for {json.dumps(model.name)} at N = {steps}.",
        f"// Controls: {json.dumps(dict(zip(model.controls, policy.tolist(), strict=True)))}",
        f"// Levels, numbered from 0 with q[0] the lowest bit: {json.dumps(model.levels)}",
        f"qubit[{qubits}] q;",
        *(f"bit[{qubits}] m{register};" for register in registers),
    ]
    for walk, start in enumerate(wiring.start):
        lines += _walk(start, registers[walk * steps : (walk + 1) * steps], gates, qubits)
    return "\n".join(lines) + "\n"
