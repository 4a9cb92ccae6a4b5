"""Arithmetic, loops and arrays on top of llvmlite's IR builder, so that a kernel reads as Python.

A real number is a vector of doubles, one policy a lane. No operation is reordered.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partialmethod
from typing import Any, Self, TypeAlias

from llvmlite import ir

INTEGER = ir.IntType(64)
DOUBLE = ir.DoubleType()
POINTER = ir.PointerType()
FUNCTION_NAME = "kernel"

# A Python number while it is known, and a Value once only the running code knows it.
Number: TypeAlias = "Value | float"


def _equals(number: Number, constant: int) -> bool:
    return not isinstance(number, Value) and number == constant


@dataclass(frozen=True, eq=False)
class Value:
    """An integer or a vector of doubles. Sums and products with a known 0 or 1 write no code."""

    builder: Any
    llvm_value: Any

    def _apply(self, on_integers: str, on_reals: str, left: Number, right: Number) -> "Value":
        kind = self.llvm_value.type
        write = getattr(self.builder, on_integers if kind is INTEGER else on_reals)
        return Value(self.builder, write(_as_llvm(left, kind), _as_llvm(right, kind)))

    def __add__(self, other: Number) -> "Value":
        return self if _equals(other, 0) else self._apply("add", "fadd", self, other)

    def __sub__(self, other: Number) -> "Value":
        return self if _equals(other, 0) else self._apply("sub", "fsub", self, other)

    def __rsub__(self, other: Number) -> "Value":
        return self._apply("sub", "fsub", other, self)

    def __mul__(self, other: Number) -> Number:
        if _equals(other, 0):
            return 0
        return self if _equals(other, 1) else self._apply("mul", "fmul", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __and__(self, other: Number) -> "Value":
        return self._apply("and_", "and_", self, other)

    def __rshift__(self, other: Number) -> "Value":
        return self._apply("lshr", "lshr", self, other)

    def __lshift__(self, other: Number) -> "Value":
        return self._apply("shl", "shl", self, other)

    def __mod__(self, other: Number) -> "Value":
        return self._apply("urem", "frem", self, other)

    def compared(self, relation: str, other: Number) -> "Value":
        """`relation` is "==", "<" and so on. Reals are compared lane by lane."""
        kind = self.llvm_value.type
        write = self.builder.icmp_signed if kind is INTEGER else self.builder.fcmp_ordered
        return Value(self.builder, write(relation, self.llvm_value, _as_llvm(other, kind)))

    def select(self, if_true: "Value", if_false: Number) -> "Value":
        """As `np.where(self, if_true, if_false)`."""
        other = _as_llvm(if_false, if_true.llvm_value.type)
        return Value(self.builder, self.builder.select(self.llvm_value, if_true.llvm_value, other))


def _as_llvm(number: Number, kind: Any) -> Any:
    if isinstance(number, Value):
        return number.llvm_value
    return ir.Constant(kind, [number] * kind.count if isinstance(kind, ir.VectorType) else number)


@dataclass(frozen=True)
class Array:
    """Memory. Strides count entries of the type `kind`."""

    builder: Any
    address: Any
    kind: Any
    strides: tuple[Number, ...] = (1,)
    alignment: int | None = None

    def shifted(self, entries: Number) -> Self:
        if _equals(entries, 0):
            return self
        offset = [_as_llvm(entries, INTEGER)]
        return replace(self, address=self.builder.gep(self.address, offset, source_etype=self.kind))

    def shaped(self, *strides: Number) -> Self:
        return replace(self, strides=strides)

    def starting_at(self, index: "Number | tuple[Number, ...]") -> Self:
        indices = index if isinstance(index, tuple) else (index,)
        return self.shifted(sum(i * s for i, s in zip(indices, self.strides, strict=True)))

    def __getitem__(self, index: "Number | tuple[Number, ...]") -> Value:
        loaded = self.builder.load(
            self.starting_at(index).address, typ=self.kind, align=self.alignment
        )
        return Value(self.builder, loaded)

    def __setitem__(self, index: "Number | tuple[Number, ...]", value: Number) -> None:
        self.builder.store(
            _as_llvm(value, self.kind), self.starting_at(index).address, align=self.alignment
        )


class Variable:
    """A value that a loop or a branch may change. LLVM keeps it in a register."""

    def __init__(self, builder: Any, kind: Any, initial: Number) -> None:
        with builder.goto_entry_block():
            self._cell = Array(builder, builder.alloca(kind), kind)
        self._cell[0] = initial

    def get(self) -> Value:
        return self._cell[0]

    def set(self, value: Number) -> None:
        self._cell[0] = value


class _FusingBuilder(ir.IRBuilder):  # type: ignore[misc]
    """Allows LLVM to round a product and the sum that takes it as one operation."""

    fadd = partialmethod(ir.IRBuilder.fadd, flags=["contract"])
    fsub = partialmethod(ir.IRBuilder.fsub, flags=["contract"])
    fmul = partialmethod(ir.IRBuilder.fmul, flags=["contract"])


class Function:
    """One function that returns an integer, in a module of its own."""

    def __init__(self, arguments: Mapping[str, Any], lanes: int, fused: bool) -> None:
        self.module = ir.Module()
        self.lanes = lanes
        self.real = ir.VectorType(DOUBLE, lanes)
        signature = ir.FunctionType(INTEGER, list(arguments.values()))
        function = ir.Function(self.module, signature, FUNCTION_NAME)
        self._arguments = dict(zip(arguments, function.args, strict=True))
        builder_type = _FusingBuilder if fused else ir.IRBuilder
        # The entry block holds only the allocations.
        self.builder = builder_type(function.append_basic_block())
        body = function.append_basic_block()
        self.builder.branch(body)
        self.builder.position_at_end(body)

    def argument(self, name: str) -> Value:
        return Value(self.builder, self._arguments[name])

    def array(self, name: str, kind: Any, *strides: Number) -> Array:
        """The memory that an argument points to."""
        return Array(self.builder, self._arguments[name], kind, strides or (1,), alignment=8)

    def variable(self, initial: Number = 0, kind: Any = None) -> Variable:
        return Variable(self.builder, kind or self.real, initial)

    def scratch(self, length: int) -> Array:
        """Real numbers on the stack."""
        with self.builder.goto_entry_block():
            typed = self.builder.alloca(self.real, length)
            return Array(self.builder, self.builder.bitcast(typed, POINTER), self.real)

    def constant(self, real: Number) -> Value:
        """As a Value, a known number takes part in arithmetic like any other."""
        return Value(self.builder, _as_llvm(real, self.real))

    def integer(self, known: int) -> Value:
        return Value(self.builder, INTEGER(known))

    def vector(self, doubles: Sequence[Value]) -> Value:
        """A real number from a double for each lane."""
        vector = ir.Constant(self.real, ir.Undefined)
        for lane, double in enumerate(doubles):
            vector = self.builder.insert_element(vector, double.llvm_value, INTEGER(lane))
        return Value(self.builder, vector)

    def broadcast(self, double: Value) -> Value:
        """The same double in every lane."""
        return self.vector([double] * self.lanes)

    def lanes_of(self, real: Number) -> list[Value]:
        vector = _as_llvm(real, self.real)
        extract = self.builder.extract_element
        return [Value(self.builder, extract(vector, INTEGER(lane))) for lane in range(self.lanes)]

    def when(self, condition: Value) -> AbstractContextManager[object]:
        """`with f.when(condition)` writes an `if`."""
        branch: AbstractContextManager[object] = self.builder.if_then(condition.llvm_value)
        return branch

    def loop(self, stop: Number, step: int = 1) -> Iterator[Value]:
        """`for index in f.loop(stop)` runs once in Python, and writes a loop."""
        builder = self.builder
        before = builder.block
        head, body, after = (builder.append_basic_block() for _ in range(3))
        builder.branch(head)
        builder.position_at_end(head)
        index = Value(builder, builder.phi(INTEGER))
        index.llvm_value.add_incoming(INTEGER(0), before)
        builder.cbranch(index.compared("<", stop).llvm_value, body, after)
        builder.position_at_end(body)
        yield index
        index.llvm_value.add_incoming((index + step).llvm_value, builder.block)
        builder.branch(head)
        builder.position_at_end(after)

    def finish(self, result: Number) -> Any:
        self.builder.ret(_as_llvm(result, INTEGER))
        return self.module
