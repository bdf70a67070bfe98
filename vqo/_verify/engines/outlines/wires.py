"""What each wire holds: one bit of a number in two's complement, or an XOR of such bits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vqo._verify.engines.integers.numbers import Number, constant
from vqo._verify.engines.integers.polynomials import Coefficient, Monomial, Polynomial
from vqo._verify.engines.outlines.knowledge import Knowledge

Bit = int
ZERO, ONE = 0, 1


class _Word(NamedTuple):
    """Its bits are numbered on from `first`. All that are above them are the `sign`."""

    number: Number
    first: Bit
    size: int
    sign: Bit
    written: int  # the width of the port that it came from

    def bits(self, start: int, stop: int) -> list[Bit]:
        own = range(self.first + start, self.first + min(stop, self.size))
        return [*own, *[self.sign] * (stop - start - len(own))]


class Bits:
    """Equal XORs have one number, so gates that undo others bring back the very bits."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge, self._quantities = knowledge, knowledge.quantities
        # For each bit, its word or the bits that it is the XOR of.
        self._sources: list[_Word | frozenset[Bit]] = [frozenset(), frozenset([ONE])]
        self._xors = {frozenset[Bit](): ZERO}
        self._words: dict[Number, _Word] = {}
        self._zeros = {ZERO}  # that were shown to be 0

    def of(self, number: Number, width: int) -> list[Bit]:
        """Those of a number with one value or two are constants, or follow one flag."""
        number = self._quantities.tightened(number)
        if number.constant is not None:
            return [number.low >> place & 1 for place in range(width)]
        if (choice := self._quantities.two_values(number)) is None:
            return self._word(number, width).bits(0, width)
        flag, off, on = self._word(choice[0], 1).first, *choice[1:]
        return [self.xor(off >> i & 1, flag if (off ^ on) >> i & 1 else ZERO) for i in range(width)]

    def xor(self, first: Bit, second: Bit) -> Bit:
        parts = self._parts(first) ^ self._parts(second)
        if len(parts) == 1:
            return next(iter(parts))
        if parts not in self._xors:
            self._xors[parts] = len(self._sources)
            self._sources.append(parts)
        return self._xors[parts]

    def number(self, bits: Sequence[Bit]) -> Number:
        """The unsigned number that they spell."""
        terms, low, high = list[tuple[Monomial, Coefficient]](), 0, 0
        for at, piece in self._pieces(bits):
            terms += (piece.polynomial * (1 << at)).terms.items()
            low, high = low + (piece.low << at), high + (piece.high << at)
        return self._quantities.bounded(Polynomial(terms), low, high)

    def are_zero(self, bits: Sequence[Bit]) -> bool:
        """It tries each whole word first."""
        same, zero = self._knowledge.have_same_bits, constant(0)
        for bit in sorted(set(bits) - self._zeros):
            if bit in self._zeros:
                continue
            word = self._sources[bit]
            if isinstance(word, _Word) and same(word.number, zero, word.written):
                self._zeros.update(word.bits(0, word.written))
            if bit not in self._zeros and not same(self.number([bit]), zero, 1):
                return False
            self._zeros.add(bit)
        return True

    def _pieces(self, bits: Sequence[Bit]) -> Iterator[tuple[int, Number]]:
        """Each run of one word's bits, and each other bit that may be 1, with its position."""
        at = 0
        while at < len(bits):
            source, size = self._sources[bits[at]], 1
            if bits[at] in self._zeros:
                pass
            elif isinstance(source, _Word):
                place = bits[at] - source.first
                run = source.bits(place, place + len(bits) - at)
                size = next((i for i, bit in enumerate(run) if bit != bits[at + i]), len(run))
                yield at, self._quantities.bits(source.number, place, size)
            else:
                flags = (
                    constant(1) if bit == ONE else self.number([bit]) for bit in sorted(source)
                )
                yield at, self._quantities.parity(flags)
            at += size

    def _word(self, number: Number, width: int) -> _Word:
        if number not in self._words:
            first, size = len(self._sources), max(number.high, ~number.low).bit_length()
            sign = ZERO if number.low >= 0 else ONE if number.high < 0 else first + size
            word = self._words[number] = _Word(number, first, size, sign, width)
            self._sources += [word] * (size + 1)
        return self._words[number]

    def _parts(self, bit: Bit) -> frozenset[Bit]:
        source = self._sources[bit]
        return source if isinstance(source, frozenset) else frozenset([bit])
