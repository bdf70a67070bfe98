"""Binary decision diagrams (Bryant 1986), which decide a carry chain in nodes linear in its length.

Later inputs are asked first, so the diagram of each carry is a few nodes on top of the last one.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import chain, compress
from operator import xor
from typing import Any

from vqo._verify.engines.symbolic.logic import ON_SAMPLES, Bit, Logic, Op, OutOfReachError

_CACHED_RESULTS = 1 << 18


class Diagrams:
    """OxiDD's diagrams of a formula's bits. They ask the `free` nodes in order, then other inputs.

    Every diagram is kept, so whether they fit in `nodes` does not depend on a garbage collector.
    """

    def __init__(self, logic: Logic, free: Sequence[int], nodes: int, deadline: float) -> None:
        # With complement edges, OxiDD 0.13 takes exponential time for some XORs of small diagrams.
        from oxidd.bdd import BDDManager

        self._logic, self._nodes, self._deadline = logic, nodes, deadline
        self.manager = BDDManager(nodes, min(nodes, _CACHED_RESULTS), 1)
        self.variable_of = dict(zip(free, self.manager.add_vars(len(free)), strict=True))
        self._known: dict[int, Any] = {node: self._variable(node) for node in free}

    def of(self, bit: Bit) -> Any:
        return self._built(bit, self._known)

    def first_case(self, diagram: Any) -> set[int] | None:
        """The free nodes that are 1 in the least case that sets the diagram, if any does."""
        values = diagram.pick_cube()
        return None if values is None else set(compress(self.variable_of, values))

    def rare_case_apart(self, first: Any, second: Any, rarity: int) -> set[int] | None:
        """Where two diagrams differ, if they do so in at most one case of 2^rarity."""
        with self._within_limit():
            gap, variables = first ^ second, len(self.variable_of)
        return None if gap.sat_count(variables) << rarity > 1 << variables else self.first_case(gap)

    def _variable(self, node: int) -> Any:
        if node not in self.variable_of:
            (self.variable_of[node],) = self.manager.add_vars(1)
        return self.manager.var(self.variable_of[node])

    def _built(self, bit: Bit, known: dict[int, Any]) -> Any:
        """It adds to the diagrams that are `known`."""
        waiting = [bit >> 1]
        with self._within_limit():
            while waiting:
                if (node := waiting[-1]) in known:
                    waiting.pop()
                    continue
                if time.monotonic() > self._deadline:
                    raise TimeoutError
                op, a, b = self._logic.gates[node]
                if op == Op.LEAF:
                    known[node] = self._variable(node) if node else self.manager.false()
                elif a in known and b in known:
                    f, g = known[a], known[b]
                    known[node] = g.imp_strict(f) if op == Op.AND_NOT else ON_SAMPLES[op](f, g)
                else:
                    waiting += a, b
            return ~known[bit >> 1] if bit & 1 else known[bit >> 1]

    @contextmanager
    def _within_limit(self) -> Iterator[None]:
        from oxidd.util import DDMemoryError

        try:
            yield
        except DDMemoryError:
            cause = f"its decision diagrams take over {self._nodes:,} nodes"
            raise OutOfReachError(cause) from None


def _inputs(logic: Logic, bits: Iterable[Bit], cut: Sequence[int] = ()) -> list[int]:
    """The latest first. The nodes of the `cut` count as the latest, in that order."""
    nodes = set(logic.cone(bits, set(cut))[1:])
    leaves = sorted(node for node in nodes - set(cut) if logic.gates[node][0] == Op.LEAF)
    return [*leaves, *(node for node in dict.fromkeys(cut) if node in nodes)][::-1]


def first_case(logic: Logic, bit: Bit, nodes: int, deadline: float) -> set[int] | None:
    """The inputs that are 1 in a case that sets the bit. Raises OutOfReachError past `nodes`."""
    diagrams = Diagrams(logic, _inputs(logic, [bit]), nodes, deadline)
    return diagrams.first_case(diagrams.of(bit))


def always_cancel(
    logic: Logic, groups: Sequence[list[Bit]], cut: Sequence[int], nodes: int
) -> bool:
    """Whether `nodes` show that each group's XOR is 0, whatever the nodes of the `cut` are."""
    from oxidd.util import DDMemoryError

    diagrams = Diagrams(logic, _inputs(logic, chain(*groups), cut), nodes, math.inf)
    zero = diagrams.manager.false()
    try:
        return all(reduce(xor, map(diagrams.of, group), zero) == zero for group in groups)
    except (OutOfReachError, DDMemoryError):
        return False
