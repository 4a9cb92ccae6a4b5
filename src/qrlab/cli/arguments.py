"""The command line's grammar and help. It imports nothing slow.

Each command but `run` is carried out by the function of its name in commands.py.
"""

import argparse
import re
from typing import Any, NoReturn

from qrlab import __version__
from qrlab.errors import InputError, unknown

_ONE_HORIZON = "the number of steps, such as 8 or 1e6"
_HORIZONS = f"{_ONE_HORIZON}; or several, such as 2..30 or 4,8,16"
_EACH_CONTROL = "a control, sin^2(theta) in [0, 1]; give each one"
_EXAMPLE_POLICY = "qutrit -N 8 --at x=0.3 --at y=0.8 --at z=0.1"


class _Parser(argparse.ArgumentParser):
    """A parser that raises InputError, and reads negative numbers as values."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )
        # Otherwise -1e-3 and -3/4 are taken for options.
        self._negative_number_matcher = re.compile(r"-\.?\d|-inf")

    def error(self, message: str) -> NoReturn:
        if match := re.match(r"argument COMMAND: invalid choice: '(.*?)' \(\w+ from(.*)", message):
            message = unknown("command", match[1], re.findall(r"\b(?!optimize)\w+", match[2]))
        raise InputError(f"{message}. See `{self.prog} --help`")


def _model_command(
    commands: Any,
    name: str,
    summary: str,
    example: str,
    horizon: str = _ONE_HORIZON,
    **options: Any,
) -> Any:
    """Add a command that takes a model, with the options that all such commands share."""
    command = commands.add_parser(
        name,
        help=summary,
        description=summary,
        epilog=f"example:\n  qrlab {name} {example}",
        **options,
    )
    command.set_defaults(command=name)
    command.add_argument("model", metavar="MODEL", help="a built-in name or a model file's path")
    if horizon:
        command.add_argument("-N", "--horizon", required=True, metavar="N", help=horizon)
    _assignment_option(command, "--set", "PARAMETER=VALUE", "set a parameter, such as eps=3/4")
    _json_option(command)
    return command


def _json_option(command: Any) -> None:
    command.add_argument("--json", action="store_true", help="print JSON alone")


def _assignment_option(command: Any, flag: str, shape: str, summary: str) -> None:
    """An option NAME=VALUE that may be repeated."""
    command.add_argument(flag, action="append", default=[], metavar=shape, help=summary)


def _control_options(command: Any, summary: str = _EACH_CONTROL) -> None:
    _assignment_option(command, "--at", "CONTROL=VALUE", summary)


def _policy_options(command: Any) -> None:
    _control_options(command)
    command.add_argument(
        "--unitaries", metavar="FILE", help="instead of --at, a file with a unitary for each level"
    )
    command.add_argument(
        "--repair", action="store_true", help="replace rounded matrices by the nearest unitaries"
    )


def _effort_option(command: Any) -> None:
    command.add_argument(
        "--effort", default="1", help="scales the work of the search and the proof (default: 1)"
    )


def _add_studying(commands: Any) -> None:
    summary = "compute J for one policy"
    evaluate = _model_command(commands, "evaluate", summary, _EXAMPLE_POLICY)
    _policy_options(evaluate)
    evaluate.add_argument(
        "--method", help="transfer (the default), classes, closed-form, brute-force or exact"
    )

    summary = "find the best policies, with a proved bound on J"
    optimise = _model_command(
        commands, "optimise", summary, "qutrit -N 30", _HORIZONS, aliases=["optimize"]
    )
    optimise.add_argument("--no-certify", action="store_true", help="search without the proof")
    _effort_option(optimise)

    summary = "draw the landscape of J for one horizon, or the optimum against several"
    plot = _model_command(commands, "plot", summary, "qutrit -N 8 --output qutrit.png", _HORIZONS)
    plot.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .png, .pdf or .svg file to write"
    )

    summary = "find the parameter values at which the best policy jumps"
    example = "four-level -N 8 --set eps_prime=1 --vary eps --between 2 3"
    crossovers = _model_command(commands, "crossovers", summary, example)
    crossovers.add_argument("--vary", required=True, metavar="PARAMETER", help="what to vary")
    crossovers.add_argument(
        "--between", required=True, nargs=2, metavar=("LOW", "HIGH"), help="the range to search"
    )
    _effort_option(crossovers)

    summary = "find the best J as N grows without end, and how the controls scale"
    _model_command(commands, "limit", summary, "qutrit --set eps=2", horizon="")

    summary = "list the trajectory classes and their multiplicities"
    classes = _model_command(commands, "classes", summary, "four-level -N 5")
    _control_options(classes, "a policy, to add each class's contribution")


def _add_experiments(commands: Any) -> None:
    summary = "estimate J by running the protocol"
    simulate = _model_command(commands, "simulate", summary, _EXAMPLE_POLICY)
    _policy_options(simulate)
    simulate.add_argument("--episodes", default="100000", help="how many (default: 100000)")
    simulate.add_argument("--seed", default="0", help="of the random numbers (default: 0)")

    summary = "learn a policy from a random start, and give its exact J"
    learn = _model_command(commands, "learn", summary, "qutrit -N 8 --method policy-gradient")
    learn.add_argument(
        "--method",
        default="gradient-ascent",
        help="gradient-ascent (the default), policy-gradient or l-bfgs-b",
    )
    learn.add_argument("--seed", default="0", help="of the start and the episodes (default: 0)")
    _assignment_option(learn, "--start", "CONTROL=VALUE", "the first policy; give each control")
    learn.add_argument("--updates", help="how many times the policy may change")
    learn.add_argument("--step-size", help="Adam's first step, in radians")
    learn.add_argument("--batch", help="episodes for each update of policy-gradient")

    summary = "write the protocol as an OpenQASM 3 circuit"
    circuit = _model_command(commands, "circuit", summary, f"{_EXAMPLE_POLICY} > protocol.qasm")
    _control_options(circuit)
    circuit.add_argument(
        "--no-blocks", action="store_true", help="give each gate its own `if`, as Cirq needs"
    )

    summary = "estimate J from that circuit's measured counts"
    example = f"{_EXAMPLE_POLICY} --counts counts.json"
    estimate = _model_command(commands, "estimate", summary, example)
    _control_options(estimate)
    estimate.add_argument(
        "--counts", required=True, metavar="FILE", help="the counts, as JSON, a printed dict or CSV"
    )
    estimate.add_argument(
        "--bit-order",
        default="qiskit",
        help="qiskit (the default), or forward if a key starts with the first bit measured",
    )


def _add_others(commands: Any) -> None:
    compare = commands.add_parser(
        "compare",
        help="list the differences between two folders of tables",
        description="List the differences between two folders of tables, with the tolerances of\n"
        "`verify`. The exit status is 0 if they agree, and 1 if not.",
        epilog="example:\n  qrlab compare results/tables results/reference",
    )
    compare.add_argument("a", metavar="A", help="a folder of tables, such as results/tables")
    compare.add_argument("b", metavar="B", help="another, or a snapshot")
    _json_option(compare)

    models = commands.add_parser("models", help="list the built-in models")
    _json_option(models)

    run = commands.add_parser(
        "run",
        help="build every figure and table, and the report",
        usage="qrlab run [--directory DIR] [TARGET ...] [snakemake arguments]",
        description="Build the whole paper into results/. If the folder has no config.yaml, an\n"
        "editable one is put there.",
        epilog="targets:\n  all (the default), paper, tables, figures, fig01 ... fig10, table1,\n"
        "  claims, studies, verify, snapshot, archive, archive_full\n\n"
        "Other arguments go to Snakemake, such as --dry-run, --cores 1,\n"
        "--configfile more.yaml or --config 'fig07={horizon: 12}'.",
    )
    run.add_argument("-d", "--directory", default=".", metavar="DIR", help="the folder to work in")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="qrlab",
        description="The expected return J of the quantum reinforcement learning models of\n"
        "arXiv:2604.13096, and of your own.",
        epilog="`qrlab COMMAND --help` describes a command. Bad input gives exit status 2.",
    )
    parser.add_argument("--version", action="version", version=f"qrlab {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", dest="command", parser_class=_Parser)
    _add_studying(commands)
    _add_experiments(commands)
    _add_others(commands)
    return parser
