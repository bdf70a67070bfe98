"""Kaliski's binary algorithm on an odd prime and x, with all the rounds that it can need.

It keeps u odd, from u = prime and v = x. If v is odd it swaps u and v so that v is the larger, and
subtracts u from it. Then it halves v. Here the registers hold u and 2·v + u instead, as 2·low + 1
and 2·high + 1. Every round is then (2·v + u ± u) / 2, a comparison and a swap. So no addition is
controlled.

Each round at least halves u·v, which starts below 4^bits. So only one of u and v can be much above
the root of that bound, and a few rounds only shift its upper bits. These are set aside for each
stretch of rounds, and a single 1 stands in for them.
"""

from functools import cache
from typing import NamedTuple

from _words import swap_if

from vqo import Spec
from vqo.arith import ANDS, Scratch, complement, cx, xor_const
from vqo.oqasm import AND, CU, Block, Oracle, Program, Qubit, Register, X, inverse, seq, within


@cache
def _round(bits: int) -> Block:
    """`halved` takes the place of `high`."""
    low, high, scratch = Register("low", bits), Register("high", bits), Scratch()
    odd, halved, swap = high[:1], high[1:] + Register("top", 1), Register("swap", 1)
    program = seq(
        cx(low[0], odd[0]),
        within(
            CU(odd[0], complement(halved)), ANDS.add_with_carry(low[0], low[1:], halved, scratch)
        ),
        ANDS.less(halved, low, swap[0], scratch),
        swap_if(swap[0], low, halved),
    )

    def reference(low: int, high: int) -> dict[str, int]:
        odd = (low ^ high) & 1
        halved = ((high + (low ^ -odd)) >> 1) % (1 << bits)  # adds low, or if odd its complement
        swap = halved < low
        change = (low ^ halved) & -swap  # a swap with no branch, so that it can be traced
        return {"low": low ^ change, "halved": halved ^ change, "odd": odd, "swap": swap}

    inputs = {"low": low, "high": high}
    outputs = {"low": low, "halved": halved, "odd": odd, "swap": swap}
    widths = {port: len(register) for port, register in outputs.items()}
    spec = Spec(dict.fromkeys(inputs, bits), widths, reference)
    return Block("gcd round", Oracle(program, inputs, outputs), spec)


def _shift_up(x: Register, distance: Register) -> Program:
    """x's top bits must be 0 as far as it is shifted."""
    return seq(
        swap_if(qubit, x[: -(1 << i)][::-1], x[1 << i :][::-1]) for i, qubit in enumerate(distance)
    )


class _Aside(NamedTuple):
    """`high` lacks upper·2^cut, and so does `low` if it shares those bits."""

    cut: int
    upper: Register
    is_long: Qubit  # a 1 stands in at the cut
    is_shared: Qubit


