"""Looks for a fault behind so many conditions that no test would set it off.

Such a fault is built up gate by gate: one node is nearly always 0, or nearly always equal to
another, and the next still more so. A case that tells such nodes apart is kept, and the cases one
bit away from it are tried next. So each round meets more of the conditions.
"""

from __future__ import annotations

import heapq
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any, NamedTuple

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._verify import limits
from vqo._verify.attempt import Attempt
from vqo._verify.engines.gates.code import encode
from vqo._verify.engines.symbolic.arithmetic import Arithmetic
from vqo._verify.engines.symbolic.exhaustive import inputs_of
from vqo._verify.engines.symbolic.logic import Bit, Logic, Op, OutOfReachError
from vqo._verify.engines.symbolic.machine import BLOCK, Function
from vqo._verify.engines.symbolic.paths import execute_gates
from vqo._verify.engines.symbolic.twins import Twins
from vqo._verify.inputs.planes import to_planes
from vqo._verify.kernel.miter import Miter
from vqo._verify.methods.simulation import confirmed
from vqo.circuit import Circuit

_CASES = 64 * BLOCK  # in one round
_FIRST_CASES = 256  # what they leave alike counts as rare
_SELDOM = 8  # a factor that is 1 in no more of them may be why its product is 0 in all

_Case = int  # with a bit for each input


def by_rare_gates(attempt: Attempt[Claim[Circuit]]) -> Verdict | None:
    """A failure, in a circuit that has passed a random test and has no proof."""
    claim, tests = attempt.claim, [verdict for verdict in attempt.verdicts if verdict]
    if not tests or any(test.seed is None for test in tests) or attempt.has_sought_rare_gates:
        return None
    if attempt.trial.engine.size > most_quick_gates(claim):
        return None
    with suppress(OutOfReachError):
        execute = partial(execute_gates, encode(claim.subject, claim.ports), attempt.deadline)
        miter = attempt.miter or Miter(claim, execute, Arithmetic(Logic(limits.NODES.cheap)))
        return search_for_a_needle(attempt, miter)[0]
    return None


def search_for_a_needle(attempt: Attempt[Claim[Any]], miter: Miter) -> tuple[Verdict | None, int]:
    """A failure if it finds one, and the most conditions of a gate that it never set off."""
    attempt.has_sought_rare_gates, seen = True, miter.behaviour
    search = _Search(miter.logic, [*seen.wires, *seen.phase, *seen.unresolved, *seen.shown])
    for _ in range(limits.NEEDLE_WORK // search.twins.work):
        if time.monotonic() > attempt.deadline:
            raise TimeoutError
        if not search.advance():
            break
    suspects = []
    for ones in search.farthest():
        with suppress(IndexError):  # it is outside the domain
            suspects.append(miter.suspect(ones, ()))
    failure = confirmed(attempt, "a search for rare gates", suspects, ways=4)
    return failure, search.most_conditions_unmet()


def most_quick_gates(claim: Claim[Any]) -> int:
    """For a symbolic run that is followed by no solver."""
    return limits.QUICK_GATES if parts_of_a_turn(claim) > 4 else limits.QUICK_TOFFOLI_GATES


def parts_of_a_turn(claim: Claim[Any]) -> int:
    """In its finest rotation."""
    angles = claim.subject._table.angles if isinstance(claim.subject, Circuit) else ()
    return max((angle.turns.denominator for angle in angles), default=1)


class _Product(NamedTuple):
    bit: Bit
    factors: tuple[Bit, Bit]
    conditions: int  # its factors, with those that are products multiplied out
    read_by_first: _Case  # the inputs that the first factor depends on


class _Search:
    def __init__(self, logic: Logic, ends: list[Bit]) -> None:
        self.nodes = logic.cone(ends)
        self.inputs = inputs_of(logic, self.nodes)
        random, inputs = Random(0), [node << 1 for node in self.inputs]
        cases = [random.getrandbits(len(inputs)) for _ in range(_CASES)]
        self._steps: dict[_Case, int] = {}  # from a random case, to each that was kept
        self._unexplored: list[tuple[int, _Case]] = []  # a heap, with the farthest first
        self._untried = [(case, 0) for case in cases]
        self._setting: dict[Bit, _Case] = {}  # in which a rare product, or its factor, is 1

        evaluate = Function(logic, inputs, [node << 1 for node in self.nodes])
        values = evaluate(to_planes(cases[:_FIRST_CASES], len(inputs)))
        self.twins = Twins(logic, inputs, self.nodes, values)
        rows = dict(zip(self.nodes, values, strict=True))

        def cases_with(bit: Bit) -> int:
            return int.from_bytes(~rows[bit >> 1] if bit & 1 else rows[bit >> 1], "little")

        self._rare: dict[Bit, list[_Product]] = defaultdict(list)  # under each factor
        for product in (p for p in self._products(logic) if not cases_with(p.bit)):
            found = {factor: cases_with(factor) for factor in product.factors}
            if min(map(int.bit_count, found.values())) <= _SELDOM:
                self._setting |= {f: cases[at.bit_length() - 1] for f, at in found.items() if at}
                for factor in found:
                    self._rare[factor].append(product)
                self._cross(product)

    def advance(self) -> bool:
        """One round. False if no case is left to try."""
        while self._unexplored and len(self._untried) < _CASES:
            _, case = heapq.heappop(self._unexplored)
            self._untried += (
                (case ^ 1 << i, self._steps[case] + 1) for i in range(len(self.inputs))
            )
        if not self._untried:
            return False
        tried, self._untried = self._untried[:_CASES], self._untried[_CASES:]
        tried += tried[:1] * (_CASES - len(tried))
        telling, newly_set = self.twins.told_apart(
            to_planes([c for c, _ in tried], len(self.inputs))
        )
        for case, steps in map(tried.__getitem__, telling):
            if case not in self._steps:
                self._steps[case] = steps
                heapq.heappush(self._unexplored, (-steps, case))
        for bit, at in newly_set.items():
            self._setting[bit] = tried[at][0]
            for product in self._rare.get(bit, ()):
                self._cross(product)
        return True

    def farthest(self) -> Iterator[set[int]]:
        """The inputs that are 1, in the cases that took most steps."""
        for case in heapq.nlargest(limits.NEEDLE_SUSPECTS, self._steps, self._steps.__getitem__):
            yield {node for i, node in enumerate(self.inputs) if case >> i & 1}

    def most_conditions_unmet(self) -> int:
        products = (product for several in self._rare.values() for product in several)
        return max((p.conditions for p in products if p.bit not in self._setting), default=0)

    def _products(self, logic: Logic) -> Iterator[_Product]:
        reads = {node: 1 << place for place, node in enumerate(self.inputs)}
        conditions: dict[Bit, int] = {}
        for node in self.nodes:
            op, a, b = logic.gates[node]
            if op != Op.LEAF:
                reads[node] = reads[a] | reads[b]
            if op != Op.XOR and (factors := logic.factors(node)):
                first, second, bit = factors
                conditions[bit] = conditions.get(first, 1) + conditions.get(second, 1)
                yield _Product(bit, (first, second), conditions[bit], reads[a])

    def _cross(self, product: _Product) -> None:
        """A tree of ANDs takes many conditions at once: those that set each of two factors."""
        first, second = map(self._setting.get, product.factors)
        if product.bit not in self._setting and first is not None and second is not None:
            steps = max(self._steps.get(first, 0), self._steps.get(second, 0)) + 1
            self._untried.append((second ^ (first ^ second) & product.read_by_first, steps))
