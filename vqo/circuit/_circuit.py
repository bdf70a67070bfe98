"""The gate list that every reader, optimizer, simulator and counter shares."""

from __future__ import annotations

import hashlib
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vqo._errors import InputError
from vqo.circuit._gates import GATES, NOT_UNITARY, WITH_ANGLE, Angle, Gate

UNUSED = -1
# The columns of a table. Three qubits start at OPERANDS. ARGUMENT is an index into the angles, or
# the classical bit that is written. CONDITION is twice a bit, plus the value that it must have.
KIND, OPERANDS, ARGUMENT, CONDITION, COLUMNS = 0, 1, 4, 5, 6
_ROWS_AT_ONCE = 1024


def step_in(column: int) -> int:
    """From one qubit or classical bit to the next."""
    return 2 if column == CONDITION else 1


class Condition(NamedTuple):
    """The gate acts only when this classical bit has this value."""

    bit: int
    value: int = 1


class Operation(NamedTuple):
    """One gate. Its target is the last of `qubits`; `bit` is the classical bit that it writes."""

    gate: Gate
    qubits: tuple[int, ...]
    angle: Angle | None = None
    bit: int | None = None
    condition: Condition | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """One row per gate, for compiled code. Cells that a gate does not need hold UNUSED."""

    rows: NDArray[np.int32]
    angles: tuple[Angle, ...] = ()
    # Only in a Block that is `at_most`, which is counted and never run. For each row: how many
    # Clifford gates it stands for, and the column whose qubit or bit counts up through them.
    spans: NDArray[np.int32] | None = None
    # What a file says beside its gates. Neither is an argument, so that a table with other rows
    # never inherits them. `zeros` is where a qubit is 0 or is thrown away: the rows before, and the
    # qubit, in order. `lines` is the line of each row, for a reading that was asked for those.
    zeros: NDArray[np.int64] | None = field(default=None, init=False)
    lines: NDArray[np.int32] | None = field(default=None, init=False)

    def noting(self, zeros: NDArray[np.int64] | None, lines: NDArray[np.int32] | None) -> Table:
        table = Table(self.rows, self.angles)
        vars(table).update(zeros=zeros, lines=lines)
        return table

    @property
    def gates(self) -> int:
        return len(self.rows) if self.spans is None else int(self.spans[:, 0].sum(dtype=np.int64))

    def pieces(self) -> Iterator[NDArray[np.int32]]:
        """A row for each gate, a few at a time if `spans` stand for many."""
        if self.spans is None:
            yield self.rows
            return
        for start in range(0, len(self.rows), _ROWS_AT_ONCE):
            lengths, columns = self.spans[start : start + _ROWS_AT_ONCE].T
            rows = np.repeat(self.rows[start : start + _ROWS_AT_ONCE], lengths, axis=0)
            ends = np.cumsum(lengths)
            for at in np.flatnonzero(lengths > 1).tolist():
                steps = np.arange(lengths[at]) * step_in(columns[at])
                rows[ends[at] - lengths[at] : ends[at], columns[at]] += steps
            yield rows

    def kept(self, mask: NDArray[np.bool_]) -> Table:
        """Some of the rows, with their lines and with every zero in its place among them."""
        zeros = self.zeros
        if zeros is not None:
            kept_before = np.concatenate(([0], np.cumsum(mask)))
            zeros = np.stack((kept_before[zeros[:, 0]], zeros[:, 1]), axis=1)
        lines = None if self.lines is None else self.lines[mask]
        return Table(self.rows[mask], self.angles).noting(zeros, lines)

    def moved(self, qubits: Sequence[int]) -> Table:
        """The same gates, with `qubits[i]` in place of qubit i."""
        rows = self.rows.copy()
        wires = np.array([*qubits, UNUSED], np.int32)  # which indexes the last
        rows[:, OPERANDS:ARGUMENT] = wires[self.operands]
        return Table(rows, self.angles)

    @property
    def kinds(self) -> NDArray[np.int32]:
        return self.rows[:, KIND]

    @property
    def operands(self) -> NDArray[np.int32]:
        return self.rows[:, OPERANDS:ARGUMENT]

    @property
    def arguments(self) -> NDArray[np.int32]:
        return self.rows[:, ARGUMENT]

    @property
    def conditions(self) -> NDArray[np.int32]:
        return self.rows[:, CONDITION]

    def among(self, gates: Iterable[Gate]) -> NDArray[np.bool_]:
        """Which rows hold one of these gates."""
        chosen = np.zeros(len(Gate), np.bool_)
        chosen[list(gates)] = True
        return chosen[self.kinds]

    def tidied(self) -> Table:
        """With only the angles that are used, each once, in the order of their first use."""
        turning = self.among(WITH_ANGLE)
        used, first_uses = np.unique(self.arguments[turning], return_index=True)
        index_of: dict[Angle, int] = {}
        indices = np.zeros(len(self.angles), np.int32)
        for old in used[np.argsort(first_uses)].tolist():
            indices[old] = index_of.setdefault(self.angles[old], len(index_of))
        rows = self.rows.copy()
        rows[turning, ARGUMENT] = indices[self.arguments[turning]]
        return Table(rows, tuple(index_of))

    @property
    def is_unitary(self) -> bool:
        return not self.among(NOT_UNITARY).any() and bool((self.conditions == UNUSED).all())


