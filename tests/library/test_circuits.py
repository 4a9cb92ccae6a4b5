"""The circuits, run by Qiskit and Aer, and J from their counts."""

import json
import math
import re
from collections import Counter
from itertools import product

import numpy as np
import pytest
from mixed import mixed_model
from qiskit import qasm3
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError
from qiskit_aer.primitives import SamplerV2
from samples import BUILT_IN, ROOT, listed_sums, load, random_description
from seeds import few_unless_full

import qrlab
from qrlab import InputError, LimitError, estimate_from_counts, to_qasm
from qrlab.circuits.qasm import level_gates, qubit_count
from qrlab.cli.main import main
from qrlab.model.matrices import policy_unitaries, step_probabilities
from qrlab.reading.counts import read_counts

QUTRIT = qrlab.load_model("qutrit")
POLICY = [0.3, 0.8, 0.1]
TWO_STARTS = """
levels: {a: 0, b: 0.3, c: 1}
rotations: {a: [{to: c, control: x}, {to: b, control: y}], b: [{to: c, control: y}]}
start: [a, b]
end: c
"""


def measured(model, horizon, policy, shots=2000, noise=None, blocks=True):
    circuit = qasm3.loads(to_qasm(model, horizon, policy, blocks=blocks))
    # Branching is faster, but Aer then ignores readout errors.
    options = {"noise_model": noise} if noise else {"shot_branching_enable": True}
    simulator = AerSimulator(max_parallel_threads=1, **options)
    return simulator.run(circuit, shots=shots, seed_simulator=1).result().get_counts()


def assert_agrees(model, horizon, policy, counts):
    found = estimate_from_counts(model, horizon, policy, counts)
    exact = qrlab.expected_return(model, horizon, policy)
    assert abs(found.expected_return - exact) < 4 * found.standard_error < abs(exact) / 2
    assert (found.invalid_shots, found.forbidden_shots) == (0, 0)
    assert found.episodes == found.shots == sum(counts.values())


@pytest.mark.parametrize(
    "name",
    [*BUILT_IN, pytest.param(ROOT / "examples/ladder5.yaml", marks=pytest.mark.full)],
    ids=str,
)
def test_aer_gives_the_exact_return(name):
    model = qrlab.load_model(name)
    policy = [0.3, 0.8, 0.1][: len(model.controls)]
    assert_agrees(model, 6, policy, measured(model, 6, policy))


def test_a_shot_walks_from_every_start(tmp_path):
    model = load(tmp_path, TWO_STARTS)
    assert_agrees(model, 3, [0.2, 0.4], measured(model, 3, {"y": "2/5", "x": 0.2}))


@pytest.mark.full
def test_more_than_64_classical_bits():
    model = qrlab.load_model("qubit-closed")
    policy = [0.03, 0.03]
    assert_agrees(model, 66, policy, measured(model, 66, policy, shots=400))


def test_a_samplers_joined_registers():
    circuit = qasm3.loads(to_qasm(QUTRIT, 5, POLICY))
    [result] = SamplerV2(seed=1).run([circuit], shots=1000).result()
    assert_agrees(QUTRIT, 5, POLICY, result.join_data().get_counts())