class _Numbers:
    """Where the two numbers are, and the program so far."""

    def __init__(self, low: Register, high: Register, scratch: Scratch) -> None:
        self.low, self.high, self.scratch = low, high, scratch
        self.aside: _Aside | None = None
        self.parts: list[Program] = []

    def run_round(self, swap: Register) -> Register:
        odd, halved = self.high[:1], self.high[1:] + self.scratch.take(1)
        ports = {"low": self.low, "high": self.high, "halved": halved, "odd": odd, "swap": swap}
        self.parts.append(_round(len(self.low))(self.scratch, **ports))
        self.high = halved
        return odd

    def trimmed(self, register: Register, bits: int) -> Register:
        self.scratch.give_back(register[bits:])
        return register[:bits]

    def clear_low(self, cut: int) -> tuple[Qubit, Qubit]:
        """If u nears the cut, v is far below it: the numbers above it differ by a carry at most."""
        low, high, scratch = self.low[cut:], self.high[cut:], self.scratch
        is_shared, carry = scratch.take(2)
        self.parts += [
            ANDS.equal_const(self.low[cut - 1 :], 0, is_shared, scratch),
            X(is_shared),
            within(cx(low[0], high[0]), AND(is_shared, high[0], carry)),
            inverse(ANDS.add(Register.of([carry]), high, scratch)),
            *(inverse(AND(is_shared, a, b)) for a, b in zip(high, low, strict=True)),
        ]
        self.low = self.trimmed(self.low, cut)
        return is_shared, carry

    def take_back(self, aside: _Aside, swaps: Register) -> None:
        """The upper bits were halved in every round or, if shared, in those after the one swap."""
        stretch, scratch = len(swaps), self.scratch
        start, size = aside.cut - stretch, stretch.bit_length()
        with scratch.borrow(size) as if_long, scratch.borrow(size) as halvings:
            count = seq(
                xor_const(stretch, if_long),
                CU(aside.is_shared, xor_const(stretch, if_long)),
                (CU(swap, xor_const(later, if_long)) for later, swap in enumerate(swaps)),
                (AND(aside.is_long, a, b) for a, b in zip(if_long, halvings, strict=True)),
            )
            joined = self.high[start : aside.cut] + aside.upper
            join = seq(
                _shift_up(self.high[start:], halvings),
                ANDS.add(self.high[aside.cut :], aside.upper, scratch),
                inverse(_shift_up(joined, halvings)),
            )
        self.parts.append(within(count, join))
        self.high, self.aside = self.high[:start] + joined, None

    def set_aside(self, cut: int, is_shared: Qubit, carry: Qubit) -> None:
        """Takes the bits from the cut up out of `high`, all but a single 1 if they are not 0."""
        scratch, upper = self.scratch, self.high[cut:]
        is_long, upper_room, high_top, low_stand_in, low_top = scratch.take(5)
        # Subtracting 1 borrows only from an upper part of 0, which the complement then restores.
        take_one = seq(
            ANDS.add_const(-1, upper + Register.of([is_long]), scratch),
            CU(is_long, complement(upper)),
            X(is_long),
        )
        # At the cut, `high` gets that 1 plus the carry, a sum of two bits.
        add_to_carry = seq(AND(is_long, carry, high_top), cx(is_long, carry))
        copy_if_shared = AND(is_long, is_shared, low_stand_in)
        self.parts += [take_one, add_to_carry, copy_if_shared]
        self.low += Register.of([low_stand_in, low_top])
        self.high = self.high[:cut] + Register.of([carry, high_top])
        self.aside = _Aside(cut, upper + Register.of([upper_room]), is_long, is_shared)


def transcript(
    x: Register, prime: int, swaps: Register, stretch: int, scratch: Scratch
) -> tuple[Program, list[Register]]:
    """Each round's flag for an odd v, and in `swaps`, last round first, that for a swap.

    It uses x up and leaves garbage, for a `within`.
    """
    bits, rounds, odds = len(x), len(swaps), []
    numbers = _Numbers(scratch.take(bits + 1), x + scratch.take(1), scratch)
    numbers.parts += [
        xor_const(prime >> 1, numbers.low),
        ANDS.add_const(prime >> 1, numbers.high, scratch),
    ]
    for done in range(0, rounds, stretch):
        # The bits that the larger number may still need.
        whole = bits + 1 if done == 0 else min(2 * bits - done, bits)
        # A number past the cut leaves the other below 2^(cut − stretch), too short to catch up.
        cut = bits + (stretch - done + 2) // 2
        flags = numbers.clear_low(cut) if cut < whole else None
        if numbers.aside:
            numbers.take_back(numbers.aside, swaps[rounds - done :][:stretch])
        numbers.high = numbers.trimmed(numbers.high, whole)
        if flags:
            numbers.set_aside(cut, *flags)
        else:
            numbers.low = numbers.trimmed(numbers.low, whole)
        for i in range(done, min(done + stretch, rounds)):
            odds.append(numbers.run_round(swaps[rounds - 1 - i :][:1]))
    return seq(numbers.parts), odds
