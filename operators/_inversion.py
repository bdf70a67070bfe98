"""The inverse modulo an odd prime, from the flags of Kaliski's algorithm.

Its coefficients are held as r and 2·s − r, so that, as with its numbers, no addition is controlled.
"""

from functools import cache
from typing import NamedTuple

from _gcd import transcript
from _products import shortened
from _windows import add_or_subtract, modular_sum, times, weighted
from _words import swap_if

from vqo import Spec
from vqo.arith import Scratch, complement, cx, oracle
from vqo.oqasm import CU, Block, Program, Qubit, Register, X, seq, within

_WIDTHS = 32  # rounds share so many blocks; with more, few Toffolis are saved


class Scaled(NamedTuple):
    """The number ±digits·scale."""

    digits: Register
    is_negative: Qubit
    scale: int


@cache
def _coefficient_round(bits: int) -> Block:
    """f ±= r, and r is doubled. The bit that r gains is the round's flag `swap`.

    That flag is right as r's lowest bit: only a swap makes r odd.
    """
    odd, swap, r, f = (
        Register("odd", 1),
        Register("swap", 1),
        Register("r", bits),
        Register("f", bits),
    )
    program = seq(
        add_or_subtract(odd[0], r, f, Scratch()),
        swap_if(swap[0], r[:-1], f[1:]),
        cx(swap[0], f[0]),
    )

    def reference(odd: int, swap: int, r: int, f: int) -> dict[str, int]:
        f += 2 * (r & -odd) - r
        change = (r ^ f >> 1) % (1 << bits - 1) & -swap
        return {"odd": odd, "swap": swap, "r": r ^ change, "f": f ^ change << 1 ^ swap}

    ports = {"odd": 1, "swap": 1, "r": bits, "f": bits}
    spec = Spec(ports, ports, reference)
    return Block("coefficient round", oracle(program, odd, swap, r, f), spec)


def inversion(x: Register, prime: int, scratch: Scratch) -> tuple[Program, Scaled]:
    """Computes 1 / x and says where. It uses x up and leaves garbage, so it is for a `within`.

    u·v is at least 3 before the last swap, which bounds the rounds.
    """
    bits = len(x)
    rounds, step = 2 * bits - 1, -(-bits // _WIDTHS)

    def width(needed: int) -> int:
        return min(-(-needed // step) * step, bits)

    swaps = Register("swaps", rounds)
    # Longer stretches need wider rounds, and shorter ones more joins.
    stretch = (1 << bits.bit_length() // 2) - 1
    walk, odds = transcript(x, prime, swaps, stretch, scratch)
    parts = [walk]

    (even,), f = scratch.take(1), scratch.take(width(3))
    parts += [X(even), *(cx(swap, even) for swap in swaps), X(f[0])]
    with scratch.borrow(step + 2) as zeros:
        for i, odd in enumerate(odds):
            signs = scratch.take(width(i + 3) - len(f))
            parts += [cx(f[-1], sign) for sign in signs]
            f += signs
            r = (swaps + zeros)[rounds - 1 - i :][: len(f) + 1]
            parts.append(_coefficient_round(len(f))(scratch, odd=odd, swap=r[:1], r=r[1:], f=f))

    # Now the flags spell ±2^(rounds − 1) / x, with a minus after an even number of swaps.
    return seq(parts), Scaled(swaps, even, pow(2, 1 - rounds, prime))


@cache
def _residue_writer(bits: int, scale: int, prime: int, window: int) -> Block:
    """The digits' complement is all ones minus them."""
    x, minus, z = Register("x", bits), Register("minus", 1), Register("z", prime.bit_length())
    scratch = Scratch()
    fold, digits = shortened(x, prime, scratch)
    ones = (1 - (1 << len(digits))) * scale % prime
    weights = [*times(scale, digits, prime), (minus[0], ones)]
    write = modular_sum(weighted(weights, prime, window), prime, z, window, scratch)
    program = within(seq(fold, CU(minus[0], complement(digits))), write)

    def reference(x: int, minus: int) -> dict[str, int]:
        return {"x": x, "minus": minus, "z": (1 - 2 * minus) * x * scale % prime}

    inputs = {"x": bits, "minus": 1}
    spec = Spec(inputs, {**inputs, "z": len(z)}, reference)
    return Block("write a residue", oracle(program, x, minus, writes=[z]), spec)


def write_residue(
    number: Scaled, prime: int, z: Register, window: int, scratch: Scratch
) -> Program:
    """Writes the number modulo the prime into z."""
    write = _residue_writer(len(number.digits), number.scale, prime, window)
    return write(scratch, x=number.digits, minus=Register.of([number.is_negative]), z=z)
