"""Integers as polynomials with bounds, in a form where sums of remainders cancel by themselves.

A remainder by m is its dividend less m times a quotient, which is an unknown. Before that, each
coefficient is reduced modulo m, so congruent dividends share their unknown. Every step is an
identity over the integers, and so two numbers with the same polynomial are equal.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from vqo._verify.engines.integers.numbers import Calculator, Number, constant
from vqo._verify.engines.integers.polynomials import ONE, Monomial, Polynomial, polynomial, unknown
from vqo._verify.engines.symbolic.logic import OutOfReachError


class Quotient(NamedTuple):
    dividend: Polynomial
    divisor: int


class Powers(NamedTuple):
    """The remainder of a product of powers: each of a base with an inverse, to a monomial."""

    bases: frozenset[tuple[Monomial, int]]
    modulus: int


class Residues(Calculator):
    uses_law_of_exponents = False

    def chosen(self, flag: Number, on: Number, off: Number) -> Number:
        """For a flag that is 0 or 1. So it is its own square, which later products use."""
        bit = flag.polynomial
        lead = min(bit.unknowns)  # the others are newer, so rewriting its square comes to an end
        if lead not in (bit - unknown(lead)).unknowns:
            self._squares.setdefault(lead, unknown(lead) * unknown(lead) - bit * bit + bit)
        change = self._product(bit, on.polynomial - off.polynomial)
        return self.bounded(off.polynomial + change, min(on.low, off.low), max(on.high, off.high))

    def divided(self, number: Number, divisor: int) -> tuple[Number, Number]:
        """The quotient and the remainder, for a divisor above 0."""
        if divisor == 1:
            return number, constant(0)
        low, high = number.low // divisor, number.high // divisor
        if low == high:
            return constant(low), self.minus(number, constant(low * divisor))
        terms = self._with_merged_powers(number.polynomial, divisor).terms.items()
        whole = Polynomial((monomial, c // divisor) for monomial, c in terms)
        rest = Polynomial((monomial, c % divisor) for monomial, c in terms)
        quotient = self._quotient(rest, divisor)
        remainder = self.bounded(rest - quotient * divisor, 0, divisor - 1)
        return self.bounded(whole + quotient, low, high), remainder

    def remainder(self, number: Number, divisor: int) -> Number:
        return self.divided(number, divisor)[1]

    def bits(self, number: Number, start: int, size: int) -> Number:
        """As the difference of two quotients, so that neighbouring fields add up to the whole."""
        if not start and 0 <= number.low <= number.high < 1 << size:
            return number
        upper, above = (self.divided(number, 1 << at)[0] for at in (start, start + size))
        field = self.minus(upper, self.times(above, constant(1 << size)))
        return self.bounded(field.polynomial, max(field.low, 0), min(field.high, (1 << size) - 1))

    def power(self, base: Number, exponent: Number, modulus: int) -> Number:
        """Modulo a number above 0."""
        if exponent.low < 0:
            raise OutOfReachError("an exponent may be negative")
        if base.constant is None or math.gcd(base.constant, modulus) != 1:
            meaning = base.polynomial, exponent.polynomial, modulus
            return self._unknown(meaning, 0, modulus - 1)
        self.uses_law_of_exponents = True
        terms = exponent.polynomial.terms.items()
        bases = {monomial: pow(base.constant, int(c), modulus) for monomial, c in terms}
        factor = constant(bases.pop(ONE, 1))
        return self.remainder(self.times(factor, self._powers(bases, modulus)), modulus)

    def _quotient(self, dividend: Polynomial, divisor: int) -> Polynomial:
        low, high = self._bounds(dividend)
        offset = int(dividend.offset)
        lone = (dividend - offset).unknown if len(dividend.terms) <= 2 else None
        if lone is not None and isinstance(inner := self.meanings[lone], Quotient):
            # Rounding twice is rounding once.
            whole = inner.dividend + offset * inner.divisor
            return self._quotient(whole, inner.divisor * divisor)
        meaning = Quotient(dividend, divisor)
        return self._unknown(meaning, low // divisor, high // divisor).polynomial

    def _powers(self, bases: Mapping[Monomial, int], modulus: int) -> Number:
        kept = frozenset((monomial, base) for monomial, base in bases.items() if base != 1)
        if not kept:
            return constant(1 % modulus)
        return self._unknown(Powers(kept, modulus), 0, modulus - 1)

    def _with_merged_powers(self, number: Polynomial, modulus: int) -> Polynomial:
        """A product of powers is one such power plus a multiple of their modulus."""
        for monomial in list(number.terms):
            factors = [factor for factor in monomial.factors if self._is_power(factor, modulus)]
            if len(factors) > 1:
                number = number.replacing(tuple(factors), self._merged(factors, modulus))
        return number

    def _is_power(self, factor: int, modulus: int) -> bool:
        meaning = self.meanings[factor]
        return isinstance(meaning, Powers) and meaning.modulus == modulus

    def _merged(self, factors: Iterable[int], modulus: int) -> Polynomial:
        bases: dict[Monomial, int] = {}
        for factor in factors:
            for monomial, base in self.meanings[factor].bases:
                bases[monomial] = bases.get(monomial, 1) * base % modulus
        multiple = self._quotient(polynomial(Monomial(tuple(factors))), modulus)
        return self._powers(bases, modulus).polynomial + multiple * modulus
