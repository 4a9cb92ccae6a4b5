"""Runs one job from its order: checks what it reads, writes whole files, then the receipt."""

import gc
import hashlib
import json
import logging
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from qrlab.errors import InputError
from qrlab.pipeline.files import hold_lock, write_whole
from qrlab.pipeline.fingerprint import file_hash, module_file, source_hash
from qrlab.pipeline.ledger import read_receipt
from qrlab.pipeline.warm_start import prepare_environment

_RERUN = "Run the same command again"


def _checked_inputs(order: dict[str, Any]) -> dict[str, str]:
    hashes = {}
    for path, (receipt_path, key) in order["expected"].items():
        receipt, hashes[path] = read_receipt(receipt_path), file_hash(path)
        if receipt["key"] != key or receipt["wrote"].get(path) != hashes[path]:
            raise InputError(f"{path} is damaged or out of date. {_RERUN}, with no job left out")
    return hashes


def _read(path: str) -> Any:
    from qrlab.pipeline.tables import read_table

    if not path.endswith(".parquet"):
        return Path(path).read_bytes()
    table = read_table(path)
    # pandas copies `attrs` at every operation, so only what the report needs is kept.
    table.attrs = {"versions": table.attrs["versions"]}
    return table


def _contents(order: dict[str, Any]) -> dict[str, bytes]:
    from qrlab import __version__
    from qrlab.pipeline.tables import library_versions, table_bytes

    module, _, function = order["about"]["entry"].partition(":")
    inputs = {name: _read(path) for name, path in order["inputs"].items()}
    run = getattr(import_module(f"qrlab.{module}"), function)
    arguments = {**({"tables": inputs} if inputs else {}), **order["about"]["settings"]}
    if order["stage"] == "render":
        from qrlab.figures.saving import rendered

        return rendered(lambda: run(**arguments))
    about = {**order["about"], "versions": {"qrlab": __version__, **library_versions()}}
    return {
        name: result.encode() if isinstance(result, str) else table_bytes(result, about)
        for name, result in run(**arguments).items()
    }


def run_order(order: dict[str, Any]) -> None:
    # A job of a killed run may still be alive, and must finish before this one writes.
    with hold_lock(order["name"], f"an earlier {order['name']}"):
        read = _checked_inputs(order)
        contents = _contents(order)
        for module, expected in order["code"].items():
            if source_hash(module_file(module)) != expected:
                raise InputError(f"{module_file(module)} was edited during the build. {_RERUN}")
        wrote = {}
        for name, path in order["outputs"].items():
            write_whole(path, contents[name])
            wrote[path] = hashlib.sha256(contents[name]).hexdigest()
        receipt = {"key": order["key"], "read": read, "wrote": wrote}
        write_whole(order["receipt"], json.dumps(receipt, indent=1, sort_keys=True).encode())


def main(order_file: str) -> int:
    prepare_environment()
    # A job lasts a second or two, and collecting during its imports is a tenth of that.
    gc.set_threshold(200_000)
    logging.getLogger("qrlab").setLevel(logging.ERROR)
    order = json.loads(Path(order_file).read_bytes())
    try:
        if "command" in order:
            module, _, function = order.pop("command").partition(":")
            getattr(import_module(f"qrlab.{module}"), function)(**order)
        else:
            run_order(order)
    except InputError as error:
        print(f"qrlab: {error}", file=sys.stderr)
        return 1
    # Likewise at exit.
    gc.freeze()
    return 0
