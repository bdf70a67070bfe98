"""Finds the states that a strip's automaton can reach, as a binary decision diagram."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import reduce
from operator import and_
from typing import Any

from vqo._verify import limits
from vqo._verify.engines.symbolic.diagrams import Diagrams
from vqo._verify.engines.symbolic.logic import Bit, Op, OutOfReachError
from vqo._verify.engines.widths.strips import Choice, Diagram, Strip

Column = list[tuple[int, bool]]  # the value of each variable


class Reachability:
    """A state is the values on the links below a column."""

    def __init__(self, strip: Strip, deadline: float) -> None:
        self._strip, self._deadline = strip, deadline
        leaves = [n for n, gate in enumerate(strip.logic.gates) if n and gate[0] == Op.LEAF]
        diagrams = Diagrams(strip.logic, leaves, limits.DIAGRAM_NODES, deadline)
        self._manager, self._variable_of = diagrams.manager, diagrams.variable_of
        self._function = diagrams.of

    def search(self) -> Diagram | list[Column]:
        """All states, if none of them leads to a last column. Else the shortest row of columns."""
        from oxidd.util import DDMemoryError

        try:
            return self._search()
        except DDMemoryError:
            nodes = limits.DIAGRAM_NODES
            raise OutOfReachError(f"its automaton takes more than {nodes:,} nodes") from None

    def holds(self, signal: Bit, column: Column) -> bool:
        return bool(self._function(signal).eval(column))

    def _search(self) -> Diagram | list[Column]:
        from oxidd.util import BooleanOperator

        strip, links = self._strip, self._strip.links
        column = self._all(strip.always)
        steady = column & self._all([strip.same(*link) for link in links])
        first, last = steady & self._all(strip.first), steady & self._all(strip.last)
        uppers = {link.upper for link in links}
        all_but_uppers = self._all([2 * n for n in self._variable_of if 2 * n not in uppers])
        pairs = [(self._variable_of[up >> 1], self._function(low)) for low, up in links]
        moving_up = column.make_substitution(pairs)
        fronts = [first.exists(all_but_uppers).substitute(moving_up)]
        reached = fronts[0]
        while fronts[-1].satisfiable():
            if time.monotonic() > self._deadline:
                raise TimeoutError
            if (fronts[-1] & last).satisfiable():
                return list(self._row_down_from(last, column, fronts))[::-1]
            above = fronts[-1].apply_exists(BooleanOperator.AND, column, all_but_uppers)
            fronts.append(above.substitute(moving_up) & ~reached)
            reached |= fronts[-1]
        return self._diagram(reached)

    def _row_down_from(self, last: Any, column: Any, fronts: list[Any]) -> Iterator[Column]:
        wanted = last
        for front in reversed(fronts):
            chosen = list(enumerate(map(bool, (front & wanted).pick_cube())))
            yield chosen
            ties = [up ^ (not self.holds(low, chosen)) for low, up in self._strip.links]
            wanted = column & self._all(ties)

    def _all(self, signals: list[Bit]) -> Any:
        return reduce(and_, map(self._function, reversed(signals)), self._manager.true())

    def _diagram(self, states: Any) -> Diagram:
        links = enumerate(self._strip.links)
        link_of = {self._variable_of[link.lower >> 1]: number for number, link in links}
        numbers = {self._manager.false(): 0, self._manager.true(): 1}
        choices: list[Choice] = []

        def number_of(function: Any) -> int:
            if function not in numbers:
                then, otherwise = map(number_of, function.cofactors())
                choices.append(Choice(link_of[function.node_var()], then, otherwise))
                numbers[function] = len(choices) + 1
            return numbers[function]

        return Diagram(choices, number_of(states))
