"""The gates of a look-up and of its erasure. A table of a million gates takes milliseconds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vqo.circuit import Circuit, Gate
from vqo.circuit._circuit import COLUMNS, CONDITION, OPERANDS, UNUSED, step_in
from vqo.oqasm._lookup import Lookup
from vqo.oqasm._lookup_shape import Table, depth, erasure_split, products
from vqo.oqasm._lookup_steps import (
    ONE,
    Fan,
    Monomial,
    all_monomials,
    coefficients_of,
    each_monomial,
    picked,
    writes,
)
from vqo.oqasm._lookup_tree import TreeLookup
from vqo.oqasm._lowering.emitter import Emitter
from vqo.oqasm._lowering.tree_bands import cheapest_stops
from vqo.oqasm._steps import Step, StepKind


def lookup_gates(
    lookup: Lookup,
    table: Any,
    inverted: bool,
    measured: bool,
    plain_toffolis: bool,
    writer: Callable[..., Writer] | None = None,
) -> Circuit:
    """With no table, the densest: any other has the same Toffolis, and fewer of the rest.

    A proof gives unknown coefficients for the table, and a `writer` that can take them.
    """
    writer = writer or (_DensestWriter if table is None else Writer)
    if inverted and measured:
        if isinstance(lookup, TreeLookup):
            return _tree_erasure(lookup, table)
        return _erasure(lookup, table, writer)
    events: Iterable[Step | Fan]
    events = lookup.steps(table) if isinstance(lookup, TreeLookup) else writes(lookup, table)
    if inverted:
        events = [e.inverse() if isinstance(e, Step) else e for e in reversed(list(events))]
    out = writer(lookup.qubits, measured, plain_toffolis)
    for event in events:
        if isinstance(event, Fan):
            out.fan(event)
        else:
            out.step(event)
    return out.finish()


def _erasure(lookup: Lookup, table: Table | None, writer: Callable[..., Writer]) -> Circuit:
    """Measures the entry away, in under 2·√entries Toffolis (after Berry et al. 2019).

    An outcome of 1 on an entry's bit leaves the sign (−1)^bit. That bit is a sum of monomials,
    and each is a high one times a low one, so a CZ between those two undoes its share.
    """
    coefficients, entries = coefficients_of(lookup, table), lookup.entries
    low_bits = erasure_split(entries)
    columns, rows = 1 << low_bits, -(-entries >> low_bits)
    first_spare = len(lookup.address) + lookup.width
    after_walk = first_spare + depth(rows)
    qubits = max(lookup.qubits, after_walk + max(products(columns) - lookup.width, 0))
    out = writer(qubits, measured=True, plain_toffolis=False)
    constant = picked(np.array(lookup.target, np.int32), coefficients[0].copy())
    out.fan(Fan(np.array([ONE], np.int32), constant))
    coefficients[0] = False
    outcomes = np.array([out.measure_x(wire) for wire in lookup.target], np.int32)
    for wire in lookup.target:
        out.reset(wire)
    # The entry's wires are measured again only after the last use of their outcomes.
    free = iter((*lookup.target, *range(after_walk, qubits)))
    steps, low = all_monomials(lookup.address[:low_bits], columns, free)
    for step in steps:
        out.step(step)
    for event in each_monomial(lookup.address[low_bits:], rows, range(first_spare, after_walk)):
        if isinstance(event, Monomial):
            for wire, row in zip(low, coefficients[event.mask * columns :], strict=False):
                out.signs([w for w in (event.wire, wire) if w != ONE], picked(outcomes, row))
        else:
            out.step(event)
    out.undo(steps)
    return out.finish()


def _tree_erasure(lookup: TreeLookup, table: Table | None) -> Circuit:
    """The same for a tree. The entry's wires, once measured, hold the monomials of a band."""
    out = Writer(lookup.qubits, measured=True, plain_toffolis=False)
    _, stops = cheapest_stops(lookup.root, lookup.width)
    events = lookup.walk(table, lambda node: (node.depth, node.first) in stops)
    outcomes: list[int] = []
    held, making, monomials = range(0), list[Step](), [ONE]
    for event in events:
        if isinstance(event, Step):
            out.step(event)
            continue
        node, flag, change = event
        if flag:
            out.signs([*flag], _picked(outcomes, change))
        else:
            out.fan(Fan(np.array([ONE], np.int32), _picked(lookup.target, change)))
            outcomes = [out.measure_away(wire) for wire in lookup.target]
        if not (band := stops.get((node.depth, node.first))):
            continue
        if band != held:
            out.undo(making)
            bits = [lookup.address[-1 - depth] for depth in reversed(band)]
            making, monomials = all_monomials(bits, 1 << len(bits), iter(lookup.target))
            held = band
            for step in making:
                out.step(step)
        polynomial = lookup.polynomial(table, node, len(band))
        for wire, entry in zip(monomials[1:], polynomial[1:], strict=True):
            out.signs([*flag, wire], _picked(outcomes, entry))
    out.undo(making)
    return out.finish()