@pytest.mark.parametrize("size", [2, 3, 6, 9])
def test_the_gates_are_each_levels_whole_unitary(tmp_path, size):
    levels = {level: level for level in range(size)}
    targets = sorted({0, size // 3, size - 1})
    turns = {i: [{"to": j, "control": f"x{i}{j}"} for j in targets if j != i] for i in levels}
    model = load(tmp_path, {"levels": levels, "rotations": turns, "start": 0, "end": 1})
    policy = np.random.default_rng(size).uniform(-0.1, 1.1, len(model.controls)).clip(0, 1)
    qubits = qubit_count(model.wiring)
    gates = level_gates(model.wiring, policy)
    for level in {0, size // 2, size - 1}:
        text = f'OPENQASM 3.0; include "stdgates.inc"; qubit[{qubits}] q; {"".join(gates[level])}'
        expected = np.eye(2**qubits)
        expected[:size, :size] = policy_unitaries(model.wiring, policy)[level]
        assert Operator(qasm3.loads(text)).data == pytest.approx(expected, abs=1e-14)


def test_readout_noise_is_reported_and_leaves_the_bias_that_theory_gives(caplog):
    flip = 0.03
    horizon = 4
    shots = 6000
    noise = NoiseModel()
    noise.add_all_qubit_readout_error(ReadoutError([[1 - flip, flip], [flip, 1 - flip]]))
    counts = measured(QUTRIT, horizon, POLICY, shots, noise)
    found = estimate_from_counts(QUTRIT, horizon, POLICY, counts)

    # The unitary of the level that was read acts on the level that the system is really in.
    moves = policy_unitaries(QUTRIT.wiring, np.array(POLICY)) ** 2
    chance = np.array([moves[level, :, level] for level in range(3)])
    flips = np.array([[(read ^ true).bit_count() for true in range(3)] for read in range(3)])
    reads = flip**flips * (1 - flip) ** (2 - flips)
    shares = Counter()
    for path in product(range(3), repeat=horizon):
        weights = np.eye(3)[0]
        reward = 0
        allowed = True
        for before, after in zip((0, *path), path, strict=False):
            weights = reads[after] * (moves[before] @ weights)
            reward += QUTRIT.energies[after] - chance[before] @ QUTRIT.energies
            allowed &= chance[before, after] > 0
        shares["valid"] += weights.sum()
        shares["forbidden"] += weights.sum() * (not allowed)
        shares["return"] += weights.sum() * reward * (allowed and path[-1] == 2)

    biased = shares["return"] / (shares["valid"] - shares["forbidden"])
    assert abs(found.expected_return - biased) < 4 * found.standard_error
    for seen, share in [
        (found.invalid_shots, 1 - shares["valid"]),
        (found.forbidden_shots, shares["forbidden"]),
    ]:
        assert abs(seen - shots * share) < 4 * math.sqrt(shots * share)
    assert f"{found.invalid_shots} have an outcome that is no level" in caplog.text


@pytest.mark.parametrize("seed", few_unless_full(8))
def test_counts_in_exact_proportion_give_the_exact_return(tmp_path, seed):
    description = random_description(seed)
    model = load(tmp_path, description)
    policy = dict.fromkeys(model.controls, 0.5)
    qubits = qubit_count(model.wiring)
    moves = policy_unitaries(model.wiring, np.full(len(policy), 0.5)) ** 2
    counts = {}
    levels = range(len(model.levels))
    for walks in product(product(levels, repeat=2), repeat=len(model.wiring.start)):
        key = " ".join(f"{level:0{qubits}b}" for level in sum(walks, ())[::-1])
        pairs = zip(model.wiring.start, walks, strict=True)
        counts[key] = round(
            2**20 * math.prod(moves[s, a, s] * moves[a, b, a] for s, (a, b) in pairs)
        )
    found = estimate_from_counts(model, 2, policy, counts)
    expected = tuple(map(float, listed_sums(description, 2, policy)))
    assert (found.endpoint_probability, found.expected_return) == pytest.approx(expected, abs=1e-14)
    assert (found.invalid_shots, found.forbidden_shots) == (0, 0)


def test_faulty_shots_are_counted_and_left_out():
    # 0 1 2 arrives; 0 0 1 does not; 0 2 2 skips a level; 0 1 1 needs y < 1; 3 is no level.
    counts = {"10 01": 4, "01 00": 3, "10 10": 2, "01 01": 1, "10 11": 5, "11 10": 1}
    found = estimate_from_counts(QUTRIT, 2, [0.5, 1, 0.5], counts)
    returns = [0.375] * 4 + [0] * 3
    assert (found.shots, found.episodes) == (16, 7)
    assert (found.forbidden_shots, found.invalid_shots) == (3, 6)
    assert (found.expected_return, found.endpoint_probability) == pytest.approx(
        (np.mean(returns), 4 / 7)
    )
    assert found.standard_error == pytest.approx(np.std(returns, ddof=1) / math.sqrt(7))
    assert isinstance(found, qrlab.Estimate)


@pytest.mark.parametrize(
    "counts",
    [{"1001": 4, "0100": 3}, {"0x9": np.int64(4), "0x4": 3.0}, {"0b1001": 4, "01 00": "3"}],
)
def test_every_spelling_of_a_key(counts):
    expected = estimate_from_counts(QUTRIT, 2, POLICY, {"10 01": 4, "01 00": 3})
    assert estimate_from_counts(QUTRIT, 2, POLICY, counts) == expected


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({"10": 5}, "2 bits into each of 2 registers"),
        ({"10 01 00": 5}, "does not fit"),
        ({"1 0 0 1": 5}, "does not fit"),
        ({"12 01": 5}, "not written in bits"),
        ({"10 01": 5, "Total": 5}, "'Total' is not written in bits. Remove any total"),
        ({"0": 5, "1": 2, "9": 5}, "'9' is not written in bits. If the keys are integers"),
        ({"0x10": 5}, "does not fit"),
        ({1001: 5}, "not text.*integers"),
        ({"10 01": 0.5, "00 00": 0.5}, "whole number"),
        ({"10 01": -3}, "whole number"),
        ({"10 01": 1}, "two sound shots"),
        ({"11 01": 5, "00 10": 3}, "5 have an outcome that is no level and 3 more"),
        ({}, "two sound shots"),
        ([{"10 01": 5}], "one circuit"),
    ],
)
def test_counts_of_the_wrong_shape(counts, message):
    with pytest.raises(InputError, match=message):
        estimate_from_counts(QUTRIT, 2, POLICY, counts)


def test_a_circuit_past_the_limit():
    with pytest.raises(LimitError, match="100,000 operations"):
        to_qasm(QUTRIT, 10**12, POLICY)
    with pytest.raises(LimitError, match="100,000 operations"):
        estimate_from_counts(QUTRIT, 10**12, POLICY, {"0x0": 5})


def test_names_stay_in_their_comments(tmp_path):
    plain = qasm3.loads(to_qasm(load(tmp_path, TWO_STARTS), 2, [0.2, 0.4]))
    path = tmp_path / "one\nx q;.yaml"
    path.write_text(TWO_STARTS.replace("control: x", 'control: "*/ ε\\u2028x q; \\\\"'), "utf-8")
    text = to_qasm(qrlab.load_model(path), 2, [0.2, 0.4])
    assert text.isascii()
    assert qasm3.loads(text) == plain


@pytest.mark.parametrize(("unit", "zero"), [("e-24", 0), ("e9", 0), ("", 10**15), ("e300", 0)])
def test_the_unit_and_zero_of_energy(tmp_path, unit, zero):
    def model(unit, zero):
        levels = f"{{a: {zero}{unit}, b: {zero}.3{unit}, c: {zero + 1}{unit}}}"
        return load(tmp_path, TWO_STARTS.replace("{a: 0, b: 0.3, c: 1}", levels))

    counts = {"10 10": 7, "01 10": 2, "10 00": 4}
    problem = (1, [0.2, 0.4])
    assert to_qasm(model(unit, zero), *problem) == to_qasm(model("", 0), *problem)
    found, plain = (
        estimate_from_counts(m, *problem, counts) for m in (model(unit, zero), model("", 0))
    )
    scaled = np.array([found.expected_return, found.standard_error]) / float(f"1{unit}")
    assert scaled == pytest.approx([plain.expected_return, plain.standard_error], rel=1e-14)


COUNTS = {"0110": 12, "1000": 1024, "0000": 3}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(COUNTS),
        json.dumps(COUNTS, indent="\t"),
        json.dumps([COUNTS], separators=",:"),
        f"{COUNTS}\r\n",
        f"# a run\ncounts = {Counter(COUNTS)}",
        str({key: np.int64(count) for key, count in COUNTS.items()}),
        "{0110: 12, 1000: 1024.0, 0000: 3,}",
        "0110: 12\n'1000': 1024  # most\n\n0000: 3\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_counts_files_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "counts").write_bytes(text.encode(encoding))
    assert read_counts(tmp_path / "counts") == COUNTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"01": 3,\n"01": 4}', "line 3: '01' is listed twice"),
        ('{"01": 3, "10": 4', "not one whole mapping"),
        ('[{"01": 3}, {"10": 4}]', "not one whole mapping"),
        ('{"counts": {"01": 3}}', "not one whole mapping"),
        ("{'01': 1,024}", "'024' is not `outcome: count`"),
        ("{'01': 0.25}", "line 1: the count of '01'"),
        ("{'01': print(3)}", "not a number"),
        ("{}", "no counts"),
    ],
)
def test_bad_counts_files(tmp_path, text, message):
    (tmp_path / "counts").write_text(text)
    with pytest.raises(InputError, match=message):
        read_counts(tmp_path / "counts")


