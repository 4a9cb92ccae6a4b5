"""A small writer of LLVM IR in which every value is a vector of doubles, one policy a lane."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import count

# A Python int while a loop is unrolled, the name of a register once it is not.
Index = int | str
# These let LLVM drop products with a known zero. Nothing is reordered, so no result changes.
_FOLD_ZEROS = "nnan ninf nsz"


class Function:
    """The text of one function. Variables live on the stack; LLVM moves them to registers."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self.vector = f"<{lanes} x double>"
        self._globals: list[str] = []
        self._variables: list[str] = []
        self._body: list[str] = []
        self._numbers = count()

    def module(self, signature: str) -> str:
        vector = self.vector
        fused = f"declare {vector} @llvm.fmuladd.v{self.lanes}f64({vector}, {vector}, {vector})"
        head = [fused, *self._globals, f"define {signature} {{", *self._variables]
        return "\n".join([*head, *self._body, "}"])

    def do(self, instruction: str) -> None:
        self._body.append(instruction)

    def let(self, expression: str) -> str:
        register = f"%r{next(self._numbers)}"
        self.do(f"{register} = {expression}")
        return register

    def variable(self, kind: str, length: int = 1) -> str:
        register = f"%r{next(self._numbers)}"
        self._variables.append(f"{register} = alloca [{length} x {kind}]")
        return register

    def integer(self, operation: str, left: Index, right: Index) -> str:
        return self.let(f"{operation} i64 {left}, {right}")

    def plus(self, index: Index, offset: int) -> Index:
        return index + offset if isinstance(index, int) else self.integer("add", index, offset)

    def constant(self, value: float) -> str:
        return f"splat (double {value:.1f})"

    def real(self, operation: str, left: str, right: str) -> str:
        flags = "" if operation.startswith("fcmp") else _FOLD_ZEROS
        return self.let(f"{operation} {flags} {self.vector} {left}, {right}")

    def multiply_add(self, left: str, right: str, addend: str | None) -> str:
        if addend is None:
            return self.real("fmul", left, right)
        arguments = ", ".join(f"{self.vector} {value}" for value in (left, right, addend))
        return self.let(
            f"call {_FOLD_ZEROS} {self.vector} @llvm.fmuladd.v{self.lanes}f64({arguments})"
        )

    def total(self, values: Sequence[str]) -> str:
        result = values[0]
        for value in values[1:]:
            result = self.real("fadd", result, value)
        return result

    def gather(self, base: str, offsets: Sequence[str]) -> str:
        """One double for each lane, read at these byte offsets."""
        result = "poison"
        for lane, offset in enumerate(offsets):
            value = self.let(f"load double, ptr {self.at(base, offset)}, align 1")
            result = self.let(f"insertelement {self.vector} {result}, double {value}, i64 {lane}")
        return result

    def at(self, base: str, offset: Index, kind: str = "i8") -> str:
        return self.let(f"getelementptr {kind}, ptr {base}, i64 {offset}")

    def lookup(self, table: Sequence[int], index: Index) -> Index:
        if isinstance(index, int):
            return table[index]
        name = f"@table{len(self._globals)}"
        entries = ", ".join(f"i64 {entry}" for entry in table)
        self._globals.append(f"{name} = private constant [{len(table)} x i64] [{entries}]")
        return self.let(f"load i64, ptr {self.at(name, index, 'i64')}")

    def label(self) -> str:
        return f"block{next(self._numbers)}"

    @contextmanager
    def when(self, condition: str, then_go_to: str | None = None) -> Iterator[None]:
        inside, after = self.label(), self.label()
        self.do(f"br i1 {condition}, label %{inside}, label %{after}\n{inside}:")
        yield
        self.do(f"br label %{then_go_to or after}\n{after}:")

    @contextmanager
    def loop(self, stop: Index, step: int = 1) -> Iterator[str]:
        counter, head = self.variable("i64"), self.label()
        self.do(f"store i64 0, ptr {counter}\nbr label %{head}\n{head}:")
        index = self.let(f"load i64, ptr {counter}")
        with self.when(self.integer("icmp slt", index, stop), then_go_to=head):
            yield index
            self.do(f"store i64 {self.integer('add', index, step)}, ptr {counter}")

    def each(self, stop: int, unrolled: bool) -> Iterator[Index]:
        """A loop that runs now, in Python, or later, in the compiled code."""
        if unrolled or stop <= 1:
            yield from range(stop)
        else:
            with self.loop(stop) as index:
                yield index


class Matrix:
    """A matrix of vectors on the stack."""

    def __init__(self, function: Function, rows: int, columns: int) -> None:
        self.function, self.rows, self.columns = function, rows, columns
        self.base = function.variable(function.vector, rows * columns)

    def rows_from(self, first: Index, rows: int) -> "Matrix":
        view = copy(self)
        view.base, view.rows = self._address(first, 0), rows
        return view

    def _address(self, row: Index, column: Index) -> str:
        f = self.function
        if isinstance(row, int) and isinstance(column, int):
            return f.at(self.base, row * self.columns + column, f.vector)
        offset = f.integer("add", f.integer("mul", row, self.columns), column)
        return f.at(self.base, offset, f.vector)

    def __getitem__(self, index: tuple[Index, Index]) -> str:
        return self.function.let(f"load {self.function.vector}, ptr {self._address(*index)}")

    def __setitem__(self, index: tuple[Index, Index], value: str) -> None:
        self.function.do(f"store {self.function.vector} {value}, ptr {self._address(*index)}")

    def row(self, row: Index) -> list[str]:
        return [self[row, column] for column in range(self.columns)]
