"""A level's unitary in the gates `ry` and `cx`. Level i is the basis state i, q[0] its lowest bit.

A Givens rotation turns the plane of two basis states and leaves every other alone. CNOTs first
make the two differ in one qubit, the pivot. The rotation is then RY(2θ) on the pivot, provided that
the m other qubits hold a pattern p. That condition is the projector 2⁻ᵐ Σ_S (−1)^|S∩p| Z_S over the
subsets S of those qubits, and CNOTs onto the pivot bring up each Z_S in Gray-code order.

The last step is a case of the uniformly controlled rotation of Möttönen, Vartiainen, Bergholm and
Salomaa, "Quantum circuits for general multiqubit gates", Phys. Rev. Lett. 93, 130502 (2004).
"""

import math

from qrlab.arrays import Floats
from qrlab.model.definition import Wiring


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


def _givens_rotation(level: int, target: int, control: float, qubits: int) -> list[str]:
    """The rotation by θ from `level` towards `target`, where `control` is sin²θ."""
    pivot, *also_differing = set_bits(level ^ target, qubits)
    others = [qubit for qubit in range(qubits) if qubit != pivot]
    cnots = [f"cx q[{pivot}], q[{qubit}];" for qubit in also_differing]
    angle = 2 * math.atan2(math.sqrt(control), math.sqrt(1 - control))
    # The CNOTs leave the state whose pivot is 0 as it is, and RY turns from that to the other.
    if pivot in set_bits(level, qubits):
        rotation = _controlled_ry(-angle, pivot, others, set_bits(target, qubits))
    else:
        rotation = _controlled_ry(angle, pivot, others, set_bits(level, qubits))
    return cnots + rotation + cnots


def level_gates(wiring: Wiring, policy: Floats) -> list[list[str]]:
    """For each level, the OpenQASM statements of its unitary."""
    qubits = qubit_count(wiring)
    unitaries = []
    for level, rotations in enumerate(wiring.rotations):
        gates = []
        for target, control in rotations:
            gates += _givens_rotation(level, target, float(policy[control]), qubits)
        unitaries.append(gates)
    return unitaries