def test_a_counts_file_may_be_larger_than_a_model_file(tmp_path):
    counts = {f"{key:02000b}": 1 for key in range(600)}
    (tmp_path / "counts").write_text(json.dumps(counts))
    assert read_counts(tmp_path / "counts") == counts


def test_the_commands(tmp_path, capsys):
    def run(command, *more):
        line = f"{command} qutrit -N 2 --at x=1/2 --at y=1 --at z=0"
        status = main([*line.split(), *more])
        return status, *capsys.readouterr()

    text = to_qasm(QUTRIT, 2, [0.5, 1, 0])
    assert run("circuit") == (0, text, "")
    assert json.loads(run("circuit", "--json")[1]) == {"qasm": text}
    counts = tmp_path / "counts.txt"
    counts.write_text("{1001: 3, 0000: 1, 0011: 2}")
    found = json.loads(run("estimate", "--counts", str(counts), "--json")[1])
    assert (found["expected_return"], found["shots"], found["invalid_shots"]) == (9 / 32, 6, 2)
    assert "invalid shots         2" in run("estimate", "--counts", str(counts))[1]
    status, printed, message = run("estimate", "--counts", str(counts), "-N", "3")
    assert (status, printed, message.count("\n")) == (2, "", 1)
    assert "each of 3 registers" in message


