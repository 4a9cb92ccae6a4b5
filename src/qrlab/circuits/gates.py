"""A level's unitary in the gates `ry` and `cx`. Level i is the basis state i, q[0] its lowest bit.

A rotation turns the plane of two basis states and leaves every other alone. CNOTs first make the
two differ in one qubit, the pivot. The rotation is then RY(2θ) on the pivot, provided that the m
other qubits hold a pattern p. That condition is the projector 2⁻ᵐ Σ_S (−1)^|S∩p| Z_S over the
subsets S of those qubits, and CNOTs onto the pivot bring up each Z_S in Gray-code order.
"""

import math

from qrlab.arrays import Floats
from qrlab.model.definition import Wiring


def qubit_count(wiring: Wiring) -> int:
    return (wiring.size - 1).bit_length()


def _conditional_turn(angle: float, pivot: int, others: list[int], pattern: int) -> list[str]:
    share, gates = angle / 2 ** len(others), []
    for term in range(1, 2 ** len(others) + 1):
        gates.append(f"ry({share!r}) q[{pivot}];")
        if others:
            # The Gray code changes the lowest set bit of its counter, and closes with the highest.
            changed = others[min((term & -term).bit_length(), len(others)) - 1]
            gates.append(f"cx q[{changed}], q[{pivot}];")
            share = -share if pattern >> changed & 1 else share
    return gates


def _rotation(level: int, target: int, control: float, qubits: int) -> list[str]:
    pivot, *differing = (bit for bit in range(qubits) if (level ^ target) >> bit & 1)
    others = [bit for bit in range(qubits) if bit != pivot]
    gather = [f"cx q[{pivot}], q[{bit}];" for bit in differing]
    angle = 2 * math.atan2(math.sqrt(control), math.sqrt(1 - control))
    # The CNOTs leave the state whose pivot is 0 as it is, and RY turns from that to the other.
    pattern, angle = (target, -angle) if level >> pivot & 1 else (level, angle)
    return [*gather, *_conditional_turn(angle, pivot, others, pattern), *gather]


def level_gates(wiring: Wiring, policy: Floats) -> list[list[str]]:
    """For each level, the OpenQASM statements of its unitary."""
    qubits = qubit_count(wiring)
    return [
        [
            gate
            for target, control in rotations
            for gate in _rotation(level, target, float(policy[control]), qubits)
        ]
        for level, rotations in enumerate(wiring.rotations)
    ]
