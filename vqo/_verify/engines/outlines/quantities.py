"""Integers in which each quotient, remainder and comparison is an unknown, with its definition.

So a polynomial stays as short as the step that made it, and a lemma opens only what it needs.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple

from vqo._verify.engines.integers.numbers import Calculator, Number, constant
from vqo._verify.engines.integers.polynomials import (
    Formula,
    Monomial,
    Polynomial,
    any_of,
    at_least,
    equal,
    implies,
    polynomial,
    unknown,
)
from vqo._verify.engines.integers.residues import Quotient

_FEW_FLAGS = 4  # up to here, a polynomial is bounded for each value of its flags


class Remainder(Quotient):
    pass


class Congruence(NamedTuple):
    """`multiple` is a multiple of the modulus. With a modulus of 0, it is 0."""

    multiple: Polynomial
    modulus: int = 0


class Definition(NamedTuple):
    """`names` are the named unknowns that it is made of. A flag may be 1 just if `condition`."""

    names: frozenset[int]
    laws: Sequence[Formula] = ()
    congruence: Congruence | None = None
    condition: Formula | None = None


class Quantities(Calculator):
    """A flag is an unknown that is 0 or 1, and so is its own square."""

    few_terms = sys.maxsize

    def __init__(self) -> None:
        super().__init__()
        self.definitions: list[Definition] = []
        # An order of the unknowns: each follows the newest name that it is made of.
        self.places: list[int] = []

    def named(self, low: int, high: int) -> Number:
        """A new unknown, which only facts say more about."""
        return self.defined(object(), low, high, lambda it: Definition(frozenset(it.unknowns)))

    def defined(
        self, meaning: Any, low: int, high: int, define: Callable[[Polynomial], Definition]
    ) -> Number:
        number = self._unknown(meaning, low, high)
        if (new := len(self.definitions)) < len(self.meanings):
            if (low, high) == (0, 1):
                self._squares[new] = unknown(new)
            self.definitions.append(define(number.polynomial))
            self.places.append((max(self.definitions[new].names, default=-1) + 1 << 32) + new)
        return self.bounded(*number)

    def names_in(self, *parts: Polynomial | Formula) -> frozenset[int]:
        return frozenset().union(*(self.definitions[u].names for p in parts for u in p.unknowns))

    def is_flag(self, number: int) -> bool:
        return number in self._squares

    def range_of(self, number: int) -> tuple[int, int]:
        return self._ranges[number]

    def narrow(self, not_negative: Polynomial) -> bool:
        """Whether this is one unknown or its opposite, plus a constant. It notes that bound."""
        offset = int(not_negative.offset)
        if (number := (not_negative - offset).unknown) is not None:
            low, high = self._ranges[number]
            self._ranges[number] = max(low, -offset), high
        elif (number := (-not_negative + offset).unknown) is not None:
            low, high = self._ranges[number]
            self._ranges[number] = low, min(high, offset)
        return number is not None

    def tightened(self, number: Number) -> Number:
        """By the bounds that are known now."""
        flags = [u for u in number.polynomial.unknowns if self.is_flag(u)]
        if not 0 < len(flags) <= _FEW_FLAGS:
            return self.bounded(*number)
        ends = [
            end
            for values in product((0, 1), repeat=len(flags))
            for end in self._bounds(_with(number.polynomial, dict(zip(flags, values, strict=True))))
        ]
        return self.bounded(
            number.polynomial, max(number.low, min(ends)), min(number.high, max(ends))
        )

    def two_values(self, number: Number) -> tuple[Number, int, int] | None:
        """If it depends on one flag alone: that flag, and its values at 0 and at 1."""
        if len(flags := number.polynomial.unknowns) != 1 or not self.is_flag(flags[0]):
            return None
        off = int(number.polynomial.offset)
        return Number(unknown(flags[0]), 0, 1), off, int(sum(number.polynomial.terms.values()))

    def either(self, flag: Number, on: Number, off: Number) -> Number:
        """For a number `flag` that is 0 or 1."""
        value = off.polynomial + self._product(flag.polynomial, on.polynomial - off.polynomial)
        low, high = min(on.low, off.low), max(on.high, off.high)
        if flag.constant is not None or on.polynomial == off.polynomial:
            return on if flag.constant else off
        if on.constant is not None and off.constant is not None:
            return self.bounded(value, low, high)

        def define(it: Polynomial) -> Definition:
            is_on = at_least(flag.polynomial, 1)
            laws = (
                implies(is_on, equal(it, on.polynomial)),
                any_of(is_on, equal(it, off.polynomial)),
            )
            names = self.names_in(flag.polynomial, on.polynomial, off.polynomial)
            return Definition(names, laws, Congruence(it - value))

        return self.defined(("either", value), low, high, define)

    def is_not_negative(self, number: Number) -> Number:
        number = self.tightened(number)
        if (simple := self.at_once(number, lambda value: value >= 0)) is not None:
            return simple
        if number.low >= 0 or number.high < 0:
            return constant(int(number.low >= 0))
        terms = number.polynomial.terms
        if terms[max(terms)] < 0:  # a comparison and its opposite share a flag
            return self.minus(constant(1), self.is_not_negative(self.minus(constant(-1), number)))
        factor = math.gcd(*(int(c) for monomial, c in terms.items() if monomial.factors))
        return self._flag(at_least(Polynomial((m, c // factor) for m, c in terms.items()), 0))

    def is_zero(self, number: Number) -> Number:
        number = self.tightened(number)
        if (simple := self.at_once(number, lambda value: value == 0)) is not None:
            return simple
        if number.low > 0 or number.high < 0:
            return constant(0)
        return self._flag(equal(number.polynomial, 0))

    def quotient(self, number: Number, divisor: int) -> Number:
        """For a divisor above 0."""
        number, lone = self.tightened(number), number.polynomial.unknown
        if (simple := self.at_once(number, lambda value: value // divisor)) is not None:
            return simple
        low, high = number.low // divisor, number.high // divisor
        if divisor == 1 or low == high:
            return number if divisor == 1 else constant(low)
        if lone is not None and type(inner := self.meanings[lone]) is Quotient:
            # Rounding twice is rounding once, and then neighbouring fields add up to the whole.
            ends = number.low * inner.divisor, (number.high + 1) * inner.divisor - 1
            return self.quotient(Number(inner.dividend, *ends), inner.divisor * divisor)
        if high == low + 1:
            reaches = self.is_not_negative(self.minus(number, constant(high * divisor)))
            return self.plus(constant(low), reaches)

        def define(quotient: Polynomial) -> Definition:
            rest = number.polynomial - quotient * divisor
            return Definition(
                self.names_in(number.polynomial), [at_least(rest, 0), at_least(-rest, 1 - divisor)]
            )

        return self.defined(Quotient(number.polynomial, divisor), low, high, define)

    def remainder(self, number: Number, divisor: int) -> Number:
        if (simple := self.at_once(number, lambda value: value % divisor)) is not None:
            return simple
        quotient = self.quotient(number := self.tightened(number), divisor)
        rest = self.minus(number, self.times(quotient, constant(divisor)))
        if quotient.constant is not None or not rest.polynomial:
            return rest

        def define(it: Polynomial) -> Definition:
            gap = it - rest.polynomial
            return Definition(self.names_in(rest.polynomial), [equal(gap, 0)], Congruence(gap))

        return self.defined(Remainder(number.polynomial, divisor), 0, divisor - 1, define)

    def bits(self, number: Number, start: int, size: int) -> Number:
        return self.remainder(self.quotient(number, 1 << start), 1 << size)

    def parity(self, flags: Iterable[Number]) -> Number:
        """Of numbers that are 0 or 1."""
        odd = constant(0)
        for flag in flags:
            odd = self.either(flag, self.minus(constant(1), odd), odd)
        return odd

    def entry(self, table: Sequence[int], address: Sequence[Number]) -> Number:
        """A table, padded with zeros, is a polynomial in the bits of its address."""
        coefficients = [*table, *[0] * ((1 << len(address)) - len(table))]
        monomials = [polynomial(1)]
        for place, bit in enumerate(address):
            for at in range(len(coefficients)):
                if at >> place & 1:
                    coefficients[at] -= coefficients[at ^ 1 << place]
            monomials += [self._product(monomial, bit.polynomial) for monomial in monomials]
        value = Polynomial(
            (monomial, c * coefficient)
            for part, coefficient in zip(monomials, coefficients, strict=True)
            for monomial, c in part.terms.items()
        )
        if len(value.unknowns) < 2:
            return self.bounded(value, min(table), max(table))
        return self.defined(
            ("entry", value),
            min(table),
            max(table),
            lambda entry: Definition(self.names_in(value), congruence=Congruence(entry - value)),
        )

    def times_monomial(self, first: Monomial, second: Monomial) -> Monomial:
        others = (u for u in second.factors if not (u in first.factors and self.is_flag(u)))
        return Monomial(tuple(sorted((*first.factors, *others))))

    def at_once(self, number: Number, function: Callable[[int], int]) -> Number | None:
        """The function of a number that has one value or two."""
        if number.constant is not None:
            return constant(int(function(number.constant)))
        if (choice := self.two_values(number)) is None:
            return None
        flag, off, on = choice
        return self.either(flag, constant(int(function(on))), constant(int(function(off))))

    def _flag(self, condition: Formula) -> Number:
        definition = Definition(self.names_in(condition), condition=condition)
        return self.defined(condition, 0, 1, lambda _: definition)


def _with(number: Polynomial, flags: dict[int, int]) -> Polynomial:
    return Polynomial(
        (Monomial(tuple(u for u in monomial.factors if u not in flags)), coefficient)
        for monomial, coefficient in number.terms.items()
        if all(flags.get(u, 1) for u in monomial.factors)
    )
