"""The audit: each verdict follows from its tables, and thin evidence is never judged."""

import io
import re

import pandas as pd
import pytest
import test_learner_study
import test_long_claims
from alterations import ALTERATIONS, IDENTITIES, NO, UNPROVED, wrong_by
from samples import DATA, ROOT

from qrlab.model.definition import to_record
from qrlab.model.file import BUILT_IN, load_model
from qrlab.paper.claims.audit import all_claims, audit, basis, judge, judged
from qrlab.paper.proofs.qutrit import is_complete
from qrlab.paper.tables.checks import checks
from qrlab.paper.tables.regimes import regimes
from qrlab.paper.tables.variants import variants
from qrlab.pipeline.report_contents import proof_texts
from qrlab.report.proofs import anchor_of, typeset_proofs

CLAIMS = {claim.id: claim for claim in all_claims()}
MODELS = {name: to_record(load_model(name)) for name in BUILT_IN}
SNAPSHOT = ROOT / "results/reference"
# The ids that earlier releases had, which must stay. A new claim is not listed here.
RELEASED = (DATA / "released_claims.txt").read_text().split()
# They count or scan hundreds of rows, and show the few that matter most.
COUNTING_OVER_LONG_TABLES = ("four-jumps", "qutrit-variants", "qutrit-feedback-removed")
GAP = ("qutrit_proof", "status = 'not proved'", "statement == 'step 5: Φ < 2/e at ε = 2'")


def named(**jobs):
    return {f"{job}_{part}": table for job, parts in jobs.items() for part, table in parts.items()}


@pytest.fixture(scope="module")
def tables():
    """The snapshot's cited tables, with the audit's own evidence computed afresh."""
    models = list(MODELS.values())
    cited = {name for claim in CLAIMS.values() for name in claim.evidence}
    snapshot = {name: pd.read_parquet(SNAPSHOT / f"{name}.parquet") for name in cited}
    return snapshot | named(
        audit=checks(
            models,
            horizons=[2, 5, 6],
            policies=2,
            seed=0,
            noise_horizon=8,
            noise_x=0.3,
            noise_eps=[0.25, 0.75, 1e6],
        ),
        regimes=regimes(
            models,
            horizons=[10**4, 10**5, 10**6],
            qutrit_eps=[0.75, 3],
            xi=2,
            zeta=2,
            cap=12,
            kappa=2,
            gamma=0.2,
            bound_horizons=[40, 80],
            jump_horizon=8,
        ),
        variants=variants(
            MODELS["qutrit"], horizon=8, between=[0.02, 0.98], points=9, class_horizons=[16, 32]
        ),
    )


@pytest.fixture(scope="module")
def verdicts(tables):
    return judged(tables).set_index("id")["verdict"]


def altered(tables, name, assignments, where=None):
    """The tables with "column = expression; …" applied to the chosen rows of one."""
    table = tables[name].copy()
    chosen = table.eval(where, engine="python") if where else pd.Series(True, table.index)
    assert chosen.any()
    for assignment in assignments.split("; "):
        column, _, expression = assignment.partition(" = ")
        table[column] = table[column].where(~chosen, table.eval(expression, engine="python"))
    return tables | {name: table}


def assert_readable(text):
    assert not re.search(r"\de[-+]?\d|\bnan\b|\binf\b|[$\\{}]|(?<![\w′])-\d|  ", text), text
    assert not re.search(r"\^(?![^\W\d]\b|\([^()]*\))", text), text


def assert_sentence(finding):
    text, verdict = finding[:2]
    assert_readable(text)
    assert text[0].isupper() and text.endswith("."), text
    assert text.startswith("The settings lack ") if verdict == "not checked" else ": " in text


def test_no_claim_lacks_an_alteration():
    assert {*ALTERATIONS, *test_learner_study.ALTERED, *test_long_claims.ALTERED} == set(CLAIMS)
    assert set(IDENTITIES) == {id for id in CLAIMS if CLAIMS[id].stated == "an identity"}


@pytest.mark.parametrize("id", ALTERATIONS)
def test_altered_tables_change_the_verdict_and_the_conclusion(tables, id):
    expected, *alterations = ALTERATIONS[id]
    before = judge(CLAIMS[id], tables)
    assert before.verdict == expected
    assert_sentence(before)
    assert any(verdict not in (expected, "not checked") for verdict, *_ in alterations)
    for verdict, *alteration in alterations:
        after = judge(CLAIMS[id], altered(tables, *alteration))
        assert after.verdict == verdict, alteration
        assert after.computed.partition(":")[0] != before.computed.partition(":")[0]
        assert_sentence(after)


def test_an_identity_that_gives_no_number_fails(tables):
    broken = altered(tables, *wrong_by("deviation * 0 / 0", "four-level: closed form")[1:])
    assert judge(CLAIMS["four-return"], broken).verdict == NO


