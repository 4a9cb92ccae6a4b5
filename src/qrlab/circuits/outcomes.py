"""The keys of measured counts, read as the outcome of each measurement."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from qrlab.arrays import Ints
from qrlab.errors import InputError, shown
from qrlab.notation import counted
from qrlab.reading.counts import MAX_COUNT, ROUNDED_OUTCOME
from qrlab.reading.numbers import whole_number

# Qiskit's key starts with the last measurement's highest bit. A forward key is that, reversed.
BIT_ORDERS = ("qiskit", "forward")

_AS_TEXT = "Keep outcomes as text, such as '10 01'. In a spreadsheet, import their column as text"
_FROM_INTEGERS = "If the keys are integers, write each as hex(key), which gives 0x…"


def _as_text(key: object) -> str:
    if isinstance(key, str):
        return key.strip()
    if not isinstance(key, tuple):
        raise InputError(
            f"the outcome {shown(key)} is not text, and a number has lost its leading zeros. "
            f"{_AS_TEXT}. {_FROM_INTEGERS}"
        )
    if not all(np.ndim(bit) == 0 and bit in (0, 1, "0", "1") for bit in key):
        raise InputError(
            f"the outcome {shown(key)} is a tuple, but not of single bits. Give a 0 or a 1 for "
            "each bit of each register"
        )
    return "".join(str(int(bit)) for bit in key)


def _refuse_other_than_bits(key: object) -> None:
    text = _as_text(key)
    if re.fullmatch(r"0x[0-9a-fA-F]+|(0b)?\s*[01][01\s]*", text):
        return
    if ROUNDED_OUTCOME.fullmatch(text):
        remedy = f"A spreadsheet has taken it for a number, and rounded it. {_AS_TEXT}"
    elif text.isdecimal():
        remedy = _FROM_INTEGERS
    else:
        remedy = "Remove any total or note, and give each outcome as measured, such as '10 01'"
    raise InputError(f"the outcome {shown(key)} is not written in bits. {remedy}")


def _bits(key: object, registers: int, qubits: int) -> str:
    """A key's bits without spaces, in the key's own order."""
    text = _as_text(key)
    width = registers * qubits
    if re.fullmatch(r"0x[0-9a-fA-F]+", text):
        groups = [format(int(text, 16), f"0{width}b")]
    else:
        groups = text.removeprefix("0b").split()
    bits = "".join(groups)
    # Either no spaces, or one between every two registers.
    well_spaced = len(groups) == 1 or all(len(group) == qubits for group in groups)
    if len(bits) == width and well_spaced:
        return bits

    remedy = "Give the model and horizon that the circuit was written for, and all its registers"
    if isinstance(key, str) and re.fullmatch("0|1[01]*", text) and len(text) < width:
        remedy = f"It may have lost its leading zeros. {_AS_TEXT}. If not: {remedy.lower()}"
    raise InputError(
        f"the outcome {shown(key)} does not fit this circuit, which measures "
        f"{counted(qubits, 'bit')} into each of {counted(registers, 'register')}. {remedy}"
    )


def read_outcomes(
    counts: Mapping[Any, Any], registers: int, qubits: int
) -> tuple[dict[str, Ints], list[int]]:
    """By bit order, a row of outcomes in order of time for each key. And each key's shots."""
    if not isinstance(counts, Mapping):
        raise InputError(
            f"the counts are {shown(counts)}. Pass the mapping from outcomes to numbers of shots "
            "that get_counts() gives for one circuit"
        )
    # All are looked at first, since the integers 0, 1 and 10 would pass for bits that do not fit.
    for key in counts:
        _refuse_other_than_bits(key)
    text = "".join(_bits(key, registers, qubits) for key in counts)
    shots = [
        whole_number(count, f"the count of {shown(key)}", 0, MAX_COUNT)
        for key, count in counts.items()
    ]
    characters = np.frombuffer(text.encode(), np.uint8).reshape(len(counts), registers, qubits)
    bits = characters - ord("0")
    lowest_first = {"qiskit": bits[:, ::-1, ::-1], "forward": bits}
    outcomes: dict[str, Ints] = {
        order: np.packbits(each, axis=-1, bitorder="little")[..., 0]
        for order, each in lowest_first.items()
    }
    return outcomes, shots
