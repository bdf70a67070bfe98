"""A binary gcd of an odd prime and x in which a round is one addition and one swap.

Kaliski's algorithm keeps u odd. It halves an even v, and else replaces u and v by the smaller and
half their distance. Here the registers hold ±v and ±(u + v) instead, of which exactly one is even.
Every round halves the even one, and takes its size off that of the odd one. So the signs say
whether to add or to subtract, and nothing is compared.

It starts from u + v = prime, so u·v is below 2^(2·bits − 2). Each round at least halves that
product, which bounds both the rounds and the widths. It ends with v = 0 and u = 1.
"""

from functools import cache
from typing import NamedTuple

from _words import constant_adder_if, swap_if

from vqo import Spec
from vqo.arith import ANDS, Scratch, complement, cx, signed, xor_const
from vqo.oqasm import AND, CU, Block, Oracle, Program, Qubit, Register, X, seq, within

_WIDTHS = 32  # rounds share so many blocks; with more, few Toffolis are saved


class Decision(NamedTuple):
    """A round takes (odd, even) to (odd ± even / 2, even / 2), and may then swap the two."""

    plus: Register
    swap: Register


class Record(NamedTuple):
    """The decisions take (prime, x) to (±1, 0), modulo the prime."""

    decisions: list[Decision]
    is_negative: Qubit


def shared_width(needed: int, most: int) -> int:
    """The width of the block that serves a round which needs so many bits."""
    step = -(-most // _WIDTHS)
    return most - max(most - needed, 0) // step * step


def resized(number: Register, bits: int, scratch: Scratch) -> tuple[Program, Register]:
    """The same signed number in so many bits, in which it must fit."""
    added = scratch.take(max(bits - len(number), 0))
    kept, dropped = number[:bits], number[bits:]
    scratch.give_back(dropped)
    return seq(cx(kept[-1], qubit) for qubit in (*added, *dropped)), kept + added


@cache
def _round(bits: int) -> Block:
    """The numbers are 2·odd + 1 and 2·even, in two's complement. `rest` takes even's place."""
    odd, even, plus, scratch = (
        *(Register(n, bits) for n in ("odd", "even")),
        Register("plus", 1),
        Scratch(),
    )
    swap, rest, (carry,) = even[:1], even[1:] + Register("top", 1), scratch.take(1)
    choose = seq(AND(plus[0], swap[0], carry), X(plus[0]), CU(plus[0], complement(odd)))
    program = seq(
        cx(even[-1], rest[-1]),
        cx(even[-1], plus[0]),
        cx(odd[-1], plus[0]),
        within(choose, ANDS.add_with_carry(carry, rest, odd, scratch)),
        swap_if(swap[0], odd, rest),
    )

    def reference(odd: int, even: int) -> dict[str, int]:
        plus, swap, rest = (odd ^ even) >> bits - 1, even & 1, signed(even, bits) >> 1
        odd += (2 * rest + swap & -plus) - rest
        change = (odd ^ rest) & -swap  # a swap with no branch, so that it can be traced
        return {"odd": odd ^ change, "rest": rest ^ change, "plus": plus, "swap": swap}

    inputs = {"odd": odd, "even": even}
    outputs = {"odd": odd, "rest": rest, "plus": plus, "swap": swap}
    widths = {port: len(register) for port, register in outputs.items()}
    spec = Spec(dict.fromkeys(inputs, bits), widths, reference)
    return Block("signed gcd round", Oracle(program, inputs, outputs), spec)


def walk(x: Register, prime: int, scratch: Scratch) -> tuple[Program, Record]:
    """Turns x, which is not 0, into the record of its rounds. It is for a `within`."""
    bits = len(x)
    rounds = 2 * bits - 2
    # The even number starts as x or as x − prime, so the lowest bit of x becomes its sign.
    odd, even = scratch.take(bits), x[1:] + x[:1]
    subtract = constant_adder_if(-(prime >> 1), bits - 1)(scratch, on=x[:1], y=x[1:])
    parts = [xor_const(prime >> 1, odd), subtract]
    decisions = []
    for done in range(rounds):
        width = shared_width(rounds + 1 - done, bits)
        trim_odd, odd = resized(odd, width, scratch)
        trim_even, even = resized(even, width, scratch)
        decision, rest = Decision(scratch.take(1), even[:1]), even[1:] + scratch.take(1)
        run = _round(width)(scratch, odd=odd, even=even, rest=rest, **decision._asdict())
        parts += [trim_odd, trim_even, run]
        decisions.append(decision)
        even = rest
    trim, odd = resized(odd, 1, scratch)
    scratch.give_back(even)
    return seq(parts, trim), Record(decisions, odd[0])
