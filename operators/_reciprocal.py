"""Division modulo an odd prime, by an inverse that is worked out from the record of a gcd.

After i rounds, the gcd's two numbers are x / 2^i times two odd coefficients. These grow from 1 to
the prime at most, so they need no reduction. A coefficient 2·c + 1 is held as the signed c.
"""

from functools import cache

from _inversion import Scaled, write_residue
from _products import product
from _walk import Record, resized, shared_width, walk
from _words import constant_adder, flipper, masker, swap_if, swapper

from vqo import Spec
from vqo.arith import ANDS, Scratch, complement, cx, oracle, xor_const
from vqo.oqasm import CU, Block, Oracle, Program, Register, X, inverse, seq, within

LEAST_TO_SPLIT = 100  # one more level of Karatsuba's than usual: fewer Toffolis on more qubits


@cache
def _round(bits: int) -> Block:
    """The first coefficient is doubled, and gains or loses the second. `plus` is its new bit."""
    plus, swap = Register("plus", 1), Register("swap", 1)
    short, second = Register("short", bits - 1), Register("second", bits)
    first = plus + short
    program = seq(
        within(
            seq(X(plus[0]), CU(plus[0], complement(second))),
            ANDS.add_with_carry(second[0], second[1:], short, Scratch()),
        ),
        cx(second[0], plus[0]),
        swap_if(swap[0], first, second),
    )

    def reference(plus: int, swap: int, short: int, second: int) -> dict[str, int]:
        first = 2 * short + 1 + (second ^ plus - 1)
        change = (first ^ second) & -swap
        return {"swap": swap, "first": first ^ change, "second": second ^ change}

    inputs = {"plus": plus, "swap": swap, "short": short, "second": second}
    outputs = {"swap": swap, "first": first, "second": second}
    widths = ({port: len(qubits) for port, qubits in side.items()} for side in (inputs, outputs))
    spec = Spec(next(widths), next(widths), reference)
    return Block("signed coefficient round", Oracle(program, inputs, outputs), spec)


def _ended(record: Record, ended: Register) -> Program:
    """For each of the last rounds, whether the gcd is over: no swap comes from then on."""
    swaps = Register.of(swap[0] for _, swap in record.decisions[-len(ended) :])
    earlier = (
        masker(1)((), on=ended[i + 1 : i + 2], x=swaps[i : i + 1], z=ended[i : i + 1])
        for i in reversed(range(len(ended) - 1))
    )
    return within(complement(swaps), seq(cx(swaps[-1], ended[-1]), earlier)) if ended else seq()


def reciprocal(x: Register, prime: int, scratch: Scratch) -> tuple[Program, Scaled]:
    """Computes 1 / x and says where. It uses x up and leaves garbage, so it is for a `within`."""
    bits = len(x)
    find, record = walk(x, prime, scratch)
    rounds = len(record.decisions)
    # u + v at most halves in a round, so the gcd runs for `bits` rounds at least.
    ended = scratch.take(rounds - bits)
    # The first round takes the coefficients from 0 and 1 to ±1 and 1.
    (first, swap), second = record.decisions[0], scratch.take(1)
    parts = [find, _ended(record, ended), X(first[0]), swapper(1)((), on=swap, x=first, y=second)]
    for done, (plus, swap) in enumerate(record.decisions[1:], 1):
        if done >= bits:
            # Once it is over, the second coefficient is ±prime and any choice is right. The one
            # that was recorded gives way to the one that keeps the first coefficient small.
            signs = seq(cx(second[-1], first[-1]), cx(record.is_negative, first[-1]))
            choose = flipper(1)((), on=ended[done - bits :][:1], x=first[-1:], y=plus)
            parts.append(within(signs, choose))
        width = shared_width(done + 1, bits + 1)
        fit_first, short = resized(first, width - 1, scratch)
        parts.append(fit_first)
        fit_second, second = resized(second, width, scratch)
        first = plus + short
        ports = {"plus": plus, "swap": swap, "short": short, "first": first, "second": second}
        parts += [fit_second, _round(width)(scratch, **ports)]

    clear_second = seq(CU(second[-1], complement(second[:-1])), xor_const(prime >> 1, second[:-1]))
    scratch.give_back(second[:-1] + ended)
    trim, first = resized(first, bits, scratch)
    # Modulo the prime, 2·c + 1 is twice the unsigned c + (prime + 1) / 2.
    unsign = constant_adder((prime + 1) // 2, bits)(scratch, y=first)
    program = seq(parts, clear_second, inverse(_ended(record, ended)), trim, unsign)
    return program, Scaled(first, record.is_negative, pow(2, 1 - rounds, prime))


def division_spec(prime: int) -> Spec:
    """z = y / x, for x ≠ 0."""
    return Spec(
        dict.fromkeys("xy", prime.bit_length()),
        dict.fromkeys("xyz", prime.bit_length()),
        lambda x, y: {"x": x, "y": y, "z": y * pow(x, -1, prime) % prime},
        {"x": range(1, prime), "y": range(prime)},
    )


@cache
def divider(prime: int, window: int) -> Block:
    x, y, z = (Register(name, prime.bit_length()) for name in "xyz")
    scratch = Scratch()
    invert, inverted = reciprocal(x, prime, scratch)
    multiply, wide = product(y, inverted.digits, scratch, LEAST_TO_SPLIT)
    write = write_residue(inverted._replace(digits=wide), prime, z, window, scratch)
    spec = division_spec(prime)
    return Block("divide", oracle(within(seq(invert, multiply), write), x, y, writes=[z]), spec)
