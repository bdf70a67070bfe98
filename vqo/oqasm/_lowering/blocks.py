"""Lowers a program block by block. Its flat circuit is these gates, one after another."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from itertools import groupby, islice
from typing import Any, NamedTuple

from vqo import circuit
from vqo.circuit import Circuit
from vqo.oqasm._blocks import Block
from vqo.oqasm._composition import BlockOracle, Callee, CallStep, backwards
from vqo.oqasm._lookup import Lookup
from vqo.oqasm._lookup_shape import ComputedTable
from vqo.oqasm._lowering.flat import Uncompute, lower_steps
from vqo.oqasm._lowering.lookups import lookup_gates
from vqo.oqasm._lowering.quadratics import measured_gates
from vqo.oqasm._quadratic import Quadratic
from vqo.oqasm._steps import FLIPS, FlatOracle, Step

TOP = "(top)"  # the name of the program itself, among its blocks


class Glue(NamedTuple):
    """The gates between two calls. Past `wires`, their qubits are clean ones of their own."""

    gates: Circuit
    wires: tuple[int, ...]


class BlockLowering:
    """Remembers what it has lowered. Leaves of equal content are lowered once."""

    def __init__(
        self, uncompute: Uncompute, literal: bool = False, plain_toffolis: bool = False
    ) -> None:
        self.uncompute, self.literal, self.plain_toffolis = uncompute, literal, plain_toffolis
        self._gates: dict[tuple[str, bool], Circuit] = {}
        self._pieces: dict[tuple[BlockOracle, bool], list[Glue | CallStep]] = {}
        self._blocks: dict[Any, circuit.Block] = {}
        self._with_quadratics: dict[Callee, bool] = {}

    def leaf(self, callee: Callee, inverted: bool, constant: Any = None) -> Circuit:
        """The gates of a callee that makes no call."""
        if isinstance(callee, Lookup):
            measured = self.uncompute == "measure"
            return lookup_gates(callee, constant, inverted, measured, self.plain_toffolis)
        if isinstance(callee, Quadratic) and self.uncompute == "measure":
            if (key := (f"quadratic {callee.digest}", inverted)) not in self._gates:
                self._gates[key] = measured_gates(callee, inverted)
            return self._gates[key]
        if not isinstance(callee, Block) or callee.calls:
            raise NotImplementedError(f"the gates of {callee!r}")
        if (key := (callee.digest, inverted)) not in self._gates:
            flat = backwards(callee.flat) if inverted else callee.flat
            self._gates[key] = lower_steps(flat, self.literal, self.uncompute, self.plain_toffolis)
        return self._gates[key]

    def pieces(self, flat: BlockOracle, inverted: bool) -> list[Glue | CallStep]:
        """The calls, and the gates between them."""
        if (flat, inverted) not in self._pieces:
            self._pieces[flat, inverted] = self._split(backwards(flat) if inverted else flat)
        return self._pieces[flat, inverted]

    def block(self, flat: BlockOracle, every_table: bool, inverted: bool = False) -> circuit.Block:
        """Without `every_table`, the densest look-up of each shape stands for all tables."""
        return self._composite(TOP, flat, inverted, None, every_table)

    def _composite(
        self, name: str, flat: BlockOracle, inverted: bool, constant: Any, every_table: bool
    ) -> circuit.Block:
        steps: list[circuit.Call] = []
        qubits, bits = flat.qubits, 0
        for piece in self.pieces(flat, inverted):
            if isinstance(piece, Glue):
                inner = self._nameless(piece.gates)
            else:
                given = piece.constant_in(constant) if every_table else None
                inner = self._called(piece, given, every_table)
            extra = range(flat.qubits, flat.qubits + inner.qubits - len(piece.wires))
            wires = (*piece.wires, *extra) if extra else piece.wires
            # Calls that shared their classical bits would have to wait for each other.
            is_apart = isinstance(piece, CallStep) and self._calls_quadratics(piece.callee)
            own_bits = wires[: inner.bits] if is_apart else range(inner.bits)
            steps.append(circuit.Call(inner, wires, getattr(piece, "times", 1), own_bits or None))
            qubits, bits = max(qubits, extra.stop), max(bits, 1 + max(own_bits, default=-1))
        return circuit.Block(name, qubits, steps, bits)

    def _calls_quadratics(self, callee: Callee) -> bool:
        if callee not in self._with_quadratics:
            inner = {call.callee for call in callee.calls} if isinstance(callee, Block) else ()
            self._with_quadratics[callee] = any(
                isinstance(part, Quadratic) or self._calls_quadratics(part) for part in inner
            )
        return self._with_quadratics[callee]

    def _nameless(self, gates: Circuit) -> circuit.Block:
        """It counts as a part of its caller."""
        if gates not in self._blocks:
            self._blocks[gates] = circuit.Block("", gates.qubits, [gates], gates.bits)
        return self._blocks[gates]

    def _called(self, call: CallStep, constant: Any, every_table: bool) -> circuit.Block:
        callee, inverted = call.callee, call.inverted
        key = callee, inverted, constant, every_table
        if key in self._blocks:
            return self._blocks[key]
        name = name_of(callee, inverted)
        logging.getLogger(__name__).info("lowering the block %s", name)
        if isinstance(callee, Block) and isinstance(callee.flat, BlockOracle):
            block = self._composite(name, callee.flat, inverted, constant, every_table)
        else:
            gates = self.leaf(callee, inverted, constant)
            stands_in = isinstance(callee, Lookup) and constant is None
            block = circuit.Block(name, gates.qubits, [gates], gates.bits, at_most=stands_in)
        if not isinstance(constant, ComputedTable):
            self._blocks[key] = block
        return block

    def _split(self, flat: FlatOracle) -> list[Glue | CallStep]:
        assert isinstance(flat, BlockOracle)
        runs: list[Any] = []
        for is_call, group in groupby(flat.body, lambda step: isinstance(step, CallStep)):
            steps = list(group)
            runs += steps if is_call else [steps]
        before = _known_zeros(runs, flat.wires_outside(flat.inputs), backward=False)
        after = _known_zeros(runs[::-1], flat.wires_outside(flat.outputs), backward=True)[::-1]
        return [
            run if isinstance(run, CallStep) else self._glue(run, flat.qubits, *zeros)
            for run, *zeros in zip(runs, before, after, strict=True)
        ]

    def _glue(self, steps: list[Step], qubits: int, before: set[int], after: set[int]) -> Glue:
        used = _touched(steps)
        if (controls := max(len(step.controls) for step in steps)) > 2:
            used.update(list(islice((w for w in range(qubits) if w not in used), controls)))
        wires = tuple(sorted(used))
        at = {wire: place for place, wire in enumerate(wires)}.__getitem__
        flat = FlatOracle(
            len(wires),
            [Step(kind, tuple(map(at, c)), tuple(map(at, w)), n) for kind, c, w, n in steps],
            {"in": tuple(at(wire) for wire in wires if wire not in before)},
            {"out": tuple(at(wire) for wire in wires if wire not in after)},
        )
        if (key := (flat.digest(), False)) not in self._gates:
            # The savings follow a register from its transform, which may be before a call.
            literal = self.literal or any(step.kind not in FLIPS for step in steps)
            self._gates[key] = lower_steps(flat, literal, self.uncompute, self.plain_toffolis)
        return Glue(self._gates[key], wires)


def name_of(callee: Callee, inverted: bool) -> str:
    return f"{callee.name}, undone" if inverted else callee.name


def _touched(steps: Sequence[Step]) -> set[int]:
    return {wire for step in steps for wire in (*step.controls, *step.wires)}


def _known_zeros(
    runs: Sequence[CallStep | list[Step]], first: Iterable[int], backward: bool
) -> list[set[int]]:
    """For each run of steps, those of its wires that are sure to be 0 where the walk meets it."""
    zeros, found = set(first), []
    last = max((i for i, run in enumerate(runs) if not isinstance(run, CallStep)), default=-1)
    for run in runs[: last + 1]:
        if isinstance(run, CallStep):
            callee = run.callee
            clean = callee.zero_after if run.inverted == backward else callee.zero_before
            zeros.difference_update(run.wires)
            zeros.update(map(run.wires.__getitem__, clean))
            found.append(set[int]())
        else:
            found.append(zeros & _touched(run))
            zeros.difference_update(wire for step in run for wire in step.wires)
    return found + [set()] * (len(runs) - len(found))
