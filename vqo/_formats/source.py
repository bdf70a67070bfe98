"""A circuit that is yet to be read, either flat or with its definitions and loops as blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from vqo._collection import without_collection
from vqo._errors import InputError
from vqo._files import PathLike
from vqo._formats.tape import Detail, Tape
from vqo.circuit import Block, Circuit
from vqo.circuit._limits import MAX_GATES, MAX_QUBITS, OversizeError

_WHOLE = "main"


@dataclass(frozen=True)
class Declarations:
    """All that a reader finds but the gates. The fields are as in a Circuit without helpers.

    `rewrite` turns the format's idioms into our gates, which takes the flat circuit.
    """

    qubits: int
    bits: int = 0
    registers: Mapping[str, Sequence[int]] = field(default_factory=dict)
    labels: tuple[int, ...] | None = None
    phaseless: frozenset[int] = frozenset()
    starts_at_zero: frozenset[int] = frozenset()
    rewrite: Callable[[Circuit], Circuit] | None = None


@dataclass(frozen=True)
class Source:
    read: Callable[[Tape], Declarations]
    file: PathLike | None = None

    def circuit(self) -> Circuit:
        return self._flat

    def with_lines(self) -> Circuit:
        """Read again, so that its table has the line of each gate."""
        return self._circuit(Detail.LINES)

    def block(self) -> Block:
        """Its definitions, loops and subroutines are blocks, and the whole is called `main`."""
        return self._nested

    def countable(self) -> Circuit | Block:
        """Flat where the limit allows it, since only then are the depths exact."""
        try:
            return self._flat
        except OversizeError:
            return self._nested

    @cached_property
    def _flat(self) -> Circuit:
        return self._circuit(Detail.GATES)

    def _circuit(self, detail: Detail) -> Circuit:
        tape = Tape(detail)
        with blaming(self.file), without_collection():
            declared = self.read(tape)
            table = tape.table(declared.qubits)
        added, labels = tape.helpers, declared.labels
        helpers = range(declared.qubits, declared.qubits + added)
        registers = {
            name: tuple(wire + added if wire >= declared.qubits else wire for wire in wires)
            for name, wires in declared.registers.items()
        }
        circuit = Circuit(
            declared.qubits + added,
            table,
            declared.bits,
            registers,
            _labels=labels and (*labels, *range(MAX_QUBITS, MAX_QUBITS + added)),
            _phaseless=declared.phaseless,
            _starts_at_zero=declared.starts_at_zero.union(helpers),
            _helpers=added,
        )
        return declared.rewrite(circuit) if declared.rewrite else circuit

    @cached_property
    def _nested(self) -> Block:
        tape = Tape(Detail.BLOCKS)
        with blaming(self.file), without_collection():
            declared = self.read(tape)
            block = tape.block(declared.qubits, _WHOLE)
        if declared.rewrite and block.size <= MAX_GATES:
            flat = self._flat
            return Block(_WHOLE, flat.qubits, [flat], flat.bits, _helpers=flat._helpers)
        return Block(_WHOLE, block.qubits, block.steps, declared.bits, _helpers=tape.helpers)


@contextmanager
def blaming(
    file: PathLike | None = None, line: Callable[[], int | None] = lambda: None
) -> Iterator[None]:
    """Whatever the input makes go wrong inside comes out as one InputError, with its place."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.cause, file or error.file, error.line or line()) from None
    except ZeroDivisionError:
        raise InputError("an expression divides by zero", file, line()) from None
    except (OverflowError, ValueError):
        raise InputError("an expression is not a finite real number", file, line()) from None
    except RecursionError:
        cause = "definitions, branches and expressions together are nested past the limit"
        raise InputError(cause, file, line()) from None
