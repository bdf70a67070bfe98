"""What is known of a run's numbers, and how more is shown.

A lemma sees the facts that speak only of the names in its goal and in its hints. So it stays as
small after five hundred rounds as after one.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vqo._verify import limits
from vqo._verify.engines.integers.numbers import Number
from vqo._verify.engines.integers.polynomials import (
    Formula,
    Polynomial,
    all_of,
    any_of,
    at_least,
    equal,
    implies,
    negation,
)
from vqo._verify.engines.outlines.division import left_of
from vqo._verify.engines.outlines.linear import Lemmas, lemma_of
from vqo._verify.engines.outlines.quantities import Congruence, Definition, Quantities, Remainder
from vqo._verify.engines.symbolic.logic import OutOfReachError

Statement = Formula | Congruence


class Hints(NamedTuple):
    """More names for a lemma to see, and pairs of factors whose signs give that of a product."""

    names: frozenset[int] = frozenset()
    products: Sequence[tuple[Number, Number]] = ()


NO_HINTS = Hints()


class Knowledge:
    """`primes` are the numbers that it has proved prime."""

    def __init__(self, deadline: float) -> None:
        self.quantities, self.deadline = Quantities(), deadline
        self.primes: set[int] = set()
        self._facts: dict[int, list[tuple[frozenset[int], Statement]]] = defaultdict(list)
        self._lemmas = Lemmas(deadline)

    def assume(self, fact: Statement) -> None:
        for part in fact.conjuncts() if isinstance(fact, Formula) else (fact,):
            self._file(part)

    def _file(self, fact: Statement) -> None:
        """Under its newest name."""
        if isinstance(fact, Formula) and fact.kind == ">=" and self.quantities.narrow(*fact.parts):
            return
        if not (names := self._names_in(fact)):
            return
        if isinstance(fact, Formula):
            self._facts[max(names)].append((names, fact))
        if identity := _as_congruence(fact):  # in the unknowns that no definition removes
            opened = identity._replace(multiple=left_of(identity, (), self.quantities))
            self._facts[max(names)].append((names, opened))

    def name(self, number: Number) -> Number:
        number = self.quantities.tightened(number)
        name = self.quantities.named(number.low, number.high)
        self.assume(equal(name.polynomial, number.polynomial))
        return name

    def shows(self, goal: Statement, hints: Hints = NO_HINTS) -> bool:
        """By division if it is an equation, and else or then by Z3."""
        if identity := _as_congruence(goal):
            if not (left := self._left_of(identity, hints)):
                return True
            if isinstance(goal, Congruence):  # Z3 may see that no sum in what is left has wrapped
                hints = hints._replace(names=hints.names | self._names_in(goal))
                half = goal.modulus // 2
                terms = ((m, (c + half) % goal.modulus - half) for m, c in left.terms.items())
                goal = equal(Polynomial(terms), 0)
        assert isinstance(goal, Formula)
        facts = [fact for fact in self._seen(goal, hints) if isinstance(fact, Formula)]
        laws = [law for factors in hints.products for law in self._of_product(*factors)]
        return self._lemmas.prove(lemma_of([negation(goal), *facts, *laws], self.quantities))

    def is_within(self, number: Number, low: int, high: int) -> bool:
        value, least, most = self.quantities.tightened(number)
        return low <= least <= most <= high or self.shows(
            all_of(at_least(value, low), at_least(-value, -high))
        )

    def have_same_bits(self, a: Number, b: Number, width: int, hints: Hints = NO_HINTS) -> bool:
        """Two numbers are also equal if they are congruent, and nearer than their modulus."""
        quantities = self.quantities
        if not self._left_of(Congruence(a.polynomial - b.polynomial, 1 << width), hints):
            return True
        gap = quantities.minus(*(quantities.remainder(n, 1 << width) for n in (a, b)))
        gap = quantities.tightened(gap)
        meanings = (quantities.meanings[unknown] for unknown in gap.polynomial.unknowns)
        moduli = {meaning.divisor for meaning in meanings if isinstance(meaning, Remainder)}
        return any(
            not self._left_of(Congruence(gap.polynomial, modulus), hints)
            for modulus in sorted((moduli | self.primes) - {1 << width})
            if -modulus < gap.low <= gap.high < modulus
        ) or self.shows(equal(gap.polynomial, 0), hints)

    def reciprocal(self, number: Number, prime: int) -> Number:
        """Congruent numbers share it."""
        quantities = self.quantities
        self.take_for_prime(prime)
        if not self.is_within(quantities.remainder(number, prime), 1, prime - 1):
            raise OutOfReachError("it takes the reciprocal of what may be 0")
        residue = left_of(Congruence(number.polynomial, prime), (), quantities)

        def define(it: Polynomial) -> Definition:
            names = quantities.names_in(residue)
            return Definition(names, congruence=Congruence(it * residue - 1, prime))

        return quantities.defined(("reciprocal", residue, prime), 1, prime - 1, define)

    def take_for_prime(self, number: int) -> None:
        """FLINT's test is a proof, by Pocklington's criterion or by Jacobi sums."""
        from flint import fmpz

        if number.bit_length() > limits.PRIME_BITS:
            raise OutOfReachError(f"no prime of over {limits.PRIME_BITS} bits is proved")
        if number not in self.primes and not fmpz(number).is_prime():
            raise OutOfReachError(f"it needs {number} to be prime")
        self.primes.add(number)

    def _left_of(self, goal: Congruence, hints: Hints) -> Polynomial:
        if time.monotonic() > self.deadline:
            raise TimeoutError
        facts = (fact for fact in self._seen(goal, hints) if isinstance(fact, Congruence))
        return left_of(goal, facts, self.quantities)

    def _seen(self, goal: Statement, hints: Hints) -> Iterator[Statement]:
        """The newest first."""
        names = self._names_in(goal) | hints.names
        for name in sorted(names, reverse=True):
            yield from (fact for own, fact in reversed(self._facts[name]) if own <= names)

    def _names_in(self, statement: Statement) -> frozenset[int]:
        if isinstance(statement, Formula):
            return self.quantities.names_in(statement)
        return self.quantities.names_in(statement.multiple)

    def _of_product(self, first: Number, second: Number) -> Iterator[Formula]:
        a, b = first.polynomial, second.polynomial
        whole = self.quantities.times(first, second).polynomial
        for s, t in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            signs = all_of(at_least(a * s, 0), at_least(b * t, 0))
            yield implies(signs, at_least(whole * (s * t), 0))
        units = any_of(*(equal(factor, one) for factor in (a, b) for one in (1, -1)))
        yield from (implies(equal(whole, prime), units) for prime in sorted(self.primes))


def _as_congruence(statement: Statement) -> Congruence | None:
    if isinstance(statement, Congruence):
        return statement
    return Congruence(*statement.parts) if statement.kind == "=" else None
