"""Full products and squares, and their residues modulo a constant."""

from functools import cache

from _windows import add_and_reduce, signed_adder, times, weighted
from _words import adder

from vqo import Spec
from vqo.arith import ANDS, Scratch, Style, complement, cx, oracle
from vqo.oqasm import CU, Block, Oracle, Program, Register, X, inverse, seq, within

_LEAST_TO_SPLIT = 160  # each further split saves less, and leaves more garbage


@cache
def _wide_product(bits: int) -> Block:
    """2·x·y = −x + Σ ±2^i·x + 2^bits·x, with the bits of y for signs (Litinski 2024)."""
    x, y, z, scratch = Register("x", bits), Register("y", bits), Register("z", 2 * bits), Scratch()
    twice, fixed, row = scratch.take(1) + z, scratch.take(1), signed_adder(bits, bits + 2)
    rows = [row(scratch, plus=fixed, x=x, y=twice[: bits + 2])]
    for i in range(bits):
        window = twice[i : i + bits + 2]
        rows += [cx(window[-2], window[-1])] if i else []
        rows.append(row(scratch, plus=y[i : i + 1], x=x, y=window))
    last = signed_adder(bits, bits + 1)(scratch, plus=fixed, x=x, y=twice[bits:])
    program = seq(rows, within(X(fixed[0]), last))
    inputs = {"x": bits, "y": bits}
    spec = Spec(inputs, {**inputs, "z": 2 * bits}, lambda x, y: {"x": x, "y": y, "z": x * y})
    return Block("wide product", oracle(program, x, y, writes=[z]), spec)


def wide_square(style: Style, bits: int) -> Oracle:
    """x² = 2^n·x − x − Σ (x_i ⊕ x_j)·2^(i + j) over i < j, since 2ab = a + b − (a ⊕ b) for bits.

    So no partial product takes a Toffoli. Row j subtracts x_j and its XORs with the bits below it,
    after which the sum lies between −4^j and 0.
    """
    x, z, scratch = Register("x", bits), Register("z", 2 * bits), Scratch()
    rows = []
    for j in range(bits):
        window = z[j : 2 * j + 1]
        subtract = within(
            seq(CU(x[j], complement(x[:j])), complement(window)),
            style.add_with_carry(x[j], x[:j], window, scratch),
        )
        rows += [subtract, *(cx(window[-1], above) for above in z[2 * j + 1 : 2 * j + 3])]
    return oracle(seq(rows, style.add(x, z[bits:], scratch)), x, writes=[z])


@cache
def _squarer(bits: int) -> Block:
    spec = Spec({"x": bits}, {"x": bits, "z": 2 * bits}, lambda x: {"x": x, "z": x * x})
    return Block("square", wide_square(ANDS, bits), spec)


@cache
def _folder(c: int, high_bits: int, bits: int) -> Block:
    x, y = Register("x", high_bits), Register("y", bits)
    ports = {"x": high_bits, "y": bits}
    spec = Spec(ports, ports, lambda x, y: {"x": x, "y": y + c * x})
    return Block("fold", oracle(ANDS.multiply_const(c, x, y, Scratch()), x, y), spec)


def shortened(x: Register, modulus: int, scratch: Scratch) -> tuple[Program, Register]:
    """The same residue in fewer bits, if the modulus is just below a power of two. For a `within`.

    That power is then a short number modulo it, so a few additions fold the high bits down.
    """
    bits = modulus.bit_length()
    c, high = (1 << bits) - modulus, x[bits:]
    if 4 * c.bit_length() > bits:
        return seq(), x
    low = x[:bits] + scratch.take(c.bit_length())
    return _folder(c, len(high), len(low))(scratch, x=high, y=low), low


@cache
def _halves_adder(bits: int) -> Block:
    """`total` takes the place of `high`."""
    low, high = Register("low", bits // 2), Register("high", bits - bits // 2)
    total = high + Register("carry", 1)
    spec = Spec(
        {"low": len(low), "high": len(high)},
        {"low": len(low), "total": len(total)},
        lambda low, high: {"low": low, "total": low + high},
    )
    ports = {"low": low, "high": high}, {"low": low, "total": total}
    return Block("add halves", Oracle(ANDS.add(low, total, Scratch()), *ports), spec)


def product(
    x: Register, y: Register, scratch: Scratch, least_to_split: int = _LEAST_TO_SPLIT
) -> tuple[Program, Register]:
    """Computes x·y and says where. It leaves garbage, so it is for a `within`.

    Wide numbers take three products of half the width, as Karatsuba found.
    """
    bits, half = len(x), len(x) // 2
    if bits < least_to_split:
        z = scratch.take(2 * bits)
        if x == y:
            return _squarer(bits)(scratch, x=x, z=z), z
        return _wide_product(bits)(scratch, x=x, y=y, z=z), z
    lower, low = product(x[:half], y[:half], scratch, least_to_split)
    upper, high = product(x[half:], y[half:], scratch, least_to_split)
    sums = {factor: factor[half:] + scratch.take(1) for factor in (x, y)}

    def add(addend: Register, total: Register) -> Program:
        return adder(len(addend), len(total))(scratch, x=addend, y=total)

    def add_halves() -> Program:
        block = _halves_adder(bits)
        return seq(block(scratch, low=f[:half], high=f[half:], total=sums[f]) for f in sums)

    prepare = add_halves()
    crossed, middle = product(sums[x], sums[y], scratch, least_to_split)
    undo = inverse(add_halves())  # built anew, since the middle product took the first's scratch
    for total in sums.values():
        scratch.give_back(total[-1:])
    subtract = [inverse(add(outer, middle)) for outer in (low, high)]
    wide = low + high
    combine = seq(subtract, add(middle, wide[half:]))
    return seq(lower, upper, prepare, crossed, undo, combine), wide


def reduced(x: Register, modulus: int, window: int, scratch: Scratch) -> tuple[Program, Register]:
    """Computes x mod modulus on its low bits. It leaves garbage, so it is for a `within`.

    Look-ups add what the high bits are worth.
    """
    bits = modulus.bit_length()
    fold, total = shortened(x, modulus, scratch)
    low, terms = total[:bits], weighted(times(1 << bits, total[bits:], modulus), modulus, window)
    quotient = scratch.take((len(terms) + 1).bit_length())  # the low bits are below 2·modulus
    return seq(fold, add_and_reduce(terms, modulus, low, quotient, scratch)), low


def residue(
    x: Register, y: Register, modulus: int, window: int, scratch: Scratch
) -> tuple[Program, Register]:
    multiply, wide = product(x, y, scratch)
    reduce, low = reduced(wide, modulus, window, scratch)
    return seq(multiply, reduce), low