@pytest.mark.parametrize(
    ("id", "alteration", "remark"),
    [
        ("antiperiodic-pinned", ("fig02_optima", "x_minus = 0.9"), "at even N it is x₋*"),
        ("four-jumps", ("phase_jumps", "eps = eps + 2"), "within the standard energies too"),
        ("four-jumps", ("regimes_jump", "x_prime = 0.5"), "Figure 7 crosses one"),
        ("qutrit-variants", ("variants_track", "x12 = 0.5"), "never uses |1⟩"),
        ("crossover-exists", UNPROVED, "proves"),
        ("crossover-position", UNPROVED, "proves"),
        ("crossover-value", UNPROVED, "proves"),
        ("qutrit-below-one", GAP, "we prove"),
        ("qutrit-least-dwell", GAP, "we prove"),
        ("qutrit-threshold", ("migration_track", "z = z * eps ** 20"), "smooth"),
        ("crossover-value", ("fig09_maxima", "status = 'search'"), "certified"),
    ],
)
def test_a_remark_is_made_only_where_the_tables_show_it(tables, id, alteration, remark):
    assert remark in judge(CLAIMS[id], tables).computed
    assert remark not in judge(CLAIMS[id], altered(tables, *alteration)).computed


@pytest.mark.parametrize(
    ("id", "alteration", "before", "after"),
    [
        ("crossover-exists", UNPROVED, "proved", "search"),
        ("crossover-exists", ("crossover_proof", "bound = 0.09"), "proved", "search"),
        ("crossover-position", UNPROVED, "proved", "search"),
        ("crossover-position", ("crossover_proof", "high = 2.479"), "proved", "search"),
        ("crossover-position", ("crossover_proof", "horizon = 9"), "proved", "search"),
        ("crossover-value", ("crossover_proof", "bound = 0.7"), "proved", "computed"),
        ("crossover-value", ("fig09_maxima", "status = 'bounded'"), "proved", "search"),
        ("qutrit-threshold", GAP, "proved", "search"),
        ("qutrit-soft-region", GAP, "proved", "search"),
        ("conjecture", GAP, "proved", "search"),
        ("conjecture-few-classes", GAP, "proved", "search"),
        ("closed-scaling", ("asymptotics_scaling", "n_times_value = 2"), "proved", "search"),
        ("four-migration", ("fig07_maxima", "status = 'search'"), "computed", "search"),
    ],
)
def test_a_basis_is_no_stronger_than_its_tables(tables, id, alteration, before, after):
    def basis_in(tables):
        return basis(CLAIMS[id], judge(CLAIMS[id], tables).verdict, tables)

    assert (basis_in(tables), basis_in(altered(tables, *alteration))) == (before, after)


def test_every_headline_is_proved_and_a_limit_without_a_theorem_is_not(tables):
    claims = judged(tables).set_index("id")
    assert set(claims.query("headline != ''")["basis"]) == {"proved"}
    unproved = ["qutrit-below-one", "qutrit-feedback-removed", "four-jumps"]
    assert set(claims.loc[unproved, "basis"]) == {"search"}


def test_every_theorem_links_to_a_page_or_a_heading_that_the_report_has():
    proofs = "".join(proof.html for proof in typeset_proofs(proof_texts(with_paper=True)))
    for claim in CLAIMS.values():
        if claim.proof or claim.theorem:
            assert f'id="{anchor_of(claim.proof)}"' in proofs, claim.id


def test_the_files_hold_the_table(tables):
    written = audit(tables)
    table = written["table"]
    released = ["id", "section", "claim", "stated", "computed", "verdict", "evidence", "criterion"]
    assert list(table) == [*released, "pointer", "headline", "basis", "proof", "quoted_rows"]
    table = table.drop(columns="quoted_rows")
    assert set(" ".join(table["evidence"]).split()) <= set(tables)
    read = pd.read_csv(io.StringIO(written["csv"]), dtype=str, keep_default_na=False)
    assert read.to_numpy().tolist() == table.to_numpy().tolist()
    lines = [line for line in written["md"].splitlines() if line.startswith("|")]
    assert len(lines) == len(table) + 2
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in lines} == {len(table.columns) + 1}


@pytest.mark.parametrize("id", CLAIMS)
def test_a_claim_quotes_few_enough_rows_to_show_and_they_give_its_numbers(tables, id):
    claim = CLAIMS[id]
    found = judge(claim, tables)
    quoted = dict(zip(claim.evidence, found.quoted, strict=False))
    shown = {
        name: tables[name] if quoted.get(name) is None else tables[name].iloc[list(quoted[name])]
        for name in claim.evidence
    }
    assert max(map(len, shown.values())) <= 120
    if id not in COUNTING_OVER_LONG_TABLES:
        assert judge(claim, shown).computed == found.computed


def test_the_small_build_says_what_it_cannot_judge(built):
    claims = pd.read_csv(built.folder / "results/paper/claims.csv", dtype=str).set_index("id")
    assert list(claims.index) == list(CLAIMS)
    for id, row in claims.iterrows():
        assert_sentence((row["computed"], row["verdict"]))
        assert id not in ALTERATIONS or row["verdict"] in (ALTERATIONS[id][0], "not checked")
    assert claims.loc["crossover-position", "verdict"] == NO
    assert claims.loc["closed-scaling", "verdict"] == "not checked"
    assert is_complete(pd.read_parquet(built.folder / "results/tables/qutrit_proof.parquet"))
