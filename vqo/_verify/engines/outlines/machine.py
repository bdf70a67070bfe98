"""Runs a caller on all inputs at once, call by call, with each call replaced by its spec."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from vqo._verify import limits
from vqo._verify.engines.blocks.callers import Caller
from vqo._verify.engines.blocks.on_integers import flips_in
from vqo._verify.engines.integers.numbers import Number, constant
from vqo._verify.engines.outlines.knowledge import NO_HINTS, Hints, Knowledge
from vqo._verify.engines.outlines.reading import Numbers, Reader
from vqo._verify.engines.outlines.wires import ONE, ZERO, Bit, Bits
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo.oqasm._composition import CallStep, Wires
from vqo.oqasm._lookup import Lookup
from vqo.oqasm._lowering.blocks import Glue
from vqo.oqasm._spec import Spec


class _Done(NamedTuple):
    """A call, the wires of the ports that it left, and what the wires of all its ports held."""

    call: CallStep
    left: Wires
    held: list[Bit]


class Machine:
    """Raises OutOfReachError at a step that it cannot show to be right, and changes no wire then.

    A call that meets just the bits that its inverse once left brings back those before that.
    """

    def __init__(self, caller: Caller, knowledge: Knowledge, reader: Reader) -> None:
        self._caller, self._knowledge, self._reader = caller, knowledge, reader
        self._bits, self._wires = Bits(knowledge), [ZERO] * caller.qubits
        self._waiting: deque[Glue | CallStep] = deque()
        self._earlier: dict[tuple[Any, ...], list[Bit]] = {}
        self._last: _Done | None = None
        self._calls = 0

    def start(self, inverted: bool) -> None:
        self._waiting += self._caller.runners.lowering.pieces(self._caller.flat, inverted)

    def run(self, until: str | None = None, guesses: Mapping[str, Number] | None = None) -> Numbers:
        """To the end, or through the next call of that name.

        It gives what that call leaves. The `guesses` are for its inputs, if it runs backwards.
        """
        while self._waiting:
            if time.monotonic() > self._knowledge.deadline:
                raise TimeoutError
            self._remember_last()
            piece = self._waiting[0]
            is_met = isinstance(piece, CallStep) and piece.callee.name == until
            if isinstance(piece, Glue):
                self._flip(piece)
            else:
                try:
                    self._call(piece, guesses if is_met and guesses else {})
                except OutOfReachError as obstacle:
                    how = " backwards" if piece.inverted else ""
                    place = f"call {self._calls + 1}, of {piece.callee!r}{how}"
                    raise OutOfReachError(f"{place}: {obstacle}") from None
                self._calls += 1
                logging.getLogger(__name__).info("followed %d calls of a block", self._calls)
            self._waiting.popleft()
            if isinstance(piece, CallStep) and piece.times > 1:
                self._waiting.appendleft(piece._replace(times=piece.times - 1))
            if is_met and self._last:
                return self._read(self._last.left)
        if until is not None:
            raise OutOfReachError(f"it makes no further call of {until!r}")
        return {}

    def restate(self, port: str, number: Number, hints: Hints) -> None:
        """Goes on with this number on a port that the last call left."""
        if self._last is None or port not in self._last.left:
            raise OutOfReachError(f"the last call left no port {port}")
        if not self.holds(self._last.left[port], number, hints):
            raise OutOfReachError(f"{port} may hold another number")
        self.write(self._last.left[port], number)

    def write(self, wires: tuple[int, ...], number: Number) -> None:
        for wire, bit in zip(wires, self._bits.of(number, len(wires)), strict=True):
            self._wires[wire] = bit

    def holds(self, wires: tuple[int, ...], number: Number, hints: Hints = NO_HINTS) -> bool:
        held = self._bits.number(self._on(wires))
        return self._knowledge.have_same_bits(held, number, len(wires), hints)

    def are_zero(self, wires: Iterable[int]) -> bool:
        return self._bits.are_zero(self._on(wires))

    def _on(self, wires: Iterable[int]) -> list[Bit]:
        return list(map(self._wires.__getitem__, wires))

    def _read(self, ports: Wires) -> Numbers:
        return {port: self._bits.number(self._on(wires)) for port, wires in ports.items()}

    def _flip(self, glue: Glue) -> None:
        if glue.gates.qubits > len(glue.wires):
            raise OutOfReachError("the gates between two calls take ancillas of their own")
        for *controls, target in flips_in(glue.gates):
            change = self._wires[glue.wires[controls[0]]] if controls else ONE
            wire = glue.wires[target]
            self._wires[wire] = self._bits.xor(self._wires[wire], change)

    def _key(self, call: CallStep, ports: Wires) -> tuple[Any, ...]:
        given = call.constant_in(self._caller.constant)
        return call.callee, given, call.inverted, *self._on(chain(*ports.values()))

    def _remember_last(self) -> None:
        """Not before an outline has had its say on what the call left."""
        if self._last:
            self._earlier[self._key(self._last.call.inverse(), self._last.left)] = self._last.held
        self._last = None

    def _call(self, call: CallStep, guesses: Mapping[str, Number]) -> None:
        callee, at = call.callee, call.wires.__getitem__
        inputs, outputs = (
            {port: tuple(map(at, wires)) for port, wires in side.items()}
            for side in (callee.inputs, callee.outputs)
        )
        met, left = (outputs, inputs) if call.inverted else (inputs, outputs)
        ported = list(chain(*inputs.values(), *outputs.values()))
        if not self.are_zero(map(at, callee.zero_after if call.inverted else callee.zero_before)):
            raise OutOfReachError("a qubit that it needs at 0 may be 1")
        done = _Done(call, left, self._on(ported))
        if (earlier := self._earlier.get(self._key(call, met))) is not None:
            for wire, bit in zip(ported, earlier, strict=True):
                self._wires[wire] = bit
        else:
            before = self._read(met)
            if call.inverted:
                after = self._origin(call, met, guesses)
            else:
                after = self._effect(call, before)
            both = met.keys() & left.keys()
            kept = {port for port in both if after[port].polynomial == before[port].polynomial}
            for port in met.keys() - kept:
                self.write(met[port], constant(0))
            for port in (port for port in left if port not in kept):
                self.write(left[port], after[port])
        self._last = done

    def _spec(self, call: CallStep) -> Spec:
        if (spec := call.callee.spec_for(call.constant_in(self._caller.constant))) is None:
            raise OutOfReachError("it has no spec")
        return spec

    def _effect(self, call: CallStep, inputs: Numbers) -> Numbers:
        spec = self._spec(call)
        for port, number in inputs.items():
            domain = spec.range_of(port)
            if domain.step != 1 or not self._knowledge.is_within(number, domain[0], domain[-1]):
                raise OutOfReachError(f"{port} may be outside its domain")
        for condition in self._reader.conditions(spec, inputs):
            if not self._knowledge.shows(condition):
                raise OutOfReachError("its spec may not admit what it is given")
            self._knowledge.assume(condition)
        if not isinstance(call.callee, Lookup):
            return self._reader.results(spec.reference, inputs, spec.outputs)
        if (addresses := spec.range_of("address")).stop > limits.LISTED_ENTRIES:
            raise OutOfReachError(f"its table has over {limits.LISTED_ENTRIES:,} entries")
        table = [spec.expected({"address": address})["entry"] for address in addresses]
        wires = tuple(call.wires[wire] for wire in call.callee.inputs["address"])
        if not self.holds(wires, inputs["address"]):
            raise OutOfReachError("it may change its address")
        address = [self._bits.number([bit]) for bit in self._on(wires)]
        return {**inputs, "entry": self._knowledge.quantities.entry(table, address)}

    def _origin(self, call: CallStep, met: Wires, guesses: Mapping[str, Number]) -> Numbers:
        """A spec only runs forwards. So the inputs are guessed, and the spec must confirm them.

        With no guess, what the call would add is subtracted.
        """
        spec, quantities = self._spec(call), self._knowledge.quantities
        now = {**self._read(met), **guesses}
        if missing := spec.inputs.keys() - now.keys():
            raise OutOfReachError(f"nothing says what its {min(missing)} was")
        inputs = {port: now[port] for port in spec.inputs}
        for port, again in () if guesses else self._effect(call, inputs).items():
            if port in inputs and again.polynomial != now[port].polynomial:
                earlier = quantities.minus(quantities.plus(now[port], now[port]), again)
                inputs[port] = quantities.remainder(earlier, spec.range_of(port).stop)
        inputs = {p: quantities.remainder(n, 1 << spec.inputs[p]) for p, n in inputs.items()}
        if not all(self.holds(met[p], n) for p, n in self._effect(call, inputs).items()):
            raise OutOfReachError("it may be given what it does not compute")
        return inputs
