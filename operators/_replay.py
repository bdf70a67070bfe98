"""Division in place modulo an odd prime, by replaying the record of a gcd.

The record's rounds are linear, and take (0, x) to (±1, 0) modulo the prime. So they take (0, y) to
(±y / x, 0), and no inverse is ever held.

In between, a residue r is held as r + offset, which centres the range in its register. The top bit
of a sum then says which way to reduce it, and a complement negates.
"""

from functools import cache

from _residues import negate_if
from _walk import Record, walk
from _words import constant_adder, swapper

from vqo import Spec
from vqo.arith import ANDS, Scratch, complement, cx, move, oracle, xor_const
from vqo.oqasm import CU, Block, Oracle, Program, Register, X, inverse, seq, within


def _offset(prime: int) -> int:
    return (1 << prime.bit_length() - 1) - (prime + 1) // 2


def _held(prime: int) -> range:
    return range(_offset(prime), _offset(prime) + prime)


@cache
def _halver(prime: int) -> Block:
    """A doubling, backwards. That moves the top bit round, and adds or takes half the prime."""
    bits, offset = prime.bit_length(), _offset(prime)
    x = Register("x", bits)
    low, upper = x[0], x[1:]
    double = seq(
        within(CU(low, complement(upper)), ANDS.add_const((prime + 1) // 4, upper, Scratch())),
        X(upper[-1]),
        X(low) if prime % 4 == 1 else seq(),
    )

    def reference(x: int) -> dict[str, int]:
        residue = x - offset
        return {"half": (residue + (prime & -(residue & 1)) >> 1) + offset}

    spec = Spec({"x": bits}, {"half": bits}, reference, {"x": _held(prime)})
    return Block("centred halve", Oracle(inverse(double), {"x": x}, {"half": upper + x[:1]}), spec)


@cache
def _adder(prime: int) -> Block:
    """y += x where `plus` is 1, else y −= x, in three passes of carries."""
    bits, offset, scratch = prime.bit_length(), _offset(prime), Scratch()
    plus, x, y = Register("plus", 1), Register("x", bits), Register("y", bits)
    carry, top = scratch.take(1), scratch.take(1)
    add = seq(
        within(X(carry[0]), ANDS.add_with_carry(carry[0], x, y + top, scratch)),
        # Half the prime is added, rounded down, or subtracted, rounded up.
        cx(top[0], carry[0]),
        within(CU(top[0], complement(y)), ANDS.add_const(prime, carry + y, scratch)),
        cx(top[0], carry[0]),
        X(carry[0]),
        X(y[-1]),
        ANDS.less(y, x, top[0], scratch),
    )
    program = within(seq(X(plus[0]), CU(plus[0], complement(x))), add)

    def reference(plus: int, x: int, y: int) -> dict[str, int]:
        addend = (2 * (x - offset) & -plus) - (x - offset)
        return {"plus": plus, "x": x, "y": (y - offset + addend + prime) % prime + offset}

    ports = {"plus": 1, "x": bits, "y": bits}
    spec = Spec(ports, ports, reference, dict.fromkeys("xy", _held(prime)))
    return Block("centred add or subtract", oracle(program, plus, x, y), spec)


def _replay(record: Record, y: Register, prime: int, scratch: Scratch) -> Program:
    offset, odd, even = _offset(prime), scratch.take(len(y)), y
    parts = [xor_const(offset, odd), constant_adder(offset, len(y))(scratch, y=even)]
    for plus, swap in record.decisions:
        half = even[1:] + even[:1]
        parts += [
            _halver(prime)(scratch, x=even, half=half),
            _adder(prime)(scratch, plus=plus, x=half, y=odd),
            swapper(len(y))(scratch, on=swap, x=odd, y=half),
        ]
        even = half
    uncentre = constant_adder(-offset, len(y))(scratch, y=odd)
    parts += [xor_const(offset, even), uncentre, move(odd, y)]
    return seq(parts, negate_if(record.is_negative, y, prime, scratch))


@cache
def in_place(prime: int) -> tuple[Block, Block]:
    """y /= x and y *= x, for x ≠ 0. The second is the first backwards, with a spec of its own."""
    x, y, scratch = *(Register(name, prime.bit_length()) for name in "xy"), Scratch()
    find, record = walk(x, prime, scratch)
    divide = within(find, _replay(record, y, prime, scratch))
    ports, domain = dict.fromkeys("xy", len(x)), {"x": range(1, prime), "y": range(prime)}
    quotient = Spec(ports, ports, lambda x, y: {"x": x, "y": y * pow(x, -1, prime) % prime}, domain)
    product = Spec(ports, ports, lambda x, y: {"x": x, "y": y * x % prime}, domain)
    return (
        Block("divide in place", oracle(divide, x, y), quotient),
        Block("multiply in place", oracle(inverse(divide), x, y), product),
    )
