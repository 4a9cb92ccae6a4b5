"""The protocol as an OpenQASM 3 dynamic circuit.

Each measurement has its own register, and each level its own `if`. There is no `switch`, `else`,
loop or gate definition, since importers and devices support those unevenly.

A Givens rotation turns the plane of two basis states and leaves every other alone. CNOTs first
make the two differ in one qubit, the pivot. The rotation is then RY(2θ) on the pivot, provided that
the m other qubits hold a pattern p. That condition is the projector 2⁻ᵐ Σ_S (−1)^|S∩p| Z_S over the
subsets S of those qubits, and CNOTs onto the pivot bring up each Z_S in Gray-code order.

The last step is a case of the uniformly controlled rotation of Möttönen, Vartiainen, Bergholm and
Salomaa, "Quantum circuits for general multiqubit gates", Phys. Rev. Lett. 93, 130502 (2004).
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator

import numpy as np

from qrlab.arrays import Floats
from qrlab.errors import LimitError
from qrlab.evaluate.inputs import Controls, checked_problem, one_policy
from qrlab.model.definition import Model
from qrlab.model.wiring import Wiring

# A round limit, so that a mistyped horizon is refused at once.
MAX_OPERATIONS = 100_000


def qubit_count(wiring: Wiring) -> int:
    return (wiring.size - 1).bit_length()


def set_bits(number: int, qubits: int) -> list[int]:
    """The qubits that are 1 in the basis state with this number."""
    return [qubit for qubit in range(qubits) if (number >> qubit) & 1]


def _gray_code_flips(bits: int) -> list[int]:
    """Which bit flips at each step of the cyclic Gray code.

    >>> _gray_code_flips(3)
    [0, 1, 0, 2, 0, 1, 0, 2]
    """
    # At step n it is n's lowest set bit. The last flip returns to the first word.
    return [*(set_bits(step, bits)[0] for step in range(1, 2**bits)), bits - 1]


def _controlled_ry(angle: float, pivot: int, others: list[int], ones: list[int]) -> list[str]:
    """RY(angle) on the pivot, if just those of the other qubits that are in `ones` are 1."""
    if not others:
        return [f"ry({angle!r}) q[{pivot}];"]
    partial_angle = angle / 2 ** len(others)
    gates = []
    for flip in _gray_code_flips(len(others)):
        qubit = others[flip]
        gates.append(f"ry({partial_angle!r}) q[{pivot}];")
        gates.append(f"cx q[{qubit}], q[{pivot}];")
        if qubit in ones:
            partial_angle = -partial_angle
    return gates


def _givens_rotation(level: int, target: int, theta: float, qubits: int) -> list[str]:
    """The rotation by θ from `level` towards `target`."""
    pivot, *also_differing = set_bits(level ^ target, qubits)
    others = [qubit for qubit in range(qubits) if qubit != pivot]
    cnots = [f"cx q[{pivot}], q[{qubit}];" for qubit in also_differing]
    angle = 2 * theta
    # The CNOTs leave the state whose pivot is 0 as it is, and RY turns from that to the other.
    if pivot in set_bits(level, qubits):
        rotation = _controlled_ry(-angle, pivot, others, set_bits(target, qubits))
    else:
        rotation = _controlled_ry(angle, pivot, others, set_bits(level, qubits))
    return cnots + rotation + cnots


def level_gates(wiring: Wiring, policy: Floats) -> list[list[str]]:
    """For each level, the OpenQASM statements of its unitary."""
    qubits = qubit_count(wiring)
    sines, cosines = np.sqrt(wiring.driven(policy))
    unitaries = []
    for level, rotations in enumerate(wiring.rotations):
        gates = []
        for target, drive in rotations:
            theta = math.atan2(sines[drive], cosines[drive])
            gates += _givens_rotation(level, target, theta, qubits)
        unitaries.append(gates)
    return unitaries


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