def test_the_circuit_without_blocks():
    assert "{" not in re.sub("//.*", "", to_qasm(QUTRIT, 3, POLICY, blocks=False))
    found = estimate_from_counts(QUTRIT, 3, POLICY, measured(QUTRIT, 3, POLICY, blocks=False))
    assert found.episodes == found.shots
    assert abs(found.expected_return - qrlab.expected_return(QUTRIT, 3, POLICY)) < 0.02


def forward_counts(model, horizon, policy, shots, seed):
    """Walks drawn apart from qrlab's samplers, with the first measurement's lowest bit first."""
    generator = np.random.default_rng(seed)
    cumulative = step_probabilities(model.wiring, np.array(policy)).cumsum(axis=1)
    bits = []
    for start in model.wiring.start:
        levels = np.full(shots, start)
        for _ in range(horizon):
            levels = (generator.random((shots, 1)) > cumulative[levels]).sum(axis=1)
            bits += [levels >> place & 1 for place in range(qubit_count(model.wiring))]
    return Counter("".join(map(str, shot)) for shot in np.transpose(bits).tolist())


def test_another_vendors_bit_order(caplog):
    model, policy = qrlab.load_model("qubit-antiperiodic"), [0.9, 0.2]
    counts = forward_counts(model, 4, policy, 20_000, seed=0)
    found = estimate_from_counts(model, 4, policy, counts, bit_order="forward")
    assert abs(found.expected_return + 0.1341) < 4 * found.standard_error
    assert not caplog.text
    as_tuples = {tuple(map(int, key)): count for key, count in counts.items()}
    assert estimate_from_counts(model, 4, policy, as_tuples, bit_order="forward") == found
    estimate_from_counts(model, 4, policy, counts)
    assert 'bit_order="forward"' in caplog.text
    with pytest.raises(InputError, match="Choose from: qiskit, forward"):
        estimate_from_counts(model, 4, policy, counts, bit_order="braket")


