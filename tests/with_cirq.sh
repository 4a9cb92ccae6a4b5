#!/bin/sh
# Run the circuit without blocks in Cirq, and compare J from its shots with the exact J.
#
# Usage:  sh tests/with_cirq.sh PYTHON
# PYTHON has qrlab, cirq-core and ply. It takes about three minutes.
set -eu
"${1:?Give the Python that has qrlab and Cirq}" - <<'END'
from collections import Counter

import cirq
import numpy as np
from cirq.contrib.qasm_import import circuit_from_qasm

import qrlab

HORIZON, SHOTS = 4, 3000
POLICIES = {
    "qubit-closed": [0.3, 0.6],
    "qubit-antiperiodic": [0.9, 0.2],
    "qutrit-common": [0.4],
    "qutrit": [0.3, 0.8, 0.1],
    "four-level": [0.4, 0.7],
}
print("Cirq", cirq.__version__)
for name, policy in POLICIES.items():
    model = qrlab.load_model(name)
    circuit = circuit_from_qasm(qrlab.to_qasm(model, HORIZON, policy, blocks=False))
    measured = cirq.Simulator(seed=0).run(circuit, repetitions=SHOTS).measurements
    qubits = len(circuit.all_qubits())
    keys = [f"m{step}_{bit}" for step in range(1, HORIZON + 1) for bit in range(qubits)]
    counts = Counter(map(tuple, np.hstack([measured[key] for key in keys]).tolist()))
    found = qrlab.estimate_from_counts(model, HORIZON, policy, counts, bit_order="forward")
    exact = qrlab.expected_return(model, HORIZON, policy)
    print(f"{name}: {found.expected_return:.4f} ± {found.standard_error:.4f} against {exact:.4f}")
    assert found.episodes == SHOTS
    assert abs(found.expected_return - exact) < 4 * found.standard_error
END
