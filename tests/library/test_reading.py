"""Model files and settings as people type them."""

import pytest
from samples import DATA, ROOT, load

import qrlab
from qrlab.pipeline.config import load_settings
from qrlab.pipeline.models import own_models

MODEL = """\
# ε is the middle level
levels: {g: 0, m: eps, e: 1}
parameters: {eps: 0.75}
rotations:
  g: [{to: m, control: x}]
  m: [{to: e, control: y}]
  e: [{to: g, control: z}]
start: g
end: e
"""
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "comment in a code page": lambda text: text.encode("cp1253"),
    "no-break space": lambda text: text.replace(": ", ":\xa0").encode(),
}


def is_the_qutrit(model):
    return qrlab.expected_return(model, "8", [0.3, 0.8, 0.1]) == pytest.approx(0.280478748)


def settings_from(folder, text):
    (folder / "config.yaml").write_text(text, encoding="utf-8")
    settings = load_settings([folder / "config.yaml"])
    own_models(settings, [folder])
    return settings


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_however_a_file_is_saved(tmp_path, saved):
    path = tmp_path / "file.yaml"
    path.write_bytes(saved(MODEL))
    assert is_the_qutrit(qrlab.load_model(path))
    path.write_bytes(saved((DATA / "small.yaml").read_text()))
    assert load_settings([path]) == load_settings([DATA / "small.yaml"])


@pytest.mark.parametrize(
    "names", [("0", "01", "10"), ("no", "on", "null"), ("|↑⟩", "ε", "010"), ("1", "1.0", "1e0")]
)
def test_unquoted_level_names_stay_as_typed(tmp_path, names):
    g, m, e = names
    text = (
        f"levels: {{{g}: 0, {m}: ε₁, {e}: 1}}\nparameters: {{ε₁: 3/4}}\nstart: {g}\nend: {e}\n"
        f"rotations:\n  {g}: [{{to: {m}, control: θ}}]\n  {m}: [{{to: {e}, control: y}}]\n"
        f"  {e}: [{{to: {g}, control: z}}]"
    )
    model = load(tmp_path, text)
    assert model.levels == names
    assert is_the_qutrit(model)


@pytest.mark.parametrize("spelling", ["3/4", "75e-2", '"0.75"', ".75", "+7.5E-1"])
def test_spellings_of_a_number(tmp_path, spelling):
    assert is_the_qutrit(load(tmp_path, MODEL.replace("0.75", spelling)))
    assert settings_from(tmp_path, f"fig04:\n  eps: {spelling}").fig04.eps == 0.75


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rotations:", "rotatoins:", "line 4: .*Did you mean 'rotations'"),
        ("control: y", "contrl: y", "line 6: .*Did you mean 'control'"),
        ("end: e", "end: e\nend: m", "line 10: duplicate key 'end', first on line 9"),
        ("  m:", "\tm:", "line 6: a tab. Replace it"),
        ("0.75", "0,75", "line 3: 0,75 has a decimal comma. Write 0.75"),
        ("0.75", "yes", "line 3: .*'yes', which is not a number"),
        ("0.75", ".nan", "line 3: .*not finite"),
        ("e: 1}", "e: -.inf}", "line 2: .*not finite"),
        ("0.75", "010", "line 3: .*Drop the leading zero"),
        ("0.75", "1e999999999", "line 3: .*out of range"),
        ("0.75", "__import__('os')", "line 3: .*not a number"),
        ("0.75", "!!python/name:os.sep ''", "line 3: the tag"),
        ("to: e", "to: f", "line 6: unknown level 'f'. Choose from: g, m, e"),
        ("m: eps", "m: epz", "line 2: .*Did you mean 'eps'"),
        ("control: x}", "control: x}, {to: m, control: w}", "line 5: .*twice"),
        ("control: x", "control: 1.5", "line 5: .*Name the control"),
        ("to: m", "to: g", "line 5: .*rotates to itself"),
        ("end: e", "", "no 'end'"),
        (MODEL, "# nothing", "the file is empty"),
        pytest.param("g: 0", ", ".join(f"l{i}: 0" for i in range(63)), "65 levels", id="levels"),
        pytest.param("# ε", "#" * 10**6, "limit of 1 MB", id="size"),
        pytest.param("0.75", "[" * 50 + "]" * 50, "nested more than", id="depth"),
    ],
)
def test_a_bad_model_names_the_file_the_line_and_the_remedy(tmp_path, old, new, message):
    with pytest.raises(qrlab.InputError, match=rf"model\.yaml.*{message}"):
        load(tmp_path, MODEL.replace(old, new))