def _picked(wires: Sequence[int], mask: int) -> NDArray[np.int32]:
    return np.array([wire for i, wire in enumerate(wires) if mask >> i & 1], np.int32)


class Writer(Emitter):
    def __init__(self, qubits: int, measured: bool, plain_toffolis: bool) -> None:
        super().__init__(qubits, angle_bits=2, merge_phases=False)
        self._measured, self._plain = measured, plain_toffolis
        self._runs: list[tuple[int, tuple[int, ...], int, NDArray[np.int32]]] = []

    def step(self, step: Step) -> None:
        kind, controls, (target,), _ = step
        if kind == StepKind.FLIP or (self._plain and not self._measured):
            self.flip(controls, target)
            return
        first, second = controls
        if kind not in (StepKind.AND, StepKind.UNAND):
            raise NotImplementedError(f"a step of kind {kind!r} in a look-up")
        elif not self._measured:  # each AND meets its inverse, which cancels its relative phase
            self.relative_toffoli(first, second, target)
        elif kind == StepKind.AND:
            self.clean_and(first, second, target)
        else:
            self.erase_and(first, second, target)

    def undo(self, steps: Sequence[Step]) -> None:
        for step in reversed(steps):
            self.step(step.inverse())

    def measure_away(self, wire: int) -> int:
        """Gives a bit with the outcome, which no later measurement of the wire overwrites."""
        bit = self.measure_x(wire)
        self._bit_of[~wire] = self._bit_of.pop(wire)
        self.reset(wire)
        return bit

    def reset(self, wire: int) -> None:
        self._row(Gate.RESET, wire)

    def fan(self, fan: Fan) -> None:
        sources, targets = fan
        if len(sources) and sources[0] == ONE:
            self._many((Gate.X,), OPERANDS, targets)
            sources = sources[1:]
        if len(targets) == 1:
            self._many((Gate.CX, UNUSED, targets[0]), OPERANDS, sources)
            return
        for source in sources:
            self._many((Gate.CX, source), OPERANDS + 1, targets)

    def signs(self, wires: list[int], bits: NDArray[np.int32]) -> None:
        """A Z or a CZ for each of the classical bits that is 1."""
        if len(wires) == 2:
            self._many((Gate.CZ, *wires), CONDITION, 2 * bits + 1)
        elif len(bits):
            half = self._index(self.turn // 2)
            self._many((Gate.P, *wires, UNUSED, UNUSED, half), CONDITION, 2 * bits + 1)

    def _many(self, start: tuple[int, ...], column: int, values: NDArray[np.int32]) -> None:
        """Rows that differ only in one column. They are written once their place is known."""
        self._runs.append((len(self._builder), start, column, values))

    def finish(self) -> Circuit:
        circuit = super().finish()
        single, in_runs = circuit._table.rows, sum(len(run[-1]) for run in self._runs)
        rows = np.full((len(single) + in_runs, COLUMNS), UNUSED, np.int32)
        copied = at = 0
        for before, start, column, values in self._runs:
            rows[at : at + before - copied] = single[copied:before]
            at, copied = at + before - copied, before
            run = rows[at : at + len(values)]
            for place, cell in enumerate(start):
                run[:, place] = cell
            run[:, column] = values
            at += len(values)
        rows[at:] = single[copied:]
        return replace(circuit, _table=replace(circuit._table, rows=rows))


class _DensestWriter(Writer):
    """A wide table has tens of millions of gates. Those on consecutive wires share one row."""

    def __init__(self, qubits: int, measured: bool, plain_toffolis: bool) -> None:
        super().__init__(qubits, measured, plain_toffolis)
        self._spans: list[tuple[int, int, int]] = []
        self._rows_of_runs = 0

    def _many(self, start: tuple[int, ...], column: int, values: NDArray[np.int32]) -> None:
        if len(values) > 1 and (values[1:] - values[:-1] == step_in(column)).all():
            self._spans.append((len(self._builder) + self._rows_of_runs, len(values), column))
            values = values[:1].copy()
        self._rows_of_runs += len(values)
        super()._many(start, column, values)

    def finish(self) -> Circuit:
        circuit = super().finish()
        if not self._spans:
            return circuit
        spans, found = np.ones((len(circuit), 2), np.int32), np.array(self._spans)
        spans[found[:, 0]] = found[:, 1:]
        return replace(circuit, _table=replace(circuit._table, spans=spans))
