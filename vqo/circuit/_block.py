"""Circuits made of named parts, each of which is held once however often it is called."""

from __future__ import annotations

import hashlib
import operator
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vqo._errors import InputError
from vqo.circuit._circuit import ARGUMENT, COLUMNS, CONDITION, UNUSED, Circuit, Condition, Table
from vqo.circuit._edits import rows_with_angles
from vqo.circuit._gates import WITH_BIT, Angle
from vqo.circuit._limits import check_gates


@dataclass(frozen=True, slots=True)
class Call:
    """`block` on these of its caller's qubits and classical bits, so many times in a row.

    Without `bits`, the block uses the caller's bits of the same numbers. Only a block that has no
    bits takes a `condition`.
    """

    block: Block
    qubits: Sequence[int]
    times: int = 1
    bits: Sequence[int] | None = None
    condition: Condition | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.block, Block):
            raise InputError(f"a Call takes a Block, not {type(self.block).__name__}")
        name = self.block.name
        try:
            qubits = _frozen(self.qubits)
            bits = _frozen((range(self.block.bits) or ()) if self.bits is None else self.bits)
            times = operator.index(self.times)
        except TypeError:
            raise InputError(f"a call of {name} takes whole numbers") from None
        for kind, wires, size in (
            ("qubits", qubits, self.block.qubits),
            ("bits", bits, self.block.bits),
        ):
            distinct = len(wires) if isinstance(wires, range) else len(set(wires))
            if not len(wires) == distinct == size:
                raise InputError(f"{name} takes {size} different {kind}, not {distinct}")
        if times < 0:
            raise InputError(f"{name} cannot be called {times} times")
        if self.condition is not None and (bits or self.condition.value not in (0, 1)):
            raise InputError(f"a call of {name} takes a condition of 0 or 1, if it has no bits")
        for attribute, value in (("qubits", qubits), ("bits", bits), ("times", times)):
            object.__setattr__(self, attribute, value)


def _frozen(wires: Sequence[int]) -> Sequence[int]:
    return wires if isinstance(wires, range) else tuple(map(operator.index, wires))


def _within(wires: Sequence[int], size: int) -> bool:
    ends = (wires[0], wires[-1]) if wires and isinstance(wires, range) else wires
    return not ends or 0 <= min(ends) <= max(ends) < size


@dataclass(frozen=True, eq=False)
class Block:
    """Gates and calls on `qubits` qubits and `bits` classical bits. Equal if its content is.

    A Circuit among the `steps` acts on the block's own wires. With `at_most`, the block stands for
    any that lacks some of its Clifford gates, such as the look-up of another table: it can be
    counted, with `gates` and `cx` as upper bounds, but not flattened.
    """

    name: str
    qubits: int
    steps: Sequence[Circuit | Call] = field(repr=False)
    bits: int = 0
    at_most: bool = False
    _helpers: int = field(default=0, repr=False)  # as in a Circuit
    size: int = field(init=False)  # the length of its flat circuit
    _content: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        steps = tuple(self.steps)
        content = hashlib.sha256(repr((self.name, self.qubits, self.bits, self.at_most)).encode())
        size = 0
        for step in steps:
            self._require_fit(step)
            if isinstance(step, Call):
                size += step.block.size * step.times
                bits = step.bits or ()
                shared = bits == range(len(bits)) or tuple(bits) == tuple(range(len(bits)))
                wiring = (hex(step.times), shared or tuple(bits), step.condition)
                content.update(f"call{wiring}".encode() + step.block._content)
                content.update(array("i", step.qubits))
            else:
                size += step._table.gates
                content.update(f"gates{len(step), step._table.angles}".encode())
                for cells in (step._table.rows, step._table.spans):
                    content.update(
                        b"" if cells is None else np.ascontiguousarray(cells, "<i4").data
                    )
        vars(self).update(steps=steps, size=size, _content=content.digest())

    def _require_fit(self, step: Circuit | Call) -> None:
        if isinstance(step, Call):
            tested = () if step.condition is None else (step.condition.bit,)
            fits = _within(step.qubits, self.qubits) and _within(step.bits or tested, self.bits)
        elif isinstance(step, Circuit):
            fits = step.qubits <= self.qubits and step.bits <= self.bits
        else:
            raise InputError(f"a step of {self.name} is a Circuit or a Call, not {step!r}")
        if not fits:
            what = f"the call of {step.block.name}" if isinstance(step, Call) else "a circuit"
            raise InputError(
                f"{what} does not fit the {self.qubits} qubits and {self.bits} bits of {self.name}"
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Block) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def flattened(self) -> Circuit:
        """Every call replaced by its gates. A circuit past the limit on gates is refused."""
        check_gates(self.size)
        order = callees_first(self)
        last_caller = {callee: block for block in order for callee in _callees(block)}
        flat: dict[Block, Table] = {}
        angles: dict[Angle, int] = {}
        for block in order:
            if block.at_most:
                raise InputError(f"{block.name} stands for many blocks, so it cannot be flattened")
            parts = [
                _placed(flat[step.block], step)
                if isinstance(step, Call)
                else rows_with_angles(step._table, angles)
                for step in acting_steps(block)
            ]
            flat[block] = Table(np.concatenate([np.empty((0, COLUMNS), np.int32), *parts]))
            for callee in _callees(block):
                if last_caller[callee] is block:
                    del flat[callee]
        return Circuit(
            self.qubits, Table(flat[self].rows, tuple(angles)), self.bits, _helpers=self._helpers
        )


def _callees(block: Block) -> dict[Block, None]:
    return {step.block: None for step in acting_steps(block) if isinstance(step, Call)}


def acting_steps(block: Block) -> list[Circuit | Call]:
    """The steps that hold any gate."""
    return [
        step
        for step in block.steps
        if (step.times and step.block.size if isinstance(step, Call) else len(step))
    ]


def callees_first(root: Block) -> list[Block]:
    """Each distinct block that acts in `root`, after all that it calls."""
    order: dict[Block, None] = {}
    stack = [(root, False)]
    while stack:
        block, is_ready = stack.pop()
        if is_ready:
            order[block] = None
        elif block not in order:
            stack += [(block, True), *((callee, False) for callee in reversed(_callees(block)))]
    return list(order)


def _placed(callee: Table, call: Call) -> NDArray[np.int32]:
    table = callee.moved(call.qubits)
    if call.condition is not None:
        table.conditions[:] = 2 * call.condition.bit + call.condition.value
    elif call.bits and call.bits != range(len(call.bits)):
        bits = np.array(call.bits, np.int32)
        writing, tested = table.among(WITH_BIT), table.conditions != UNUSED
        table.rows[writing, ARGUMENT] = bits[table.arguments[writing]]
        tests = table.conditions[tested]
        table.rows[tested, CONDITION] = 2 * bits[tests >> 1] + (tests & 1)
    return table.rows if call.times == 1 else np.tile(table.rows, (call.times, 1))
