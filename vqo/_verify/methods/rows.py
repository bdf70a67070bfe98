"""Proves a multiplier that adds one row for each bit of an operand, with any kind of adder."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from vqo._claims.verdict import Verdict
from vqo._verify import limits
from vqo._verify.engines.symbolic.logic import Op, OutOfReachError
from vqo._verify.kernel.formula import Finding
from vqo._verify.kernel.rows import Row, Rows


def finding_by_rows(rows: Rows) -> Finding | None:
    """None unless the circuit's gates fall into rows of about one size, whose diagrams fit."""
    plans = [
        _Plan(rows, port, rises) for port in rows.formula.miter.inputs for rises in (True, False)
    ]
    suspected = None
    for plan in sorted(plans, key=lambda plan: plan.longest_row):
        if plan.longest_row <= limits.LONGEST_ROW:
            with suppress(OutOfReachError):
                finding = rows.finding(plan.order(), plan.rows())
                if isinstance(finding[1], Verdict):
                    return finding
                suspected = suspected or finding
    return suspected


class _Plan:
    """The rows of an operand's bits, from the lowest or from the highest."""

    def __init__(self, rows: Rows, port: str, rises: bool) -> None:
        self._rows, self._logic = rows, rows.formula.logic
        self._factors = [*enumerate(rows.formula.miter.inputs[port])][:: 1 if rises else -1]
        self._row_of, self._last_read = self._schedule()

    @property
    def longest_row(self) -> float:
        """In gates, over the mean."""
        longest = max(Counter(self._row_of.values()).values(), default=0)
        return longest * len(self._factors) / (len(self._row_of) or 1)

    def order(self) -> list[int]:
        """A bit of the sum stands beside the bits that the present row adds to it."""
        inputs = self._rows.formula.miter.inputs
        order = [bit >> 1 for _, bit in reversed(self._factors)]
        for column in reversed(range(-len(self._factors), self._rows.width)):
            order.append(self._slot(column))
            order += [bits[column] >> 1 for bits in inputs.values() if 0 <= column < len(bits)]
        gates = self._logic.gates
        return [n for n in dict.fromkeys(order) if n < 0 or (n and gates[n][0] == Op.LEAF)]

    def rows(self) -> Iterator[Row]:
        nodes: list[list[int]] = [[] for _ in range(len(self._factors) + 1)]
        for node, row in self._row_of.items():
            nodes[row + 1].append(node)
        kept: list[int] = []
        for row, (shift, factor) in enumerate(self._factors):
            kept = [node for node in kept + nodes[row] if self._last_read[node] >= row]
            slots = [self._slot(place - shift) for place in range(self._rows.width)]
            yield Row(factor, slots, kept)

    def _slot(self, column: int) -> int:
        return column - self._rows.width

    def _schedule(self) -> tuple[dict[int, int], dict[int, int]]:
        """For each gate, the row in which it is worked out, and the last one that reads it.

        It is worked out in the last row whose factor it depends on.
        """
        logic, ends = self._logic, self._rows.ends
        gates = [(n, *logic.gates[n][1:]) for n in logic.cone(ends) if logic.gates[n][0] != Op.LEAF]
        depends = {bit >> 1: row for row, (_, bit) in enumerate(self._factors)}
        row_of = {}
        for node, a, b in gates:
            depends[node] = row_of[node] = max(depends.get(a, 0), depends.get(b, 0))
        last_read = {bit >> 1: len(self._factors) for bit in ends}
        for node, *operands in gates:
            for operand in operands:
                last_read[operand] = max(last_read.get(operand, 0), row_of[node])
        return row_of, last_read
