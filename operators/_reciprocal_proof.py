"""The outline of a proof of `_reciprocal.reciprocal`.

Two things hold of the coefficients. Modulo the prime, they are the gcd's numbers times 2^i / x. And
while the gcd runs, their sizes are Kaliski's s and |s − r|, which shows that they fit.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from _walk_proof import State, either, fits, follow_walk, implies, signed_as, size

from vqo.oqasm import Reasoning


class _Coefficients(NamedTuple):
    """Those of the odd and the even number are 2·first + 1 and 2·second + 1.

    `minus` is 1 where the coefficient of v is negative.
    """

    first: int
    second: int
    minus: int


def follow_reciprocal(prime: int, proof: Reasoning, x: int) -> None:
    bits, states = prime.bit_length(), follow_walk(prime, proof, x)
    start, last, scale = states[0], states[-1], pow(x, -1, prime)
    _follow_ended(proof, states[bits:])

    proof.after("swap")
    first = start.plus - 1
    halves = either(start.swap, 0, first), either(start.swap, first, 0)
    now = _Coefficients(*map(proof.name, (*halves, start.even < 0)))
    _show_invariant(proof, states[1], now, prime, 1, scale, start)
    proof.holds(start, x=now.first, y=now.second)

    for done, (old, new) in enumerate(pairwise(states[1:]), 1):
        plus = old.plus
        if done >= bits:
            plus = proof.name(either(old.even == 0, (now.first < 0) ^ (now.second < 0), plus))
            proof.after("xor if")
            proof.holds([*now, new.odd, new.even, last.odd], y=plus)
            proof.show((old.even == 0) * old.even == 0)  # so the choice changes no congruence
        first, second, minus = now
        total = 2 * first + 1 + either(plus, second, -1 - second)
        parts = either(old.swap, second, total), either(old.swap, total, second), minus ^ old.turns
        before, now = [*old, *now, plus], _Coefficients(*map(proof.name, parts))
        _show_invariant(proof, new, now, prime, done + 1, scale, before)
        proof.after("signed coefficient round")
        proof.holds(before, first=now.first, second=now.second)

    proof.holds([*last, *now], second=either(now.second < 0, -1 - (prime >> 1), prime >> 1))
    digits = now.first + (prime + 1) // 2
    proof.after("add a constant")
    proof.holds(y=digits)


def _follow_ended(proof: Reasoning, states: list[State]) -> None:
    """No swap is left just if the even number is 0, and then the odd one stays as it is."""
    last = states[-1]
    for state, later in reversed(list(pairwise(states))):
        is_over = state.even == 0
        proof.show(implies(is_over, state.odd == last.odd), using=[later.odd, later.even])
        if later is not last:
            proof.after("mask")
            proof.holds([state.odd, later.odd, later.even, last.odd], z=is_over)


def _show_invariant(
    proof: Reasoning,
    state: State,
    coefficients: _Coefficients,
    prime: int,
    done: int,
    scale: int,
    before: Sequence[int],
) -> None:
    (odd, even, _, v, r, s), (first, second, minus) = state, coefficients
    of_odd, of_even, own = 2 * first + 1, 2 * second + 1, [*state, *coefficients]
    of_v, of_sum = either(minus, -s, s), either(minus, r - s, s - r)
    running = (signed_as(odd, of_odd) == either(state.subtracts, of_v, of_sum)) & (
        signed_as(even, of_even) == either(state.subtracts, of_sum, of_v)
    )
    ended = (size(of_odd) <= prime) & (size(of_even) == prime)
    proof.show(implies(v > 0, running) & implies(v == 0, ended), using=[*before, *own])
    most = min(prime, 1 << done)
    proof.show(fits(first, most) & fits(second, most), using=own)
    scale *= pow(2, done, prime)
    proof.show((of_odd - scale * (2 * odd + 1)) % prime == 0, using=before)
    if done < 2 * prime.bit_length() - 2:  # only a later round needs it
        proof.show((of_even - scale * 2 * even) % prime == 0, using=before)
