"""Modular sums of look-ups, and multiplication by a constant (after Gidney 2019).

The look-ups are summed in a register a few bits wider than the modulus, and reduced once. All
constants are in the tables, so every addition of a sum is the same block.

With signed windows, each bit of a digit adds or subtracts half its weight, and the first look-up
adds all those halves. The top bit is then a sign, and the table needs only the others.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from _words import adder

from vqo import InputError, Parameter, Spec
from vqo.arith import ANDS, Scratch, complement, lookup, lookup_toffolis, move, oracle, power
from vqo.oqasm import CU, Block, Oracle, Program, Qubit, Register, X, inverse, seq, within

MAX_ADDRESS_BITS = 16

Table = Sequence[int] | Callable[[int, int], int]


class Term(NamedTuple):
    """The entry at this address. It is below the modulus, and subtracted where `plus` is 0."""

    address: Register
    table: Table
    plus: Register | None = None

    def mapped(self, function: Callable[[int], int]) -> "Term":
        table = self.table
        if callable(table):
            return self._replace(table=lambda constant, at: function(table(constant, at)))
        return self._replace(table=[function(entry) for entry in table])


def weighted(bits: Sequence[tuple[Qubit, int]], modulus: int, window: int) -> list[Term]:
    """Terms that add up to the weights whose qubits are 1."""
    terms = []
    for start in range(0, len(bits), window):
        part, table = bits[start : start + window], [0]
        for _, weight in part:
            table += [(entry + weight) % modulus for entry in table]
        terms.append(Term(Register.of(qubit for qubit, _ in part), table))
    return terms


def times(factor: int, x: Register, modulus: int) -> list[tuple[Qubit, int]]:
    return [(qubit, (factor << i) % modulus) for i, qubit in enumerate(x)]


def add_or_subtract(plus: Qubit, x: Register, y: Register, scratch: Scratch) -> Program:
    """y += x where `plus` is 1, else y −= x. It costs no more than one addition."""
    return within(seq(X(plus), CU(plus, complement(y))), ANDS.add(x, y, scratch))


@cache
def signed_adder(addend_bits: int, bits: int) -> Block:
    """Its reference has tight bounds, and its algorithm is the easier to hold the gates to."""
    plus, x, y = Register("plus", 1), Register("x", addend_bits), Register("y", bits)
    ports = {"plus": 1, "x": addend_bits, "y": bits}

    def reference(plus: int, x: int, y: int) -> dict[str, int]:
        return {"plus": plus, "x": x, "y": y + (2 * plus - 1) * x}

    def algorithm(plus: int, x: int, y: int) -> dict[str, int]:
        return {"plus": plus, "x": x, "y": ((y ^ plus - 1) + x) ^ plus - 1}

    program = oracle(add_or_subtract(plus[0], x, y, Scratch()), plus, x, y)
    return Block("add or subtract", program, Spec(ports, ports, reference), algorithm)


@cache
def _magnitude(bits: int) -> Block:
    """The bits below a sign, complemented where that is a minus. It undoes itself."""
    plus, x, ones = Register("plus", 1), Register("x", bits), (1 << bits) - 1
    ports = {"plus": 1, "x": bits}
    spec = Spec(ports, ports, lambda plus, x: {"plus": plus, "x": x ^ (ones & plus - 1)})
    program = within(X(plus[0]), CU(plus[0], complement(x)))
    return Block("magnitude", oracle(program, plus, x), spec)


@cache
def _reducer(modulus: int, quotient_bits: int) -> Block:
    """Non-restoring division: each step's sign says whether the next adds or subtracts."""
    bits = modulus.bit_length()
    total = Register("total", bits + quotient_bits)
    spec = Spec(
        {"total": len(total)},
        {"remainder": bits, "quotient": quotient_bits},
        lambda total: {"remainder": total % modulus, "quotient": total // modulus},
        {"total": range(modulus << quotient_bits)},
    )
    outputs = {"remainder": total[:bits], "quotient": total[bits:]}
    scratch, steps = Scratch(), []
    for at in reversed(range(quotient_bits)):
        rest, negative = total[at : at + bits + 1], total[at + bits + 1 :][:1]
        turned = seq(CU(sign, complement(rest)) for sign in negative)
        steps.append(within(turned, ANDS.add_const(-modulus, rest, scratch)))
    restore = ANDS.add_weighted([(total[bits], modulus)], total[:bits], scratch)
    program = seq(steps, restore, complement(total[bits:]))
    algorithm = partial(_divided, modulus, quotient_bits)
    return Block("reduce", Oracle(program, {"total": total}, outputs), spec, algorithm)


def _divided(modulus: int, quotient_bits: int, total: int) -> dict[str, int]:
    """The steps of `_reducer` on integers, by way of which it is proved."""
    size = 1 << modulus.bit_length()
    rest, negative, quotient = total >> quotient_bits, 0, 0
    for at in reversed(range(quotient_bits)):
        rest = rest % size * 2 + (total >> at & 1)
        rest = (((rest ^ -negative) - modulus) ^ -negative) % (2 * size)
        negative = rest // size
        quotient = 2 * quotient + (negative ^ 1)
    return {"remainder": rest + (modulus & -negative), "quotient": quotient}


def _add_all(terms: Sequence[Term], bits: int, total: Register, scratch: Scratch) -> Program:
    with scratch.borrow(bits) as entry:
        unsigned = adder(bits, len(total))(scratch, x=entry, y=total)

        def add(term: Term) -> Program:
            if term.plus is None:
                return unsigned
            return signed_adder(bits, len(total))(scratch, plus=term.plus, x=entry, y=total)

        return seq(
            within(lookup(term.address, term.table, entry, scratch, split=None), add(term))
            for term in terms
        )


def add_and_reduce(
    terms: Sequence[Term], modulus: int, z: Register, quotient: Register, scratch: Scratch
) -> Program:
    """Adds the terms to z and divides by the modulus. The quotient, from 0, must fit."""
    total, reduce = z + quotient, _reducer(modulus, len(quotient))
    return seq(
        _add_all(terms, len(z), total, scratch),
        reduce(scratch, total=total, remainder=z, quotient=quotient),
    )


def modular_sum(
    terms: Sequence[Term], modulus: int, z: Register, window: int, scratch: Scratch
) -> Program:
    """Writes the sum modulo the modulus into z, and leaves nothing else behind.

    For a modulus 2^a·odd, 2^a·quotient = (sum − z) / odd. The quotient is short, so the low bits
    of the same terms clear it.
    """
    signed = sum(term.plus is not None for term in terms)
    quotient, start = scratch.take((len(terms) - 1 + signed).bit_length()), z
    if signed:  # the first term keeps the sum above 0
        terms, start = [terms[0].mapped(lambda e: e + signed * modulus), *terms[1:]], z + quotient
    first = lookup(terms[0].address, terms[0].table, start, scratch, split=None)
    if not quotient:
        return first
    program = seq(first, add_and_reduce(terms[1:], modulus, z, quotient, scratch))
    twos = (modulus & -modulus).bit_length() - 1
    with scratch.borrow(twos) as zeros:
        scaled = zeros + quotient
        size = 1 << len(scaled)
        reciprocal = pow(modulus >> twos, -1, size)
        narrow = [term.mapped(lambda entry: -entry * reciprocal % size) for term in terms]
        narrow += weighted(times(reciprocal, z[: len(scaled)], size), size, window)
        clear = _add_all(narrow, len(scaled), scaled, scratch)
    scratch.give_back(quotient)
    return seq(program, clear)


@cache
def _product(modulus: int, exponent_bits: int, window: int, signed: bool) -> Block:
    """z = x·c^e, for the block's constant c. With no exponent bits, z = x·c."""
    bits = modulus.bit_length()
    x, e, z = Register("x", bits), Register("e", exponent_bits), Register("z", bits)

    def term(part: Register, shift: int, start: int, plus: Register | None = None) -> Term:
        def entry(c: int, address: int) -> int:
            digit, exponent = divmod(address, 1 << exponent_bits)
            return power(c, exponent if e else 1, modulus) * (digit * shift + start) % modulus

        return Term(e + part, entry, plus)

    first, scratch = max(window - 1, 1) if signed else window, Scratch()
    terms, recode, halves = [], [], 0
    for at in range(first, bits, window):
        digit = x[at : at + window]
        if signed and len(digit) > 1:
            low, plus = digit[:-1], digit[-1:]
            recode.append(_magnitude(len(low))(scratch, plus=plus, x=low))
            terms.append(term(low, 1 << at, 1 << at - 1, plus))
            halves += (1 << len(digit)) - 1 << at - 1
        else:
            terms.append(term(digit, 1 << at, 0))
    terms.insert(0, term(x[:first], 1, halves))
    inputs = [x, e] if e else [x]
    widths = {str(register): len(register) for register in inputs}

    def spec(c: int) -> Spec:
        def reference(x: int, e: int = 1) -> dict[str, int]:
            return {"x": x, "e": e, "z": x * power(c, e, modulus) % modulus}

        return Spec(widths, {**widths, "z": bits}, reference, {"x": range(modulus)})

    program = seq(recode, modular_sum(terms, modulus, z, window, scratch), recode)
    return Block("product", oracle(program, *inputs, writes=[z]), spec)


@cache
def multiplier(modulus: int, exponent_bits: int, window: int, signed: bool = False) -> Block:
    """x = x·c^e in place, for the block's constant c. With no exponent bits, x = x·c.

    The product, times the inverse, is x again: so that multiplication, run backwards, clears x.
    """
    bits, product = modulus.bit_length(), _product(modulus, exponent_bits, window, signed)
    x, scratch = Register("x", bits), Scratch()
    exponent = {"e": Register("e", exponent_bits)} if exponent_bits else {}
    z = scratch.take(bits)
    program = seq(
        product(scratch, lambda c: c, x=x, z=z, **exponent),
        inverse(product(scratch, lambda c: pow(c, -1, modulus), x=z, z=x, **exponent)),
        move(z, x),
    )
    widths = {"x": bits, **dict.fromkeys(exponent, exponent_bits)}

    def spec(c: int) -> Spec:
        def reference(x: int, e: int = 1) -> dict[str, int]:
            return {"x": x * power(c, e, modulus) % modulus, "e": e}

        return Spec(widths, widths, reference, {"x": range(modulus)})

    return Block("multiply", oracle(program, x, *exponent.values()), spec)


def product_toffolis(bits: int, window: int, exponent_bits: int = 0, signed: bool = False) -> int:
    """What `_product` costs by measurement, for an odd modulus of this many bits."""
    low = min(max(window - 1, 1) if signed else window, bits)
    digits = [min(window, bits - at) for at in range(low, bits, window)]
    signs = [1 if signed and digit > 1 else 0 for digit in digits]
    sizes = [size + exponent_bits for size in (low, *map(operator.sub, digits, signs))]
    short = (len(digits) + sum(signs)).bit_length()
    first, _ = lookup_toffolis(1 << sizes[0], bits + short if any(signs) else bits)
    if not short:
        return first
    clearing = sizes + [min(window, short - at) for at in range(0, short, window)]
    return (
        first
        + sum(sum(lookup_toffolis(1 << size, bits)) + bits + short - 1 for size in sizes[1:])
        + (short + 1) * (bits - 1)
        + sum(sum(lookup_toffolis(1 << size, short)) + short - 1 for size in clearing)
    )


@cache
def best_window(bits: int) -> int:
    return min(range(1, MAX_ADDRESS_BITS + 1), key=partial(product_toffolis, bits))


def window_parameter(name: str, default: Callable[[int], int]) -> Parameter:
    def parse(setting: int | float | str, bits: int) -> int:
        window: int = Parameter(name).parse(setting, bits)
        if not 1 <= window <= MAX_ADDRESS_BITS:
            raise InputError(f"it must be between 1 and {MAX_ADDRESS_BITS}, not {window}")
        return window

    # A narrower window than the default takes more Toffolis, but may take fewer qubits.
    return Parameter(name, default, parse, choices=lambda bits: range(default(bits), 0, -1))


WINDOW = window_parameter("window", best_window)
