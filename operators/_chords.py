"""The heart of a point addition: sliding along a line to the third point that it has on the curve.

The registers hold a point as seen from another, (px, py). So the line goes through the origin, and
its slope is y / x at both ends. The new x is slope² − x − 3·px. Where x is 0, y stands for the
slope itself, so that tangents are lines like any other.
"""

from collections.abc import Callable
from typing import NamedTuple

from _products import product, reduced, residue
from _reciprocal import LEAST_TO_SPLIT, divider
from _replay import in_place
from _residues import add, add_if, negate_if
from _shortlists import from_width, modulus_bits
from _words import flipper, zero_test

from vqo.arith import Scratch, cx
from vqo.oqasm import Program, Qubit, Register, inverse, seq, within


class Chord(NamedTuple):
    """`triple` writes 3·px on a register of 0. Where `moves` is 0, nothing changes."""

    x: Register
    y: Register
    moves: Qubit
    triple: Callable[[Register], Program]
    prime: int


# It takes the window of the reductions too. It keeps what it takes from the scratch, so it is
# built after the programs around it.
Slide = Callable[[Chord, int, Scratch], Program]


def _with_one_for_zero(
    x: Register, body: Callable[[Register], Program], scratch: Scratch
) -> Program:
    """Runs a body that keeps x, with 1 in place of an x of 0. It is told whether that is so."""
    with scratch.borrow(1) as is_zero:
        replace = seq(zero_test(len(x))(scratch, x=x, z=is_zero), cx(is_zero[0], x[0]))
        return within(replace, body(is_zero))


def by_replay(chord: Chord, window: int, scratch: Scratch) -> Program:
    """The slope takes the place of y, which needs the fewest qubits."""
    x, y, moves, triple, prime = chord
    divide, multiply = in_place(prime)
    to_slope = _with_one_for_zero(x, lambda _: divide(scratch, x=x, y=y), scratch)
    from_slope = _with_one_for_zero(x, lambda _: multiply(scratch, x=x, y=y), scratch)
    with scratch.borrow(len(x)) as entry:
        add_triple = within(triple(entry), add_if(moves, entry, x, prime, scratch))
    negate = negate_if(moves, x, prime, scratch)
    squaring, square = residue(y, y, prime, window, scratch)
    add_square = within(squaring, add_if(moves, square, x, prime, scratch))
    return seq(to_slope, add_triple, negate, add_square, from_slope)


def by_inverse(chord: Chord, window: int, scratch: Scratch) -> Program:
    """The slope has a register of its own, which needs the fewest Toffolis."""
    x, y, moves, triple, prime = chord
    slope = scratch.take(len(x))

    def find_slope(is_tangent: Register) -> Program:
        divide = divider(prime, window)(scratch, x=x, y=y, z=slope)
        return seq(divide, flipper(len(y))(scratch, on=is_tangent, x=slope, y=y))

    to_slope = _with_one_for_zero(x, find_slope, scratch)
    squaring, total = residue(slope, slope, prime, window, scratch)
    entry = scratch.take(len(x))
    # `total` becomes the sum of the old x and the new, and then their difference.
    to_sum = seq(squaring, triple(entry), inverse(add(entry, total, prime, scratch)))
    to_change = seq([inverse(add(x, total, prime, scratch))] * 2)
    move_x = seq(negate_if(moves, x, prime, scratch), add_if(moves, total, x, prime, scratch))
    multiply, wide = product(slope, total, scratch, LEAST_TO_SPLIT)
    reduce, rise = reduced(wide, prime, window, scratch)
    move_y = within(seq(to_change, multiply, reduce), add_if(moves, rise, y, prime, scratch))
    return within(to_slope, within(to_sum, seq(move_y, move_x)))


SLIDES: dict[str, Slide] = {"inverse": by_inverse, "replay": by_replay}
SHORTLIST = from_width(160, ["inverse"], ["inverse"], width=modulus_bits)
