"""The protocol as an OpenQASM 3 dynamic circuit.

Each measurement has its own register, and each level its own `if`. There is no `switch`, `else`,
loop or gate definition, since importers and devices support those unevenly.
"""

from __future__ import annotations

import json
from collections.abc import Iterator

from qrlab.circuits.gates import level_gates, qubit_count, set_bits
from qrlab.errors import LimitError
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model

# A round limit, so that a mistyped horizon is refused at once.
MAX_OPERATIONS = 100_000


def refuse_large_circuit(gates: list[list[str]], steps: int) -> None:
    """`steps` counts those of every walk. Each has all levels' gates, and one measurement."""
    per_step = sum(map(len, gates)) + 1
    if steps * per_step > MAX_OPERATIONS:
        raise LimitError(
            f"the circuit has {steps:,} × {per_step:,} operations, past the limit of "
            f"{MAX_OPERATIONS:,} operations. Use a shorter horizon or a smaller model"
        )


def _walk(
    start: int, registers: range, gates: list[list[str]], qubits: int, blocks: bool
) -> Iterator[str]:
    """The statements of one walk, which measures into each of the registers in turn."""
    yield ""
    yield f"// A walk from level {start}."
    yield "reset q;"
    for qubit in set_bits(start, qubits):
        yield f"x q[{qubit}];"
    yield from gates[start]
    yield f"m{registers[0]} = measure q;"
    for register in registers[1:]:
        for level, unitary in enumerate(gates):
            condition = f"if (m{register - 1} == {level})"
            if not blocks:
                yield from (f"{condition} {gate}" for gate in unitary)
            elif unitary:
                yield f"{condition} {{"
                yield from (f"  {gate}" for gate in unitary)
                yield "}"
        yield f"m{register} = measure q;"


def to_qasm(model: Model, horizon: int, controls: Controls, *, blocks: bool = True) -> str:
    """The protocol under one policy, as an OpenQASM 3 dynamic circuit.

    Level i is the binary number i in ⌈log₂ d⌉ qubits, with `q[0]` the lowest bit. Step t applies
    the unitary of the level last measured, in the gates `ry` and `cx`, and measures into the
    register `mt`. A shot is one episode: a walk from each start level in turn.
    `estimate_from_counts` turns the shots into the expected return J. Qiskit is not needed.

    Parameters
    ----------
    model : Model
        From `load_model`.
    horizon : int
        The number of steps N.
    controls : array_like or mapping
        One policy: each control sin²θ in [0, 1], in the order of `model.controls` or by name.
    blocks : bool, default True
        False gives each gate an `if` of its own, with no braces. Cirq's importer needs that.

    Returns
    -------
    str
        The program, in ASCII.

    Raises
    ------
    InputError
        If the horizon is not a whole number in range, or the controls are not one valid policy.
    LimitError
        If the circuit would have over 100,000 operations.

    References
    ----------
    .. [1] A. W. Cross et al., "OpenQASM 3: A broader and deeper quantum assembly language",
       arXiv:2104.14722.

    Examples
    --------
    >>> import qrlab
    >>> qrlab.to_qasm(qrlab.load_model("qubit-closed"), 1, [1, 0]).splitlines()[-2:]
    ['ry(3.141592653589793) q[0];', 'm1 = measure q;']
    """
    steps = checked_problem(model, horizon)
    policy = one_policy(model, controls)
    wiring = model.wiring
    gates = level_gates(wiring, policy)
    qubits = qubit_count(wiring)
    measurements = steps * len(wiring.start)
    refuse_large_circuit(gates, measurements)
    registers = range(1, measurements + 1)
    named_controls = dict(zip(model.controls, policy.tolist(), strict=True))
    # As JSON a name is one line of ASCII, so it cannot leave its comment.
    lines = [
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        "",
        f"// The protocol of arXiv:2604.13096 for {json.dumps(model.name)} at N = {steps}.",
        f"// Controls: {json.dumps(named_controls)}",
        f"// Levels, numbered from 0 with q[0] the lowest bit: {json.dumps(model.levels)}",
        f"qubit[{qubits}] q;",
    ]
    lines += [f"bit[{qubits}] m{register};" for register in registers]
    for walk, start in enumerate(wiring.start):
        lines += _walk(start, registers[walk * steps : (walk + 1) * steps], gates, qubits, blocks)
    return "\n".join(lines) + "\n"
