"""Divides a polynomial by others that are known to vanish. If nothing is left, it vanishes too."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from vqo._verify import limits
from vqo._verify.engines.integers.polynomials import ONE, Coefficient, Monomial, Polynomial
from vqo._verify.engines.outlines.quantities import Congruence, Quantities
from vqo._verify.engines.symbolic.logic import OutOfReachError


class _Rule(NamedTuple):
    """The monomial `lead` may be replaced by `value`, whose monomials all come after it."""

    lead: Monomial
    value: list[tuple[Monomial, Coefficient]]


def left_of(goal: Congruence, facts: Iterable[Congruence], quantities: Quantities) -> Polynomial:
    """A polynomial that is congruent to the goal's. It tries the facts in order, then definitions.

    Modulo 0 it may have fractions.
    """
    modulus, place = goal.modulus, quantities.places.__getitem__
    rules: dict[int, list[_Rule]] = defaultdict(list)  # by the latest unknown of their lead
    opened: set[int] = set()

    def rank(monomial: Monomial) -> tuple[int, ...]:
        """Those with the latest unknowns come first."""
        return (*sorted(-place(factor) for factor in monomial.factors), 1)

    def add_rule(known: Congruence | None) -> None:
        if known and (rule := _rule(known, modulus, rank)):
            rules[max(rule.lead.factors, key=place)].append(rule)

    def step_for(monomial: Monomial) -> tuple[Monomial, _Rule] | None:
        for factor in sorted(monomial.factors, key=place, reverse=True):
            if factor not in opened:
                opened.add(factor)
                add_rule(quantities.definitions[factor].congruence)
            for rule in rules[factor]:
                if (cofactor := monomial.without(rule.lead.factors)) is not None:
                    return cofactor, rule
        return None

    for fact in facts:
        add_rule(fact)
    terms, left = dict(goal.multiple.terms), list[tuple[Monomial, Coefficient]]()
    waiting = sorted((rank(monomial), monomial) for monomial in terms)
    for _ in range(limits.DIVISION_STEPS):
        if not waiting:
            return Polynomial(left)
        _, monomial = heapq.heappop(waiting)
        coefficient = terms.pop(monomial) % modulus if modulus else terms.pop(monomial)
        if not coefficient or (step := step_for(monomial)) is None:
            left.append((monomial, coefficient))
            continue
        for part, weight in step[1].value:
            if (new := quantities.times_monomial(step[0], part)) not in terms:
                heapq.heappush(waiting, (rank(new), new))
            terms[new] = terms.get(new, 0) + coefficient * weight
    raise OutOfReachError(f"an identity takes over {limits.DIVISION_STEPS:,} steps")


def _rule(
    known: Congruence, modulus: int, rank: Callable[[Monomial], tuple[int, ...]]
) -> _Rule | None:
    """None unless it holds for this modulus, and can be solved for its leading monomial."""
    if known.modulus and (not modulus or known.modulus % modulus):
        return None
    terms = {m: int(c) % modulus if modulus else int(c) for m, c in known.multiple.terms.items()}
    terms = {monomial: coefficient for monomial, coefficient in terms.items() if coefficient}
    if (lead := min(terms, key=rank, default=ONE)) == ONE:
        return None
    if modulus and math.gcd(terms[lead], modulus) != 1:
        return None
    weight = terms.pop(lead)
    scale = (
        pow(weight, -1, modulus) if modulus else weight if abs(weight) == 1 else Fraction(1, weight)
    )
    return _Rule(lead, [(monomial, -scale * c) for monomial, c in terms.items()])
