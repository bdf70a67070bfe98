"""Runs a caller on all inputs at once, with each call replaced by the callee's spec.

Each wire holds one bit of a number, which is a polynomial in the inputs.
"""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from vqo._verify.engines.integers.functions import entry_of, evaluated
from vqo._verify.engines.integers.numbers import Number, constant
from vqo._verify.engines.integers.residues import Residues
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo.circuit import Circuit, Gate
from vqo.oqasm._composition import BlockOracle, CallStep
from vqo.oqasm._lookup import Lookup
from vqo.oqasm._lowering.blocks import BlockLowering, Glue
from vqo.oqasm._spec import Spec

Numbers = dict[str, Number]
_ZERO, _ONE = 0, 1  # the first two of a machine's numbers


def wrapped(residues: Residues, results: Numbers, widths: Mapping[str, int]) -> Numbers:
    if missing := widths.keys() - results.keys():
        raise OutOfReachError(f"a reference or an algorithm does not give {min(missing)}")
    return {port: residues.remainder(results[port], 1 << widths[port]) for port in widths}


def are_equal(first: Numbers, second: Numbers) -> bool:
    return all(first[port].polynomial == second[port].polynomial for port in first)


class IntegerMachine:
    """Raises OutOfReachError at a call that it cannot show to be right. Wires start at 0."""

    def __init__(
        self, flat: BlockOracle, lowering: BlockLowering, residues: Residues, deadline: float
    ) -> None:
        self._flat, self._lowering, self._residues = flat, lowering, residues
        self._deadline = deadline
        self._numbers = [constant(0), constant(1)]
        # For each wire: which of those numbers, and which of its bits.
        self._which, self._place = np.zeros((2, flat.qubits), np.intp)
        self._origins: dict[Any, Numbers] = {}  # the inputs of earlier calls, by their outputs
        self._effects: dict[Any, Numbers] = {}  # an erasure asks for what its look-up did

    def read(self, wires: Any) -> Number:
        residues, at = self._residues, np.asarray(wires, np.intp)
        which, place = self._which[at], self._place[at]
        goes_on = (which[1:] == which[:-1]) & ((np.diff(place) == 1) | (which[1:] == _ZERO))
        cuts = [0, *(np.flatnonzero(~goes_on) + 1).tolist(), len(at)]
        total = constant(0)
        for start, stop in pairwise(cuts):
            if start < stop and which[start] != _ZERO:
                part = residues.bits(self._numbers[which[start]], int(place[start]), stop - start)
                if start:
                    part = residues.plus(total, residues.times(part, constant(1 << start)))
                total = part
        return total

    def read_ports(self, ports: Mapping[str, Any]) -> Numbers:
        return {port: self.read(wires) for port, wires in ports.items()}

    def write_ports(self, ports: Mapping[str, Any], numbers: Numbers) -> None:
        for port, wires in ports.items():
            at = np.asarray(wires, np.intp)
            self._which[at] = len(self._numbers) if numbers[port].polynomial else _ZERO
            self._place[at] = np.arange(len(at))
            self._numbers.append(numbers[port])

    def are_zero(self, wires: Any) -> bool:
        return not self.read(wires).polynomial

    def run(self, inverted: bool, *own: Number) -> None:
        """`own` is the caller's constant, if it takes one."""
        calls = 0
        for piece in self._lowering.pieces(self._flat, inverted):
            if isinstance(piece, Glue):
                self._move_bits(piece.gates, np.array(piece.wires))
                continue
            calls += 1
            try:
                for _ in range(piece.times):
                    self._call(piece, own)
            except OutOfReachError as obstacle:
                how = " backwards" if piece.inverted else ""
                raise OutOfReachError(
                    f"call {calls}, of {piece.callee!r}{how}: {obstacle}"
                ) from None

    def _move_bits(self, gates: Circuit, wires: Any) -> None:
        """Runs X and CX gates, after which each wire must again be one bit of one number."""
        if gates.qubits > len(wires):
            raise OutOfReachError("the gates between two calls take ancillas of their own")
        held = zip(self._which[wires].tolist(), self._place[wires].tolist(), strict=True)
        sums = [set() if bit[0] == _ZERO else {bit} for bit in held]
        for qubits in flips_in(gates):
            sums[qubits[-1]] ^= sums[qubits[0]] if len(qubits) == 2 else {(_ONE, 0)}
        if any(len(bits) > 1 for bits in sums):
            raise OutOfReachError("the gates between two calls do more than to move bits")
        ends = np.array([bits.pop() if bits else (_ZERO, 0) for bits in sums])
        self._which[wires], self._place[wires] = ends.T

    def _call(self, call: CallStep, own: Sequence[Number]) -> None:
        if time.monotonic() > self._deadline:
            raise TimeoutError
        callee, wires = call.callee, np.array(call.wires)
        inputs, outputs = (
            {port: wires[list(own)] for port, own in side.items()}
            for side in (callee.inputs, callee.outputs)
        )
        if not self.are_zero(wires[callee.zero_after if call.inverted else callee.zero_before]):
            raise OutOfReachError("a qubit that it needs at 0 may be 1")
        if call.inverted:
            # A spec only runs forwards. So the inputs are guessed, and the spec must confirm them.
            ends = self.read_ports(outputs)
            starts = self._origins.get((callee, *ends.values())) or self.read_ports(inputs)
            if not are_equal(ends, self._effect(call, own, starts)):
                raise OutOfReachError("it may be given what it does not compute")
        else:
            starts = self.read_ports(inputs)
            ends = self._effect(call, own, starts)
            self._origins[callee, *ends.values()] = starts
        # A port that is unchanged keeps its bits, which may be a part of a number with bounds.
        kept = {port for port in starts.keys() & ends.keys() if starts[port] == ends[port]}
        before, after = (outputs, inputs) if call.inverted else (inputs, outputs)
        for port in before.keys() - kept:
            self._which[before[port]] = _ZERO
        changed = {port: after[port] for port in after if port not in kept}
        self.write_ports(changed, starts if call.inverted else ends)

    def _effect(self, call: CallStep, own: Sequence[Number], inputs: Numbers) -> Numbers:
        # The lowering keeps every call, so no other constant gets the same id.
        if (key := (call.callee, id(call.constant), *own, *inputs.items())) not in self._effects:
            self._effects[key] = self._traced_effect(call, own, inputs)
        return self._effects[key]

    def _traced_effect(self, call: CallStep, own: Sequence[Number], inputs: Numbers) -> Numbers:
        callee, specs = call.callee, list[Spec | None]()
        if isinstance(callee, Lookup):
            return {**inputs, "entry": self._entry(call, callee, inputs["address"], own)}

        def results(*given: Any) -> Mapping[str, Any]:
            spec = callee.spec_for(call.constant_in(given[-1] if own else None))
            specs.append(spec)
            return spec.reference(**dict(zip(inputs, given, strict=False))) if spec else {}

        outputs = evaluated(self._residues, results, *inputs.values(), *own)
        for spec in specs:  # one for each time that it was traced
            if spec is None or spec.admits:
                raise OutOfReachError("it has no spec, or its domain is no product of ranges")
            for port, number in inputs.items():
                _require_within(port, number, spec.range_of(port))
        return wrapped(self._residues, outputs, {p: len(at) for p, at in callee.outputs.items()})

    def _entry(
        self, call: CallStep, lookup: Lookup, address: Number, own: Sequence[Number]
    ) -> Number:
        if type(lookup) is not Lookup:
            raise OutOfReachError("its entries serve ranges of addresses")
        _require_within("address", address, range(lookup.entries))
        if not callable(call.constant):
            return entry_of(self._residues, call.constant, lookup.width, address)

        def results(at: Any, callers: Any = None) -> Mapping[str, Any]:
            table = call.constant_in(callers)
            return {"entry": table.entry(table.constant, at)}

        entry = evaluated(self._residues, results, address, *own)["entry"]
        _require_within("entry", entry, range(1 << lookup.width))
        return entry


@lru_cache(maxsize=16)  # a block's gates are the same with each of its constants
def flips_in(gates: Circuit) -> list[tuple[int, ...]]:
    if any(step.gate not in (Gate.X, Gate.CX) or step.condition for step in gates):
        raise OutOfReachError("between two calls there are other gates than X and CX")
    return [step.qubits for step in gates]


def _require_within(port: str, number: Number, domain: range) -> None:
    if domain.step != 1 or number.low not in domain or number.high not in domain:
        raise OutOfReachError(f"{port} may be outside its domain")
