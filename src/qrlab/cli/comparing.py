"""The command that compares two folders of tables."""

from argparse import Namespace
from dataclasses import asdict

from qrlab.cli.printing import Answer, Rows

# Longer cells, such as a claim's wording, are cut in the readable table of `compare`.
_LONGEST_CELL = 40


def _cell(value: object) -> object:
    is_long = isinstance(value, str) and len(value) > _LONGEST_CELL
    return f"{str(value)[:_LONGEST_CELL]}…" if is_long else "empty" if value is None else value


def compare(arguments: Namespace) -> Answer:
    from qrlab.pipeline import table_folders

    count, found, left_out = table_folders.compare(arguments.a, arguments.b)
    listed = [asdict(each) for each in found]
    data = {"agree": not found, "tables": count, "differences": listed, "left_out": left_out}
    skipped = table_folders.left_out_lines(left_out)
    if not found:
        return Answer(data, remark=f"{skipped}All {count} tables agree.")
    whole: Rows = [(each.table, each.what) for each in found if not each.rows]
    cells: Rows = [
        (each.table, each.column, each.count, each.rows[0], _cell(each.a[0]), _cell(each.b[0]))
        for each in found
        if each.rows
    ]
    heading = ("table", "column", "rows that differ", "first row", "A", "B")
    remark = f"{skipped}{len({each.table for each in found})} of {count} tables differ."
    return Answer(data, [whole, [heading, *cells] if cells else []], remark, status=1)