def test_aliases_count_at_their_expanded_size(tmp_path):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(qrlab.LimitError, match="aliases expand"):
        load(tmp_path, "\n".join(["a0: &a0 [x, x]", *lines]))


def test_an_unknown_parameter_or_model():
    with pytest.raises(qrlab.InputError, match="Did you mean 'eps_prime'"):
        qrlab.load_model("four-level", epsprime=1)
    with pytest.raises(qrlab.InputError, match="Did you mean 'qutrit'"):
        qrlab.load_model("qtrit")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fig7: {}", "line 1: .*Did you mean 'fig07'"),
        ("fig07:\n  horizn: 8", "line 2: .*Did you mean 'horizon'"),
        ("fig07: {}\nfig07: {}", "line 2: duplicate key"),
        ("fig07:\n\thorizon: 8", "line 2: a tab"),
        ("fig04:\n  eps: 0,75", "line 2: fig04.eps: .*Use a decimal point"),
        ("fig05: {eps: [0,75]}", "fig05.eps: .*Write 0.75"),
        ("fig04: {eps: yes}", "fig04.eps: .*not a number"),
        ("fig04: {eps: .inf}", "fig04.eps: .*not finite"),
        ("audit: {eps: 1e6}", r"audit.eps: .*in \[-10, 10\]"),
        ("fig10: {x: 1.2}", r"fig10.x: .*in \[0, 1\]"),
        *(
            (f"fig07: {{horizon: {n}}}", "fig07.horizon: .*whole number")
            for n in (0, -3, 2.5, 1e13)
        ),
        ("fig07: {horizon: 010}", "leading zero"),
        ("fig01: {sweep: [1..1e12]}", "at most 2000"),
        ("fig01: {points: 1e9}", "past the limit"),
        ("fig10: {brute_force: [4, 40]}", "past the limit"),
        ("studies: [missing.yaml]", "line 1: unknown model 'missing.yaml'"),
        ("studies: [{file: qutrit, set: {epz: 1}}]", "Did you mean 'eps'"),
        ("learners: {l_bfgs_b: {update: 3}}", "Did you mean 'updates'"),
        ("studies: [{file: qutrit, horizn: 3}]", "Did you mean 'horizon'"),
        ("samples: 3", "Keys of your own go under `user`"),
        ("studies: [qutrit, qutrit]", "share the name"),
        ("", "the file is empty"),
    ],
)
def test_bad_settings_name_the_file_the_key_and_the_remedy(tmp_path, text, message):
    with pytest.raises(qrlab.InputError, match=rf"config\.yaml.*{message}"):
        settings_from(tmp_path, text)


def test_a_users_own_keys_keep_their_types(tmp_path):
    text = "user:\n  n: 3\n  rate: 1e-3\n  on: true\n  code: '3'\n  zip: 010\n  deep: [{a: ~}, no]"
    expected = {
        "n": 3,
        "rate": 0.001,
        "on": True,
        "code": "3",
        "zip": "010",
        "deep": [{"a": None}, "no"],
    }
    assert settings_from(tmp_path, text).user == expected
    assert settings_from(tmp_path, "user:").user == {}


def test_numbers_that_snakemake_turned_into_strings():
    settings = load_settings(
        [], {"fig05": {"eps": ["2", "2.0", "1e-3"], "horizons": ["1e6", "2..4"]}}
    )
    assert (settings.fig05.eps, settings.fig05.horizons) == ((2, 0.001), (10**6, 2, 3, 4))


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda p: p.name)
def test_every_example_can_be_optimised(path):
    assert qrlab.optimise(qrlab.load_model(path), 6).value > 0.1