def test_the_other_order_is_named_when_no_shot_is_sound():
    with pytest.raises(InputError, match="--bit-order forward"):
        estimate_from_counts(QUTRIT, 3, [1, 1, 0], {"100101": 50})


@pytest.mark.parametrize("seed", few_unless_full(20))
def test_the_right_order_brings_no_warning(tmp_path, caplog, seed):
    model = load(tmp_path, random_description(seed))
    policy = np.random.default_rng(seed).random(len(model.controls))
    counts = forward_counts(model, 2 + seed % 4, policy, 10 ** (1 + seed % 3), seed)
    forward = estimate_from_counts(model, 2 + seed % 4, policy, counts, bit_order="forward")
    backward = {key[::-1]: count for key, count in counts.items()}
    assert estimate_from_counts(model, 2 + seed % 4, policy, backward) == forward
    assert forward.episodes == forward.shots
    assert "order" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "outcome,count\n10 01,490\n00 00,247\n",
        "10 01,490\r\n00 00,247",
        'sep=;\nRun 7: qutrit;\n\n"Outcome";"Count"\n"10 01";"490"\n;\n"00 00";"247"\n',
        "shots\tbits\n490\t10 01\n247\t00 00\n",
        ",outcome,count\n0,10 01,490\n1,00 00,247\n",
        ",count\n10 01,490\n00 00,247\n",
        ",0\n10 01,490\n00 00,247\n",
        ",0,1\n0,10 01,490\n1,00 00,247\n",
        'state,counts,\n\'10 01,490.0,\n="00 00",247,\n',
        'outcome,count,notes\n10 01,490,\n00 00,247,"see: run #3, late"\n',
        "Note;Frequency;Counts;Bitstring\nat 10:30;0,66;490;10 01\nat 10:45;0,34;247;00 00\n",
    ],
)
def test_counts_as_a_spreadsheet_saves_them(tmp_path, text):
    (tmp_path / "counts.csv").write_text(text, "utf-8-sig")
    assert read_counts(tmp_path / "counts.csv") == {"10 01": 490, "00 00": 247}


@pytest.mark.parametrize("text", ["Counter({(0, 1): 5, (1, 1): 2})", '"(0, 1)",5\n"(1, 1)",2'])
def test_tuples_of_bits_in_a_file(tmp_path, text):
    (tmp_path / "counts").write_text(text)
    assert read_counts(tmp_path / "counts") == {"01": 5, "11": 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0101;1.000\n1010;300", "no separator"),
        ('0101,"1,000"\n1010,300', "no separator"),
        ("a,b,c\n0101,3,4\n1010,5,6", "head them `outcome` and `count`"),
        ("outcome,count A,count B\n0101,3,4", "head them"),
        ("11,1\n1.01E+11,3\n1.01E+11,4", "rounded"),
    ],
)
def test_what_a_spreadsheet_has_spoilt_is_refused(tmp_path, text, message):
    (tmp_path / "counts.csv").write_text(text)
    with pytest.raises(qrlab.InputError, match=message):
        read_counts(tmp_path / "counts.csv")


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("100", "lost its leading zeros"),
        ("1.001E+11", "spreadsheet"),
        ((2, 1), "not of single bits"),
    ],
)
def test_a_spoilt_key_is_refused_for_the_true_reason(key, message):
    with pytest.raises(InputError, match=message):
        estimate_from_counts(QUTRIT, 2, POLICY, {"1001": 5, key: 5})


def test_a_circuit_applies_the_fixed_and_tied_rotations(tmp_path):
    for seed in range(8):
        known = mixed_model(seed)
        model = load(tmp_path, known.description)
        policy = dict.fromkeys(model.controls, 0.375)
        header = f'OPENQASM 3.0; include "stdgates.inc"; qubit[{qubit_count(model.wiring)}] q;'
        gates = level_gates(model.wiring, np.array([*policy.values()]))
        for own, unitary in zip(gates, known.unitaries(policy), strict=True):
            matrix = Operator(qasm3.loads(header + "".join(own))).data
            np.testing.assert_allclose(matrix[: len(unitary), : len(unitary)], unitary, atol=1e-12)
