"""Whatever carries labels is read by them, and no two columns differ by case alone."""

from collections import namedtuple
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from samples import load

import qrlab
from qrlab.methods import gradient
from qrlab.model.definition import to_record
from qrlab.model.names import columns_by_control
from qrlab.studies.landscapes import landscapes
from qrlab.studies.optima import optima

QUTRIT = qrlab.load_model("qutrit", eps=0.75)
# Three policies of three controls, so that a transposed reading has the right shape.
POLICIES = np.array([[0.3, 0.8, 0.1], [0.5, 0.25, 0.9], [0.7, 0.2, 0.4]])
TABLE = pd.DataFrame(POLICIES, columns=["x", "y", "z"]).assign(note="a")[["z", "note", "x", "y"]]
BARE = TABLE.drop(columns="note")

ROWS = {
    "series": TABLE.iloc[0],
    "mapping": BARE.iloc[0].to_dict(),
    "named tuple": next(TABLE.itertuples()),
    "record": TABLE.to_records()[0],
    "default index": pd.Series(POLICIES[0]),
    "sliced index": pd.Series(POLICIES[0], index=[5, 6, 7]),
    "unnamed tuple": next(pd.DataFrame(POLICIES).itertuples(index=False)),
}
BATCHES = {
    "frame": TABLE,
    "nullable": TABLE.convert_dtypes(),
    "arrow": pa.Table.from_pandas(TABLE),
    "structured": TABLE.to_records(),
    "mapping of lists": BARE.to_dict("list"),
    "mapping of series": dict(BARE.items()),
    "list of mappings": BARE.to_dict("records"),
    "list of tuples": list(TABLE.itertuples()),
    "mixed list": [POLICIES[0].tolist(), TABLE.iloc[1], POLICIES[2]],
    "default columns": pd.DataFrame(POLICIES),
}
OF_A_BATCH = (qrlab.expected_return, qrlab.endpoint_probability, gradient)
OF_ONE = (
    qrlab.exact_return,
    lambda *problem: qrlab.simulate(*problem, episodes=50),
    lambda *problem: qrlab.trajectory_classes(*problem)["contribution"].tolist(),
    lambda *problem: qrlab.plateau(*problem).widths,
)


def ring(folder, *controls, levels="abc"):
    turns = zip(levels, [*levels[1:], levels[0]], controls, strict=True)
    rotations = {level: [{"to": target, "control": name}] for level, target, name in turns}
    energies = dict(zip(levels, (0, 0.75, 1), strict=True))
    description = {"levels": energies, "rotations": rotations}
    return load(folder, {**description, "start": levels[0], "end": levels[2]})


@pytest.mark.parametrize("kind", ROWS)
def test_one_policy_is_read_by_name(kind):
    for function in (*OF_A_BATCH, *OF_ONE):
        assert np.array_equal(function(QUTRIT, 5, ROWS[kind]), function(QUTRIT, 5, POLICIES[0]))


@pytest.mark.parametrize("kind", BATCHES)
def test_a_batch_is_read_by_name(kind):
    for function in OF_A_BATCH:
        assert np.array_equal(function(QUTRIT, 5, BATCHES[kind]), function(QUTRIT, 5, POLICIES))


def test_a_mapping_of_arrays_broadcasts():
    grid = {"z": 0.1, "y": [[0.8], [0.2]], "x": ["3/10", 0.5, 0.7]}
    found = qrlab.expected_return(QUTRIT, 5, grid)
    assert found.shape == (2, 3)
    assert found[1, 2] == qrlab.expected_return(QUTRIT, 5, [0.7, 0.2, 0.1])


def test_a_float_beside_text_stays_its_binary_value():
    truth = qrlab.exact_return(QUTRIT, 3, [Fraction(3, 10), Fraction(0.8), 1])
    assert qrlab.exact_return(QUTRIT, 3, ["0.3", 0.8, 1]) == truth
    assert qrlab.exact_return(QUTRIT, 3, {"y": 0.8, "x": "0.3", "z": 1}) == truth


@pytest.mark.parametrize(
    ("controls", "message"),
    [
        (BARE.rename(columns={"y": "yy"}), "unknown control 'yy'. Did you mean 'y'"),
        (TABLE.rename(columns={"y": "Y"}).iloc[0], "no value for 'y' among the labels"),
        (namedtuple("Policy", "x y w")(0, 0, 0), "unknown control 'w'"),
        ({"x": 0, "y": 0, "z": 0, "eps": 1}, "unknown control 'eps'"),
        ({"x": 0, "y": 0}, "no value for 'z'"),
        ({0: 0.1, 1: 0.2, 2: 0.3}, "unknown control"),
        (pd.concat([BARE, BARE["x"]], axis=1), "'x' is given twice"),
        (BARE.T, "transpose"),
        (BARE.set_axis(list("abc")).T, "transpose"),
        (pd.Series(POLICIES[0]).sort_values(), "out of order"),
        ({"x": [0, 1], "y": [0, 1, 1], "z": 0}, "same number of values"),
        ({"x": BARE["x"], "y": BARE["y"][::-1], "z": 0}, "different indices"),
        (TABLE.assign(y=np.nan), "control 'y' is nan"),
        (TABLE.assign(y="high"), "control 'y' is 'high'"),
        ([BARE.iloc[0], [0, 1]], "rectangular"),
    ],
)
def test_labels_that_do_not_fit_are_refused(controls, message):
    with pytest.raises(qrlab.InputError, match=message):
        qrlab.expected_return(QUTRIT, 5, controls)


