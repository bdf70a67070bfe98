"""The outline of a proof of `_walk.walk`, by Kaliski's invariants.

Beside the registers it follows his u and v, and his coefficients r and s, with u·s + v·r = prime.
"""

from typing import NamedTuple

from _walk import shared_width

from vqo.oqasm import Reasoning


class State(NamedTuple):
    """The gcd's two numbers are 2·odd + 1 and 2·even. Their sizes are v and u + v, in any order."""

    odd: int
    even: int
    u: int
    v: int
    r: int
    s: int

    @property
    def plus(self) -> int:
        return (self.odd < 0) ^ (self.even < 0)

    @property
    def swap(self) -> int:
        return self.even % 2

    @property
    def next_numbers(self) -> tuple[int, int]:
        total = 2 * self.odd + 1 + either(self.plus, self.even, -self.even)
        return either(self.swap, self.even, total), either(self.swap, total, self.even)

    @property
    def subtracts(self) -> int:
        """Whether v is odd, so that the round takes the distance of u and v."""
        return size(2 * self.odd + 1) < size(2 * self.even)

    @property
    def turns(self) -> int:
        """Whether u and v also change places."""
        return self.subtracts & (self.v < self.u)


def either(flag: int, on: int, off: int) -> int:
    return off ^ (off ^ on) & -flag


def signed_as(number: int, other: int) -> int:
    """The other number, or its opposite if the first is negative."""
    return either(number < 0, -other, other)


def size(number: int) -> int:
    return signed_as(number, number)


def fits(half: int, most: int) -> int:
    """That 2·half + 1 has at most this size, as two bounds."""
    return (half >= -((most + 1) // 2)) & (half <= (most - 1) // 2)


def implies(condition: int, consequence: int) -> int:
    return condition ^ 1 | consequence


def follow_walk(prime: int, proof: Reasoning, x: int) -> list[State]:
    """The state before each round, and after the last. There v = 0 and u = 1."""
    rounds, states = 2 * prime.bit_length() - 2, [_first_state(prime, proof, x)]
    for done in range(1, rounds + 1):
        states.append(_next_state(proof, states[-1], prime, done))
        old, new = states[-2:]
        if done == rounds:
            proof.show(old.next_numbers[1] == 0, using=[*new, (new.u - 1) * new.v])
        _show_short(proof, new, prime, rounds - done)
        if done < prime.bit_length():
            proof.show(new.v >= 1, using=new)
        proof.after("signed gcd round")
        ports = {"plus": old.plus, "swap": old.swap, "odd": new.odd, "rest": new.even}
        proof.holds([old.odd, old.even] if done < rounds else [*old], **ports)
    odd = states[-1].odd
    proof.show(odd == -(odd < 0), odd * (odd + 1) == 0, using=[odd * (odd + 1)])
    return states


def _named(proof: Reasoning, odd: int, even: int, r: int, s: int) -> State:
    odd, even = proof.name(odd), proof.name(even)
    first, second = size(2 * odd + 1), size(2 * even)
    u, v = proof.name(size(first - second)), proof.name(either(first < second, first, second))
    proof.show(u >= 1, v >= 0, using=[odd, even])
    return State(odd, even, u, v, proof.name(r), proof.name(s))


def _first_state(prime: int, proof: Reasoning, x: int) -> State:
    proof.take_for_prime(prime)
    state = _named(proof, prime >> 1, x // 2 - x % 2 * (prime >> 1), 1, 1)
    _, even, u, v, _, _ = state
    proof.show(2 * even == x - x % 2 * prime, u + v == prime, v >= 1, using=[x, *state])
    proof.show(u < prime, using=[v])
    rounds = 2 * prime.bit_length() - 2
    proof.show(u * v < 1 << rounds, using=[(u + v - prime) * (u + v), (u - v) * (u - v)])
    _show_short(proof, state, prime, rounds)
    return state


def _next_state(proof: Reasoning, old: State, prime: int, done: int) -> State:
    odd, even, u, v, r, s = old
    rest, subtracts, turns = even // 2, old.subtracts, old.turns
    total = odd + either(old.plus, rest + old.swap, -rest)
    numbers = either(old.swap, rest, total), either(old.swap, total, rest)
    new = _named(proof, *numbers, 2 * either(turns, s, r), either(subtracts, r + s, s))

    next_odd, next_even = old.next_numbers
    proof.show(2 * new.odd + 1 == next_odd, 2 * new.even == next_even)
    distance = either(subtracts, either(turns, u - v, v - u), v)
    proof.show(new.u == either(turns, v, u), 2 * new.v == distance, using=[*old[:4], *new[:4]])

    proof.show(new.u * new.s + new.v * new.r == prime, using=old)
    halved = (u - new.u) * new.v, u * (v - 2 * new.v), (v - new.u) * new.v, v * (u - 2 * new.v)
    proof.show(new.u * new.v < 1 << 2 * prime.bit_length() - 2 - done, using=[*halved, odd, even])
    least, whole = -(-prime >> done), new.u + new.v  # the gcd cannot end early
    proof.show((new.u < prime) & (whole <= prime) & (whole >= least), using=old[:4])
    proof.show((new.r <= 1 << done) & (new.s <= 1 << done), using=old)
    return new


def _show_short(proof: Reasoning, state: State, prime: int, rounds_left: int) -> None:
    """u·v bounds u + v unless v is 0. Then u divides the prime, and is below it."""
    odd, even, u, v, r, s = state
    ends = implies(v == 0, (u == 1) & (s == prime)) & implies(v > 0, r + s <= prime)
    proof.show(ends, using=[u * s, u * (s - 1), (u - 1) * s, v * r, (v - 1) * r])
    proof.show(u + v <= 1 << rounds_left, using=[(u - 1) * (v - 1), r, s])
    # The rounds of one width get the same bounds, and so share their lemmas.
    width = shared_width(rounds_left + 1, prime.bit_length()) if rounds_left else 1
    most = min((1 << width) - 1, prime)
    proof.show(fits(odd, most) & (even >= -(most // 2)) & (even <= most // 2), using=[u, v])
