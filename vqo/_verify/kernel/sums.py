"""A formula in which each output is compared with its reference as a sum of weighted bits.

The output less the reference starts as such a sum. A search may add to it any multiple of

    a + b + c − (a ^ b ^ c) − 2·majority(a, b, c)

which is 0 for all bits a, b and c. Where the circuit has that full adder, its outputs cancel and
its inputs take their place. A search may also put two numbers in the place of an output that is
their sum, complete a square, and lower the modulus where the sum's range allows. No step changes
where the sum is 0, so what is left in the end can stand for the difference in the formula.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import zip_longest
from typing import Any, NamedTuple

from vqo._claims.claim import Claim
from vqo._verify import limits
from vqo._verify.engines.symbolic.blast import polynomial_of
from vqo._verify.engines.symbolic.diagrams import always_cancel
from vqo._verify.engines.symbolic.logic import FALSE, Bit, Logic, OutOfReachError
from vqo._verify.engines.symbolic.weighted_sum import WeightedSum
from vqo._verify.kernel.formula import Finding, Formula
from vqo._verify.kernel.miter import Bits

SPARE_BITS = 4  # below the lowest, so that a search can halve a weight


class Adder(NamedTuple):
    """The full adder of r, p ^ r and q ^ r, whose carry is p·q ^ r. Each is an XOR of bits."""

    weight: int
    p: Sequence[Bit]
    q: Sequence[Bit]
    r: Sequence[Bit]


class Root(NamedTuple):
    """A change of weight in the number whose square the sum holds. Node 0 stands for 1."""

    node: int
    change: int


class Narrowing(NamedTuple):
    width: int


class Addition(NamedTuple):
    """Two numbers whose sum the output is, whatever their bits are."""

    first: Sequence[Bit]
    second: Sequence[Bit]


Step = Adder | Root | Narrowing | Addition


class Sums(Formula):
    def __init__(self, claim: Claim[Any], deadline: float, logic: Logic) -> None:
        if claim.error_bound or claim.ports.phase is not None:
            raise OutOfReachError("a sum shows only whether an output is exact")
        super().__init__(claim, deadline, logic)
        self.differences = {port: self._difference(port) for port in claim.wired_outputs}
        self.own_nodes = len(logic.gates)  # of the circuit and the reference; a search adds more
        self._cut: list[int] = []  # the nodes of the last Addition

    @cached_property
    def faults(self) -> Bits:
        """An adder may clear its carries in another way than it computed them."""
        faults, gaps = super().faults, {bit for gap in self.gaps.values() for bit in gap}
        if self._cut:
            others = self.logic.absorbed([f for f in faults if f not in gaps], set(self._cut))
            forms = [[bit & 1, *(atom << 1 for atom in self.logic.atoms_of(bit))] for bit in others]
            if self._cancel(forms, self._cut):
                return [fault for fault in faults if fault in gaps]
        return faults

    @cached_property
    def gaps(self) -> dict[str, Bits]:
        """What is left of each difference, when it is first asked for."""
        return {
            port: self._arithmetic.bits(difference.polynomial(), difference.width)[SPARE_BITS:]
            for port, difference in self.differences.items()
        }

    def take(self, port: str, step: Step) -> Bits:
        """Returns an adder's five bits. A step that is not justified changes nothing."""
        if time.monotonic() > self._deadline:
            raise TimeoutError
        difference = self.differences[port]
        if isinstance(step, Adder):
            return self._add(difference, step)
        if isinstance(step, Root):
            difference.move_root(*step)
        elif isinstance(step, Addition):
            self._split(difference, self.output(port), step)
        else:
            difference.narrow(step.width)
        return []

    def _add(self, difference: WeightedSum, adder: Adder) -> Bits:
        xor, weight = self.logic.xor, adder.weight
        p, q, a = reduce(xor, adder.p), reduce(xor, adder.q), reduce(xor, adder.r)
        b, c = xor(p, a), xor(q, a)
        total, carry = xor(b, q), xor(self.logic.both(p, q), a)
        difference.add(a, weight)
        difference.add(b, weight)
        difference.add(c, weight)
        difference.add(total, -weight)
        difference.add(carry, -2 * weight)
        return [a, b, c, total, carry]

    def _split(self, difference: WeightedSum, output: Bits, addition: Addition) -> None:
        columns, carry, pairs = list(zip(output, *addition, strict=True)), FALSE, []
        for bit, a, b in columns:
            total, carry = self.logic.full_adder(a, b, carry)
            pairs.append([bit, total])
        cut = [bit >> 1 for _, *bits in columns for bit in bits]
        if not self._cancel(pairs, cut):
            return
        self._cut = cut
        for place, (bit, a, b) in enumerate(columns, SPARE_BITS):
            difference.add(bit, -1 << place)
            difference.add(a, 1 << place)
            difference.add(b, 1 << place)

    def _cancel(self, groups: Sequence[Bits], cut: Sequence[int]) -> bool:
        nodes = limits.DIAGRAM_NODES_PER_BIT * self.port_bits
        return always_cancel(self.logic, groups, cut, nodes)

    def _difference(self, port: str) -> WeightedSum:
        width = self.claim.spec.outputs[port]
        difference = WeightedSum(self.logic, width + SPARE_BITS)
        for place, bit in enumerate(self.output(port)):
            difference.add(bit, 1 << place + SPARE_BITS)
        reference = polynomial_of(self.trace, self._arithmetic, self.miter.inputs, port, width)
        for factors, coefficient in reference.items():
            if coefficient % (1 << width):
                difference.add(self.logic.all_of(sorted(factors)), -coefficient << SPARE_BITS)
        return difference

    def _expected(self) -> dict[str, Bits]:
        """Numbers that equal the outputs exactly where the reference does."""
        expected = {}
        for port, gap in self.gaps.items():
            pairs = zip_longest(self.output(port), gap, fillvalue=FALSE)
            expected[port] = [self.logic.xor(*pair) for pair in pairs]
        return expected

    def _finding(self, method: str, ones: set[int] | None, *solvers: str) -> Finding:
        return super()._finding(f"full adders, then {method}", ones, *solvers, "OxiDD")
