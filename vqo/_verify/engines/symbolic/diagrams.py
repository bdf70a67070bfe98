"""Binary decision diagrams (Bryant 1986), which decide a carry chain in nodes linear in its length.

Later inputs are asked first, so the diagram of each carry is a few nodes on top of the last one.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import chain
from operator import xor
from typing import Any

from vqo._verify.engines.symbolic.logic import ON_SAMPLES, Bit, Logic, Op, OutOfReachError

_CACHED_RESULTS = 1 << 18


class Diagrams:
    """OxiDD's diagrams of a formula's bits. Its `free` nodes are the inputs, asked in that order.

    Every diagram is kept, so whether they fit in `nodes` does not depend on a garbage collector.
    """

    def __init__(self, logic: Logic, free: Sequence[int], nodes: int, deadline: float) -> None:
        # With complement edges, OxiDD 0.13 takes exponential time for some XORs of small diagrams.
        from oxidd.bdd import BDDManager

        self._logic, self._nodes, self._deadline = logic, nodes, deadline
        self.manager = BDDManager(nodes, min(nodes, _CACHED_RESULTS), 1)
        self.variable_of = dict(zip(free, self.manager.add_vars(len(free)), strict=True))
        self._of_node: dict[int, Any]
        self._of_node = {node: self.manager.var(v) for node, v in self.variable_of.items()}
        self._of_node[0] = self.manager.false()

    def of(self, bit: Bit) -> Any:
        from oxidd.util import DDMemoryError

        known = self._of_node
        try:
            for node in () if bit >> 1 in known else self._logic.cone([bit], known):
                if time.monotonic() > self._deadline:
                    raise TimeoutError
                if node not in known:
                    op, a, b = self._logic.gates[node]
                    f, g = known[a], known[b]
                    known[node] = g.imp_strict(f) if op == Op.AND_NOT else ON_SAMPLES[op](f, g)
            return ~known[bit >> 1] if bit & 1 else known[bit >> 1]
        except DDMemoryError:
            raise OutOfReachError(
                f"its decision diagrams take over {self._nodes:,} nodes"
            ) from None


def _inputs(logic: Logic, bits: Iterable[Bit], cut: Sequence[int] = ()) -> list[int]:
    """The latest first. The nodes of the `cut` count as the latest, in that order."""
    nodes = set(logic.cone(bits, set(cut))[1:])
    leaves = sorted(node for node in nodes - set(cut) if logic.gates[node][0] == Op.LEAF)
    return [*leaves, *(node for node in dict.fromkeys(cut) if node in nodes)][::-1]


def first_case(logic: Logic, bit: Bit, nodes: int, deadline: float) -> set[int] | None:
    """The inputs that are 1 in a case that sets the bit. Raises OutOfReachError past `nodes`."""
    inputs = _inputs(logic, [bit])
    values = Diagrams(logic, inputs, nodes, deadline).of(bit).pick_cube()
    return None if values is None else {n for n, one in zip(inputs, values, strict=True) if one}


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
