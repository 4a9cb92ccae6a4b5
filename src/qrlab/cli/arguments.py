"""The command line's grammar and help. It imports nothing slow.

A new command needs a function here, a line in `_COMMANDS`, and a line in commands.py.
"""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from qrlab import __version__
from qrlab.errors import InputError, unknown

_ONE_HORIZON = "the number of steps, such as 8 or 1e6"
_HORIZONS = f"{_ONE_HORIZON}; or several, such as 2..30 or 4,8,16"
_EACH_CONTROL = "a control, sin^2(theta) in [0, 1]; give each one"
_EXAMPLE_POLICY = "qutrit -N 8 --at x=0.3 --at y=0.8 --at z=0.1"
_OPTIMISE_ALIASES = ["optimize"]
# argparse takes -1e-3 and -3/4 for options. So it is given such words behind a mark, which is the
# one character that no argument of a process can hold.
_NEGATIVE_NUMBER = re.compile(r"-\.?\d|-inf")
_VALUE_MARK = "\0"


class _Parser(argparse.ArgumentParser):
    """A parser that raises InputError in place of exiting."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )

    def error(self, message: str) -> NoReturn:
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


def _add_evaluate(commands: Any) -> None:
    summary = "compute J for one policy"
    command = _model_command(commands, "evaluate", summary, _EXAMPLE_POLICY)
    _policy_options(command)
    command.add_argument(
        "--method", help="transfer (the default), classes, closed-form, brute-force or exact"
    )


def _add_optimise(commands: Any) -> None:
    summary = "find the best policies, with a proved bound on J"
    command = _model_command(
        commands, "optimise", summary, "qutrit -N 30", _HORIZONS, aliases=_OPTIMISE_ALIASES
    )
    command.add_argument("--no-certify", action="store_true", help="search without the proof")
    _effort_option(command)


def _add_plot(commands: Any) -> None:
    summary = "draw the landscape of J, or the optimum against N or parameters"
    command = _model_command(
        commands, "plot", summary, "qutrit -N 8 --output qutrit.png", _HORIZONS
    )
    command.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .png, .pdf or .svg file to write"
    )
    command.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="PARAMETER",
        help="sweep this parameter; give two for a phase diagram",
    )
    command.add_argument(
        "--between",
        action="append",
        default=[],
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="the range of each --vary, in the same order",
    )


def _add_crossovers(commands: Any) -> None:
    summary = "find the parameter values at which the best policy jumps"
    example = "four-level -N 8 --set eps_prime=1 --vary eps --between 2 3"
    command = _model_command(commands, "crossovers", summary, example)
    command.add_argument("--vary", required=True, metavar="PARAMETER", help="what to vary")
    command.add_argument(
        "--between", required=True, nargs=2, metavar=("LOW", "HIGH"), help="the range to search"
    )
    _effort_option(command)


def _add_limit(commands: Any) -> None:
    summary = "find the best J as N grows without end, and how the controls scale"
    _model_command(commands, "limit", summary, "qutrit --set eps=2", horizon="")


def _add_classes(commands: Any) -> None:
    summary = "list the trajectory classes and their multiplicities"
    command = _model_command(commands, "classes", summary, "four-level -N 5")
    _control_options(command, "a policy, to add each class's contribution")


def _add_simulate(commands: Any) -> None:
    summary = "estimate J by running the protocol"
    command = _model_command(commands, "simulate", summary, _EXAMPLE_POLICY)
    _policy_options(command)
    command.add_argument("--episodes", default="100000", help="how many (default: 100000)")
    command.add_argument("--seed", default="0", help="of the random numbers (default: 0)")


def _add_learn(commands: Any) -> None:
    summary = "learn a policy from a random start, and give its exact J"
    command = _model_command(commands, "learn", summary, "qutrit -N 8 --method policy-gradient")
    command.add_argument(
        "--method",
        default="gradient-ascent",
        help="gradient-ascent (the default), policy-gradient or l-bfgs-b",
    )
    command.add_argument("--seed", default="0", help="of the start and the episodes (default: 0)")
    _assignment_option(command, "--start", "CONTROL=VALUE", "the first policy; give each control")
    command.add_argument("--updates", help="how many times the policy may change")
    command.add_argument("--step-size", help="Adam's first step, in radians")
    command.add_argument("--batch", help="episodes for each update of policy-gradient")


def _add_circuit(commands: Any) -> None:
    summary = "write the protocol as an OpenQASM 3 circuit"
    command = _model_command(commands, "circuit", summary, f"{_EXAMPLE_POLICY} > protocol.qasm")
    _control_options(command)
    command.add_argument(
        "--no-blocks", action="store_true", help="give each gate its own `if`, as Cirq needs"
    )


def _add_estimate(commands: Any) -> None:
    summary = "estimate J from that circuit's measured counts"
    example = f"{_EXAMPLE_POLICY} --counts counts.json"
    command = _model_command(commands, "estimate", summary, example)
    _control_options(command)
    command.add_argument(
        "--counts", required=True, metavar="FILE", help="the counts, as JSON, a printed dict or CSV"
    )
    command.add_argument(
        "--bit-order",
        default="qiskit",
        help="qiskit (the default), or forward if a key starts with the first bit measured",
    )


def _add_compare(commands: Any) -> None:
    command = commands.add_parser(
        "compare",
        help="list the differences between two folders of tables",
        description="List the differences between two folders of tables, with the tolerances of\n"
        "`verify`. The exit status is 0 if they agree, and 1 if not.",
        epilog="example:\n  qrlab compare results/tables results/reference",
    )
    command.add_argument("a", metavar="A", help="a folder of tables, such as results/tables")
    command.add_argument("b", metavar="B", help="another, or a snapshot")
    _json_option(command)


def _add_models(commands: Any) -> None:
    command = commands.add_parser("models", help="list the built-in models")
    _json_option(command)


def _add_run(commands: Any) -> None:
    command = commands.add_parser(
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
    command.add_argument(
        "-d", "--directory", default=".", metavar="DIR", help="the folder to work in"
    )


# In the order of `qrlab --help`.
_COMMANDS = {
    "evaluate": _add_evaluate,
    "optimise": _add_optimise,
    "plot": _add_plot,
    "crossovers": _add_crossovers,
    "limit": _add_limit,
    "classes": _add_classes,
    "simulate": _add_simulate,
    "learn": _add_learn,
    "circuit": _add_circuit,
    "estimate": _add_estimate,
    "compare": _add_compare,
    "models": _add_models,
    "run": _add_run,
}


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="qrlab",
        description="The expected return J of the quantum reinforcement learning models of\n"
        "arXiv:2604.13096, and of your own.",
        epilog="`qrlab COMMAND --help` describes a command. Bad input gives exit status 2.",
    )
    parser.add_argument("--version", action="version", version=f"qrlab {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", dest="command", parser_class=_Parser)
    for add_command in _COMMANDS.values():
        add_command(commands)
    return parser


def _unmarked(value: Any) -> Any:
    if isinstance(value, list):
        return [_unmarked(item) for item in value]
    return value.removeprefix(_VALUE_MARK) if isinstance(value, str) else value


def parse(
    parser: argparse.ArgumentParser, words: Sequence[str]
) -> tuple[argparse.Namespace, list[str]]:
    """The arguments, and the words that the parser does not know."""
    marked = [_VALUE_MARK + word if _NEGATIVE_NUMBER.match(word) else word for word in words]
    try:
        arguments, others = parser.parse_known_args(marked)
    except InputError:
        # No option before the command takes a value, so the command is the first other word.
        command = next((word for word in marked if not word.startswith("-")), None)
        if command is not None and command not in (*_COMMANDS, *_OPTIMISE_ALIASES):
            parser.error(unknown("command", _unmarked(command), _COMMANDS))
        raise
    values = {name: _unmarked(value) for name, value in vars(arguments).items()}
    return argparse.Namespace(**values), _unmarked(others)
