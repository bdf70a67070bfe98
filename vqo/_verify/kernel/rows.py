"""Compares an output with its reference, which is added up one row of its terms at a time.

The circuit's nodes are followed in decision diagrams that ask the sum so far. A search chooses the
rows, and which nodes each needs. A bad choice only makes the diagrams grow past their limit.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._verify import limits
from vqo._verify.engines.symbolic.arithmetic import Arithmetic
from vqo._verify.engines.symbolic.blast import blast, polynomial_of
from vqo._verify.engines.symbolic.logic import FALSE, Bit, OutOfReachError
from vqo._verify.engines.symbolic.running_sum import RunningSum
from vqo._verify.inputs.batches import printable_size
from vqo._verify.kernel.formula import RESTS_ON, Finding, Formula
from vqo._verify.kernel.grant import granted

_METHOD = "rows of additions, in decision diagrams"


class Row(NamedTuple):
    """The terms with this factor, the slots of the sum before them, and the nodes needed then."""

    factor: Bit
    slots: Sequence[int]
    kept: Iterable[int]


class Rows:
    """`ends` are the bits that are read after the last row."""

    def __init__(self, formula: Formula, port: str, deadline: float) -> None:
        claim: Claim[Any] = formula.claim
        assert not claim.error_bound and claim.ports.phase is None
        self.formula, self._deadline = formula, deadline
        self._arithmetic = arithmetic = Arithmetic(formula.logic)
        trace, inputs = formula.trace, formula.miter.inputs
        outputs = {name: formula.output(name) for name in claim.wired_outputs}
        # Outputs are compared apart, since a new XOR may turn out to be a node of an early row.
        self._equal = [(fault, FALSE) for fault in formula.miter.faults(outputs)]
        self._output = outputs.pop(port)
        self.width = len(self._output)
        self._terms = polynomial_of(trace, arithmetic, inputs, port, self.width)
        others = trace._replace(outputs={name: trace.outputs[name] for name in outputs})
        widths = {name: len(bits) for name, bits in outputs.items()}
        for name, expected in blast(others, arithmetic, inputs, widths).items():
            self._equal += zip(outputs[name], expected, strict=True)
        self.ends = [*self._output, *(bit for pair in self._equal for bit in pair)]

    def finding(self, order: Sequence[int], rows: Iterable[Row]) -> Finding:
        """A suspect may be innocent, since the diagrams let the sum so far be any number."""
        formula, waiting = self.formula, dict(self._terms)
        nodes = formula.port_bits * (limits.DIAGRAM_NODES_PER_BIT + formula.port_bits)
        sums = RunningSum(formula.logic, order, nodes, self._deadline, self.width)
        for factor, slots, kept in rows:
            sums.rewrite(slots, kept)
            if sums.manager.num_inner_nodes() > limits.NODES_BETWEEN_ROWS * formula.port_bits:
                raise OutOfReachError("what a row leaves is no simple function of the sum")
            row = {term: waiting.pop(term) for term in [t for t in waiting if factor in t]}
            sums.add(self._arithmetic.bits(row, self.width))
        sums.add(self._arithmetic.bits(waiting, self.width))
        pairs = [*zip(map(sums.of, self._output), sums.total, strict=True)]
        pairs += [(sums.of(first), sums.of(second)) for first, second in self._equal]
        apart = [(first, second) for first, second in pairs if first != second]
        for pair in apart:
            if (ones := sums.rare_case_apart(*pair, limits.RARITY)) is not None:
                return _METHOD, formula.miter.suspect(ones, ())
        if apart:
            raise OutOfReachError("its rows are often wrong, so not for sums that can occur")
        cases = printable_size(formula.claim.spec)
        passed = Verdict("pass", _METHOD, cases, caveats=formula.caveats)
        return _METHOD, granted(passed, formula.claim, [*RESTS_ON, "OxiDD"])