def test_integer_labels_that_could_be_names(tmp_path):
    model, policy = ring(tmp_path, "2", "0", "1"), [0.3, 0.8, 0.1]
    truth = qrlab.expected_return(model, 5, policy)
    for labels in ([2, 0, 1], ["2", "0", "1"]):
        assert qrlab.expected_return(model, 5, pd.Series(policy, labels).iloc[::-1]) == truth
    with pytest.raises(qrlab.InputError, match="positions or the names"):
        qrlab.expected_return(model, 5, pd.Series(policy))


@pytest.mark.parametrize(
    "names",
    [("horizon", "horizon_", "model"), ("omega", "Omega", "Omega_"), ("Status", "ß", "SS")],
)
def test_our_own_tables_are_policies(tmp_path, names):
    model = ring(tmp_path, *names)
    for table in landscapes([to_record(model)], [4], 3).values():
        assert len({column.casefold() for column in table}) == len(table.columns)
        truth = table["expected_return"].to_numpy()
        for whole in (table, list(table.itertuples()), table.to_dict("records")):
            np.testing.assert_allclose(qrlab.expected_return(model, 4, whole), truth, atol=1e-14)
        for row in (table.iloc[0], table.head(1)):
            assert float(qrlab.exact_return(model, 4, row)) == pytest.approx(truth[0], abs=1e-14)
    by_name = dict(zip(names, POLICIES[0], strict=True))
    assert qrlab.expected_return(model, 4, by_name) == qrlab.expected_return(model, 4, POLICIES[0])


def test_a_row_of_a_table_of_several_models():
    models = [qrlab.load_model("qubit-closed"), QUTRIT]
    table = optima(list(map(to_record, models)), [4])["optima"]
    for model in models:
        row = table[table["model"] == model.name].iloc[0]
        assert row.isna().any()
        assert qrlab.expected_return(model, 4, row) == pytest.approx(row["expected_return"])


def test_names_that_clash_with_nothing_keep_their_columns():
    names = ["Omega", "x", "horizon", "up_", "Role_", "x₁", "x1"]
    kept = ["Omega", "x", "horizon_", "up__", "Role_", "x₁", "x1"]
    assert list(columns_by_control(names).values()) == kept


def test_columns_stay_apart_whatever_the_order_of_the_names():
    names = ["σ", "ς", "Σ", "Σ_", "up", "Up", "UP_", "up_"]
    columns = columns_by_control(names)
    assert len({column.casefold() for column in [*columns.values(), "up"]}) == len(names) + 1
    assert columns_by_control(reversed(names)) == columns


def test_levels_that_differ_by_case_get_their_own_counts(tmp_path):
    table = qrlab.trajectory_classes(ring(tmp_path, *"xyz", levels="gGe"), 5)
    plain = qrlab.trajectory_classes(ring(tmp_path, *"xyz"), 5)
    assert len({column.casefold() for column in table}) == len(table.columns)
    for own, usual in (("n[g]", "n[a]"), ("n[G_]", "n[b]"), ("a[G_,e]", "a[b,c]")):
        assert table[own].equals(plain[usual])


UNITARIES = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3, 3)))[0]
ENERGIES = pd.Series([0, 0.3, 1], index=list("gme"))


def test_path_sum_reads_level_numbers_and_names():
    truth, shuffle = qrlab.path_sum(UNITARIES, ENERGIES.to_numpy(), 4, 0, 2), [2, 0, 1]
    numbered = {i: pd.DataFrame(UNITARIES[i]).loc[shuffle, shuffle[::-1]] for i in shuffle}
    assert qrlab.path_sum(numbered, ENERGIES.reset_index(drop=True)[shuffle], 4, 0, 2) == truth
    named = [pd.DataFrame(matrix, ENERGIES.index, ENERGIES.index) for matrix in UNITARIES]
    assert qrlab.path_sum(named, ENERGIES.to_dict(), 4, "g", ["e"]) == truth
    assert qrlab.path_sum(UNITARIES, ENERGIES, 4, 0, 2) == truth
    for unitaries, energies in (
        (named, ENERGIES.sort_index()),
        ([matrix.sort_index() for matrix in named], ENERGIES.to_numpy()),
        (dict(zip("emg", UNITARIES, strict=True)), ENERGIES),
    ):
        with pytest.raises(qrlab.InputError, match="same order"):
            qrlab.path_sum(unitaries, energies, 4, 0, 2)
    with pytest.raises(qrlab.InputError, match="unknown end level 'f'"):
        qrlab.path_sum(UNITARIES, ENERGIES, 4, "g", "f")


def test_a_column_of_a_unitary_is_the_image():
    """From level 0, U[j, 0] leads to level j. The transpose would never reach level 2."""
    half = np.sqrt(0.5)
    unitary = [[half, half, 0], [0, 0, 1], [half, -half, 0]]
    assert qrlab.path_sum([unitary] * 3, [0, 0, 1], 1, 0, 2) == pytest.approx(0.25)
