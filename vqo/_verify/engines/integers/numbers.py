"""Integers as polynomials in unknowns, with bounds."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

from vqo._verify.engines.integers.polynomials import Polynomial, polynomial, unknown


class Number(NamedTuple):
    """It lies from `low` to `high`, which are both included."""

    polynomial: Polynomial
    low: int
    high: int

    @property
    def constant(self) -> int | None:
        return self.low if self.low == self.high else None


def constant(value: int) -> Number:
    return Number(polynomial(value), value, value)


def _repeated(number: Polynomial) -> set[int]:
    return {u for monomial in number.terms for u, v in pairwise(monomial.factors) if u == v}


class Calculator:
    """`meanings` says what each unknown stands for."""

    few_terms = 3  # up to here, a polynomial is also bounded term by term

    def __init__(self) -> None:
        self.meanings: list[Any] = []
        self._ranges: list[tuple[int, int]] = []
        self._squares: dict[int, Polynomial] = {}  # of unknowns, each in lower powers of it
        self._numbers: dict[tuple[type, Any], int] = {}

    def any_between(self, low: int, high: int) -> Number:
        return self._unknown(object(), low, high)

    def plus(self, a: Number, b: Number) -> Number:
        return self.bounded(a.polynomial + b.polynomial, a.low + b.low, a.high + b.high)

    def minus(self, a: Number, b: Number) -> Number:
        return self.bounded(a.polynomial - b.polynomial, a.low - b.high, a.high - b.low)

    def times(self, a: Number, b: Number) -> Number:
        ends = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        return self.bounded(self._product(a.polynomial, b.polynomial), min(ends), max(ends))

    def _product(self, first: Polynomial, second: Polynomial) -> Polynomial:
        product = first * second
        while self._squares and (squared := self._squares.keys() & _repeated(product)):
            lead = min(squared)
            product = product.replacing((lead, lead), self._squares[lead])
        return product

    def bounded(self, number: Polynomial, low: int, high: int) -> Number:
        """For a polynomial that is known to lie within these bounds."""
        if len(number.terms) <= self.few_terms:
            least, most = self._bounds(number)
            low, high = max(low, least), min(high, most)
        return constant(low) if low == high else Number(number, low, high)

    def _bounds(self, number: Polynomial) -> tuple[int, int]:
        least = most = 0
        for monomial, coefficient in number.terms.items():
            ends = [int(coefficient)]
            for factor in monomial.factors:
                ends = [end * bound for end in ends for bound in self._ranges[factor]]
            least, most = least + min(ends), most + max(ends)
        return least, most

    def _unknown(self, meaning: Any, low: int, high: int) -> Number:
        if low == high:
            return constant(low)
        number = self._numbers.setdefault((type(meaning), meaning), len(self.meanings))
        if number == len(self.meanings):
            self.meanings.append(meaning)
            self._ranges.append((low, high))
        return Number(unknown(number), low, high)
