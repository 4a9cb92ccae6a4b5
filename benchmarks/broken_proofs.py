"""Breaks each proof, a term at a time in a copy of the source, and expects a test to fail."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import qrlab
from benchmarks.measuring import print_table

TESTS = Path(__file__).resolve().parents[1] / "tests" / "proof"
FOLDERS = ("optimisation/certificate", "paper/proofs", "model")

# For each module: the tests that guard it, then each piece of its text and what replaces it.
BREAKS = {
    ("rounding", "test_proof_samples"): [
        ("return operations *", "return 0 *"),
        (" / (1 - operations * UNIT_ROUNDOFF)", ""),
        ("2.0**-53", "2.0**-54"),
        ("bound * _SLACK", "bound"),
        (" + _UNDERFLOW", ""),
    ],
    ("enclosure", "test_proof_samples"): [
        ("np.abs(weighted).sum(axis=1).max()", "np.abs(weighted).max()"),
        ("gamma(len(right.probability) + 1)", "gamma(len(right.probability))"),
        ("gamma(len(right.probability) + 1)", "gamma(1)"),
        ("p1 * (1 + p2) + p2", "p2"),
        ("p1 * (1 + p2) + p2", "p1 + p2"),
        ("p1 * (1 + p2) + p2", "p1 * (1 + p2)"),
        (" + rounding * (1 + p1) * (1 + p2)", ""),
        ("rounding * (1 + p1) * (1 + p2)", "rounding"),
        ("w1 + w2 +", "w2 +"),
        ("w1 + w2 +", "w1 +"),
        (" + p1 * a2", ""),
        (" + a1 * p2", ""),
        ("(1 + p1) * a2 + ", ""),
        ("(1 + p1) * a2", "a2"),
        (" + a1 * (1 + p2)", ""),
        ("a1 * (1 + p2)", "a1"),
        ("gamma(roundings * max(map(len, wiring.rotations)))", "0"),
        ("gamma(roundings * max(map(len, wiring.rotations)))", "gamma(roundings)"),
        ("roundings = 3 +", "roundings = 1 +"),
        (" + _ROUNDINGS_OF_A_TIE * bool(wiring.ties)", ""),
        ("_ROUNDINGS_OF_A_TIE = 3", "_ROUNDINGS_OF_A_TIE = 2"),
        ("wiring.driven(moving.T, staying.T)", "wiring.driven(moving.T)"),
        ("w_error = height * ", "w_error = "),
        (" * (1 + p_error) ** 2", ""),
        ("3 * p_error + ", ""),
        (" + gamma(wiring.size + 7)", ""),
        ("gamma(wiring.size + 7)", "gamma(7)"),
        ("gamma(wiring.size + 7)", "gamma(wiring.size)"),
        ("gamma(len(starts) * len(wiring.end)) + ", ""),
        (" + UNIT_ROUNDOFF", ""),
        ("rows.weighted_error + ", ""),
        (" + summing * rows.weighted_norm", ""),
        ("padded(len(starts) * ", "padded("),
        ("padded(len(starts)", "(len(starts)"),
    ],
    ("wiring", "test_proof_samples"): [
        ("one_less_x * one_less_y0 + x * one_less_y1", "1 - (one_less_x * y0 + x * y1)"),
        ("return one_less_x * y0 + x * y1", "return y0 + x * (y1 - y0)"),
        ("one_less_y1, _ = ends", "one_less_y1 = *ends[:2], *(1 - ends[:2])"),
        ("self.drives[drive].control for _, drive in level", "drive for _, drive in level"),
    ],
    ("chebyshev", "test_proof_series"): [
        ("2 / math.pi * math.log(degree + 1) + 1", "1"),
        ("math.log(degree + 1) + 1", "math.log(degree + 1)"),
        ("padded(2 / math.pi", "(2 / math.pi"),
        ("(horizon + 1)", "horizon"),
        ("wiring.step_degrees[control] * ", ""),
        ("4 * len(wiring.start)", "len(wiring.start)"),
        ("4 * len(wiring.start)", "4"),
        (" * horizon / np.expm1(s)", " / np.expm1(s)"),
        (" / np.expm1(s)", ""),
        (" + full * np.log(np.cosh(s))", ""),
        ("(needed, 2 * _TRUNCATION)", "(needed, 0.0)"),
        ("ctx.workprec(128)", "ctx.workprec(50)"),
        ("horizon, moving, staying", "horizon, moving, 1 - moving"),
        ("max(error, chunk_error)", "chunk_error"),
        ("max(error, chunk_error)", "error"),
        ("float(np.ptp(energies)) * ", ""),
        ("for _, error in chosen)", "for _, error in chosen[:1])"),
        ("sample_error + truncation", "truncation"),
        ("sample_error + truncation", "sample_error"),
        ("math.prod(norms) * ", ""),
        ("math.prod(norms) * ", "max(norms) * "),
        ("error += gamma(", "error += 0 * gamma("),
        ("len(transform) + 4", "len(transform)"),
        ("spread.sum(axis=tuple(range(axis + 1)))", "spread"),
        (" * math.prod(norms[axis + 1 :])", ""),
        ("padded(error)", "error"),
    ],
    ("boxes", "test_proof_boxes"): [
        (" + self.error)", ")"),
        (" + rounding + self.error", " + self.error"),
        ("high_orders + ", ""),
        ("padded(1) * ", ""),
        ("np.abs(matrix).max(axis=0)", "np.ones(matrix.shape[1])"),
        (" * len(self.axes) + 2", " + 2"),
        ("(_BERNSTEIN_DEGREE + 3)", "1"),
        ("highest + margin", "highest"),
        ("at_corners.max(axis=1) - margin", "at_corners.max(axis=1)"),
        ("at_corners.max(axis=1) - margin", "highest - margin"),
        ("parents.error + rounding", "parents.error"),
        ("parents.error + rounding", "rounding"),
        ("gamma(terms + 2)", "gamma(2)"),
        ("gamma(terms + 2)", "gamma(terms)"),
        ("np.abs(upper).sum(axis=0)", "np.ones(terms)"),
        ("error + tails[:, terms]", "error"),
        ("error + tails[:, terms]", "self.error + tails[:, terms]"),
        ("error + tails[:, terms]", "error + mass[:, terms]"),
    ],
    ("branch_and_bound", "test_proof_boxes"): [
        (" - known_error", ""),
        ("float(known[0]) + known_error", "float(known[0])"),
        ("np.array([error])", "np.zeros(1)"),
        ("float(bounds.lower.max())", "float(bounds.upper.max())"),
        ("bounds.upper >= floor - tie", "bounds.upper >= floor"),
        ("every.upper >= floor - tie", "every.upper >= floor"),
        ("done = alive & ~cut", "done = alive & ~cut & ~is_loose"),
        ("float(every.upper.max())", "floor"),
    ],
    ("crossover", "test_crossover_proof"): [
        ("(energy[j] - mean_energy)", "energy[j]"),
        ("comb(i, j), comb(degree, j)", "comb(i, j), 1"),
        ("(right - left) * X,", "(right - left) * X / 2,"),
        ("(top - bottom) * X_PRIME", "(top - bottom) * X_PRIME / 2"),
        (".entries()) <= 0", ".entries()) < 0"),
        ("if min((along_x", "if max((along_x"),
        ("rectangle._replace(right=middle), ", ""),
        (", rectangle._replace(left=middle)", ""),
        ("rectangle._replace(top=middle), ", ""),
        (", rectangle._replace(bottom=middle)", ""),
        ("            return True\n    return False", "            return True\n    return True"),
        ("all(0 <= control <= 1 for control in policy) and ", ""),
        ("beats(j_low, first, loses_at_low)", "True"),
        ("beats(j_high, second, loses_at_high)", "True"),
        ("beats(j_high, first, Rectangle(left, right))", "True"),
        *((f"if box.{side}", "if False") for side in ("left > 0", "right < 1", "bottom > 0")),
        ("if box.top < 1", "if False"),
        ("for j in (j_low, j_high):", "for j in (j_low,):"),
        ("for j in (j_low, j_high):", "for j in (j_high,):"),
        ("is_positive(-j_xx, box) and ", ""),
        (" and is_positive(determinant, box)", ""),
        (" - j.derivative(0).derivative(1) ** 2", ""),
        ("for j in (j_low, j_high))", "for j in (j_low,))"),
    ],
    ("qutrit", "test_qutrit_proof"): [
        ("arb(span[0]).union(arb(span[1]))", "arb(span[0])"),
        ("6 * share < 1", "5 * share < 1"),
        ("5 * share * (1 - u) < u", "4 * share * (1 - u) < u"),
        (" + at.b * k", ""),
        ("at.a * t * s + ", ""),
        ("mu * t > 3 and ", ""),
        (" - at.kappa.upper().max(0).sqrt()", ""),
        ("abs(at.stationary) * (1 + t / 2) + ", ""),
        ("abs(at.a) + ", ""),
        (" + abs(at.b) * t", ""),
        ("ball((t, t + step))", "arb(t)"),
        ("t += step", "t += 2 * step"),
        ("_LEAST_U = 1 / 32", "_LEAST_U = 1 / 8"),
        ("return (span[0], middle), (middle, span[1])", "return ((span[0], middle),)"),
        ("return (span[0], middle), (middle, span[1])", "return ((middle, span[1]),)"),
        ('arb("1.51") / 4', 'arb("1.52") / 4'),
        ("arb(0)), 1 / arb.const_e()", "arb(0)), 2 / arb.const_e()"),
        ("> (1 + arb(eps)) / 4", "> 0.375"),
    ],
}


def tests_fail(source: Path, tests: str) -> bool:
    command = [sys.executable, "-B", "-m", "pytest", "-qx", "--noconftest", TESTS / f"{tests}.py"]
    environment = {**os.environ, "PYTHONPATH": str(source), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    status = subprocess.run(command, env=environment, capture_output=True).returncode
    if status not in (0, 1):
        raise SystemExit(f"{tests} did not run: pytest's status is {status}")
    return status == 1


def unnoticed(source: Path, module: str, tests: str) -> list[str]:
    [path] = (path for folder in FOLDERS for path in source.glob(f"qrlab/{folder}/{module}.py"))
    whole, missed = path.read_text(encoding="utf-8"), []
    if tests_fail(source, tests):
        raise SystemExit(f"{tests} fails before anything is broken")
    for old, new in BREAKS[module, tests]:
        if whole.count(old) != 1:
            raise SystemExit(f"{module}.py holds {old!r} {whole.count(old)} times. Update BREAKS")
        path.write_text(whole.replace(old, new), encoding="utf-8")
        if not tests_fail(source, tests):
            missed.append(f"`{old}` → `{new}`")
    path.write_text(whole, encoding="utf-8")
    return missed


if __name__ == "__main__":
    chosen = sys.argv[1:] or [module for module, _ in BREAKS]
    with tempfile.TemporaryDirectory() as folder:
        package = Path(qrlab.__file__).parent
        shutil.copytree(package, Path(folder, "qrlab"), ignore=shutil.ignore_patterns("*.pyc"))
        results = {key: unnoticed(Path(folder), *key) for key in BREAKS if key[0] in chosen}
    print_table(
        "Deliberate breaks of the proofs.",
        ("module", "breaks", "unnoticed"),
        ((key[0], len(BREAKS[key]), "; ".join(missed) or 0) for key, missed in results.items()),
    )
    sys.exit(any(results.values()))