@dataclass(frozen=True, eq=False)
class Circuit:
    """Gates on `qubits` qubits and `bits` classical bits. Iterate over it for its operations.

    Make one with a CircuitBuilder. Where a port or one of the named `registers` lists a classical
    bit, it has the number `qubits` + its own. Bits that are no input start at 0.
    """

    qubits: int
    _table: Table = field(repr=False)
    bits: int = 0
    registers: Mapping[str, tuple[int, ...]] = field(default_factory=dict, repr=False)
    # The number by which ports name each qubit, if that is not its index: a physical qubit's.
    _labels: tuple[int, ...] | None = field(default=None, repr=False)
    # The bits that control a gate whose global phase a reader may have dropped.
    _phaseless: frozenset[int] = field(default=frozenset(), repr=False)
    # The qubits that its file says start at 0, and its helpers.
    _starts_at_zero: frozenset[int] = field(default=frozenset(), repr=False)
    # How many of its last qubits a reader added, for gates with many controls. They end at 0.
    _helpers: int = field(default=0, repr=False)

    def __len__(self) -> int:
        return len(self._table.rows)

    def __iter__(self) -> Iterator[Operation]:
        records, angles = list(GATES.items()), self._table.angles
        for kind, a, b, c, argument, condition in self._table.rows.tolist():
            gate, record = records[kind]
            yield Operation(
                gate,
                (a, b, c)[: record.arity],
                angles[argument] if record.has_angle else None,
                argument if record.has_bit else None,
                None if condition == UNUSED else Condition(condition >> 1, condition & 1),
            )

    def _digest(self) -> str:
        """Of the gates, in whichever order the table lists their angles."""
        table = self._table.tidied()
        angles = tuple((*angle.turns.as_integer_ratio(), angle.radians) for angle in table.angles)
        content = hashlib.sha256(repr((self.qubits, angles)).encode())
        content.update(table.rows[:, :CONDITION].astype("<i4").tobytes())
        if (table.conditions != UNUSED).any():
            content.update(table.conditions.astype("<i4").tobytes())
        return content.hexdigest()[:16]


class CircuitBuilder:
    """Collects gates into a Circuit."""

    def __init__(self, qubits: int, bits: int = 0) -> None:
        self.qubits, self.bits = qubits, bits
        self._cells = array("i")
        self._angles: dict[Angle, int] = {}

    def __len__(self) -> int:
        return len(self._cells) // COLUMNS

    def add(
        self,
        gate: Gate,
        *qubits: int,
        angle: Angle | None = None,
        bit: int | None = None,
        condition: Condition | None = None,
    ) -> None:
        """`bit` is the classical bit that the gate writes."""
        self._require_fit(Operation(gate, qubits, angle, bit, condition))
        argument = self._angle_index(angle) if angle is not None else UNUSED if bit is None else bit
        test = UNUSED if condition is None else 2 * condition.bit + condition.value
        self._add_row(gate, *qubits, argument=argument, condition=test)

    def extend(self, operations: Iterable[Operation]) -> None:
        for gate, qubits, angle, bit, condition in operations:
            self.add(gate, *qubits, angle=angle, bit=bit, condition=condition)

    def build(self) -> Circuit:
        rows = np.array(self._cells, dtype=np.int32).reshape(-1, COLUMNS)
        return Circuit(self.qubits, Table(rows, tuple(self._angles)), self.bits)

    def _require_fit(self, operation: Operation) -> None:
        gate, qubits, angle, bit, condition = operation
        if not isinstance(gate, Gate):
            raise InputError(f"{gate!r} is not a Gate")
        record = GATES[gate]
        if not len(qubits) == len(set(qubits)) == record.arity:
            raise InputError(f"{gate.name} takes {record.arity} different qubits, not {qubits}")
        if qubits and not 0 <= min(qubits) <= max(qubits) < self.qubits:
            raise InputError(f"{gate.name} is on {qubits}, but there are {self.qubits} qubits")
        if not isinstance(angle, Angle if record.has_angle else type(None)):
            raise InputError(f"{gate.name} takes {'an Angle' if record.has_angle else 'no angle'}")
        if record.has_bit != (bit is not None):
            raise InputError(f"{gate.name} writes {'a' if record.has_bit else 'no'} classical bit")
        for used in (bit, condition and condition.bit):
            if used is not None and not 0 <= used < self.bits:
                raise InputError(f"{gate.name} uses bit {used}, but there are {self.bits} bits")
        if condition and condition.value not in (0, 1):
            raise InputError(f"a condition asks for 0 or 1, not {condition.value}")

    def _angle_index(self, angle: Angle) -> int:
        return self._angles.setdefault(angle, len(self._angles))

    def _add_row(
        self,
        gate: int,
        a: int = UNUSED,
        b: int = UNUSED,
        c: int = UNUSED,
        *,
        argument: int = UNUSED,
        condition: int = UNUSED,
    ) -> None:
        """Unchecked, for generators whose gates fit by construction."""
        self._cells.extend((gate, a, b, c, argument, condition))
