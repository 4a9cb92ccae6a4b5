"""The command line's grammar and help. It imports nothing slow."""

import argparse
import re
from typing import Any, NoReturn

from qrlab import __version__
from qrlab.errors import InputError, unknown

_COMMANDS = (
    *("evaluate", "optimise", "crossovers", "limit", "classes", "simulate"),
    *("learn", "circuit", "estimate", "compare", "models", "run"),
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )
        # Otherwise -1e-3 and -3/4 are taken for options.
        self._negative_number_matcher = re.compile(r"-\.?\d|-inf")

    def error(self, message: str) -> NoReturn:
        if match := re.match(r"argument COMMAND: invalid choice: '(.*?)' \(", message):
            message = unknown("command", match[1], _COMMANDS)
        raise InputError(f"{message}. See `{self.prog} --help`")


def _model_command(
    commands: Any, name: str, summary: str, example: str, horizon: bool = True, **more: Any
) -> Any:
    command = commands.add_parser(
        name,
        help=summary,
        description=summary,
        epilog=f"example:\n  qrlab {name} {example}",
        **more,
    )
    command.set_defaults(command=name)
    command.add_argument("model", metavar="MODEL", help="a built-in name or a model file's path")
    if horizon:
        meaning = "the number of steps, such as 8 or 1e6"
        command.add_argument("-N", "--horizon", required=True, metavar="N", help=meaning)
    _assignments(command, "--set", "PARAMETER=VALUE", "set a parameter, such as eps=3/4")
    command.add_argument("--json", action="store_true", help="print JSON alone")
    return command


def _assignments(command: Any, flag: str, shape: str, summary: str) -> None:
    command.add_argument(flag, action="append", default=[], metavar=shape, help=summary)


def _control_options(command: Any) -> None:
    _assignments(
        command, "--at", "CONTROL=VALUE", "a control, sin^2(theta) in [0, 1]; give each one"
    )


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


def _add_experiments(commands: Any, policy: str) -> None:
    summary = "learn a policy from a random start, and give its exact J"
    learn = _model_command(commands, "learn", summary, "qutrit -N 8 --method policy-gradient")
    learn.add_argument(
        "--method",
        default="gradient-ascent",
        help="gradient-ascent (the default), policy-gradient or l-bfgs-b",
    )
    learn.add_argument("--seed", default="0", help="of the start and the episodes (default: 0)")
    _assignments(learn, "--start", "CONTROL=VALUE", "the first policy; give each control")
    learn.add_argument("--updates", help="how many times the policy may change")
    learn.add_argument("--step-size", help="Adam's first step, in radians")
    learn.add_argument("--batch", help="episodes for each update of policy-gradient")

    summary = "write the protocol as an OpenQASM 3 circuit"
    _control_options(_model_command(commands, "circuit", summary, f"{policy} > protocol.qasm"))

    summary = "estimate J from that circuit's measured counts"
    estimate = _model_command(commands, "estimate", summary, f"{policy} --counts counts.json")
    _control_options(estimate)
    estimate.add_argument(
        "--counts", required=True, metavar="FILE", help="Qiskit's get_counts(), as JSON or printed"
    )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="qrlab",
        description="The expected return J of the quantum reinforcement learning models of\n"
        "arXiv:2604.13096, and of your own.",
        epilog="`qrlab COMMAND --help` describes a command. Bad input gives exit status 2.",
    )
    parser.add_argument("--version", action="version", version=f"qrlab {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", dest="command", parser_class=_Parser)
    policy = "qutrit -N 8 --at x=0.3 --at y=0.8 --at z=0.1"

    evaluate = _model_command(commands, "evaluate", "compute J for one policy", policy)
    _policy_options(evaluate)
    evaluate.add_argument(
        "--method", help="transfer (the default), classes, closed-form, brute-force or exact"
    )

    summary = "find the best policies, with a proved bound on J"
    optimise = _model_command(commands, "optimise", summary, "qutrit -N 30", aliases=["optimize"])
    optimise.add_argument("--no-certify", action="store_true", help="search without the proof")
    _effort_option(optimise)

    summary = "find the parameter values at which the best policy jumps"
    example = "four-level -N 8 --set eps_prime=1 --vary eps --between 2 3"
    crossovers = _model_command(commands, "crossovers", summary, example)
    crossovers.add_argument("--vary", required=True, metavar="PARAMETER", help="what to vary")
    crossovers.add_argument(
        "--between", required=True, nargs=2, metavar=("LOW", "HIGH"), help="the range to search"
    )
    _effort_option(crossovers)

    summary = "find the best J as N grows without end, and how the controls scale"
    _model_command(commands, "limit", summary, "qutrit --set eps=2", horizon=False)

    summary = "list the trajectory classes and their multiplicities"
    classes = _model_command(commands, "classes", summary, "four-level -N 5")
    _assignments(classes, "--at", "CONTROL=VALUE", "a policy, to add each class's contribution")

    simulate = _model_command(commands, "simulate", "estimate J by running the protocol", policy)
    _policy_options(simulate)
    simulate.add_argument("--episodes", default="100000", help="how many (default: 100000)")
    simulate.add_argument("--seed", default="0", help="of the random numbers (default: 0)")

    _add_experiments(commands, policy)

    compare = commands.add_parser(
        "compare",
        help="list the differences between two folders of tables",
        description="List the differences between two folders of tables, with the tolerances of\n"
        "`verify`. The exit status is 0 if they agree, and 1 if not.",
        epilog="example:\n  qrlab compare results/tables results/reference",
    )
    compare.add_argument("a", metavar="A", help="a folder of tables, such as results/tables")
    compare.add_argument("b", metavar="B", help="another, or a snapshot")
    compare.add_argument("--json", action="store_true", help="print JSON alone")

    models = commands.add_parser("models", help="list the built-in models")
    models.add_argument("--json", action="store_true", help="print JSON alone")

    run = commands.add_parser(
        "run",
        help="build every figure and table, and the report",
        usage="qrlab run [--directory DIR] [TARGET ...] [snakemake arguments]",
        description="Build the whole paper into results/. If the folder has no config.yaml, an\n"
        "editable one is put there.",
        epilog="targets:\n  all (the default), tables, figures, fig01 ... fig10, table1, claims,\n"
        "  studies, verify, snapshot, archive\n\n"
        "Other arguments go to Snakemake, such as --dry-run, --cores 1,\n"
        "--configfile more.yaml or --config 'fig07={horizon: 12}'.",
    )
    run.add_argument("-d", "--directory", default=".", metavar="DIR", help="the folder to work in")
    return parser
