"""A formula in which an output's reference is added up one row of its terms at a time.

The circuit's nodes are followed in decision diagrams that ask the sum so far. A search chooses the
rows, and when each node is worked out. A bad choice only makes the diagrams grow past their limit.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from vqo._claims.claim import Claim
from vqo._verify import limits
from vqo._verify.engines.symbolic.blast import blast, polynomial_of
from vqo._verify.engines.symbolic.logic import FALSE, Bit, Logic, OutOfReachError
from vqo._verify.engines.symbolic.running_sum import RunningSum
from vqo._verify.kernel.formula import Finding, Formula
from vqo._verify.kernel.miter import Bits

METHOD = "rows of additions, in decision diagrams"


class Row(NamedTuple):
    """The terms with this factor, the slots of the sum before them, and the nodes needed then."""

    factor: Bit
    slots: Sequence[int]
    kept: Iterable[int]


class Rows(Formula):
    def __init__(self, claim: Claim[Any], deadline: float, logic: Logic, port: str) -> None:
        if claim.error_bound or claim.ports.phase is not None:
            raise OutOfReachError("a sum shows only whether an output is exact")
        super().__init__(claim, deadline, logic)
        assert port in claim.wired_outputs
        self._port, self.width = port, claim.spec.outputs[port]
        inputs = self.miter.inputs
        self._terms = polynomial_of(self.trace, self._arithmetic, inputs, port, self.width)
        widths = {p: claim.spec.outputs[p] for p in claim.wired_outputs if p != port}
        others = self.trace._replace(outputs={p: self.trace.outputs[p] for p in widths})
        self._equal = [(fault, FALSE) for fault in self.faults]
        for other, bits in blast(others, self._arithmetic, inputs, widths).items():
            self._equal += zip(self.output(other), bits, strict=True)

    @property
    def ends(self) -> Bits:
        """What is read after the last row."""
        return [*self.output(self._port), *(bit for pair in self._equal for bit in pair)]

    def by_rows(self, order: Sequence[int], rows: Iterable[Row]) -> Finding:
        """A suspect may be none: the sum is free in its diagram."""
        nodes = self.port_bits * (limits.DIAGRAM_NODES_PER_BIT + self.port_bits)
        sums = RunningSum(self.logic, order, nodes, self._deadline, self.width)
        waiting = dict(self._terms)
        for factor, slots, kept in rows:
            sums.rewrite(slots, kept)
            row = {term: waiting.pop(term) for term in [t for t in waiting if factor in t]}
            sums.add(self._arithmetic.bits(row, self.width))
        sums.add(self._arithmetic.bits(waiting, self.width))
        pairs = [*zip(map(sums.of, self.output(self._port)), sums.total, strict=True)]
        pairs += [(sums.of(first), sums.of(second)) for first, second in self._equal]
        for first, second in pairs:
            if first != second:
                return METHOD, self.miter.suspect(sums.first_case(first ^ second) or (), ())
        return self._finding(METHOD, None, "OxiDD")

    def _expected(self) -> dict[str, Bits]:
        """The outputs are compared apart: a new XOR may turn out to be a node of an early row."""
        return {port: self.output(port) for port in self._claim.wired_outputs}
