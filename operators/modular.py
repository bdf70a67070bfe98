"""Sums, products, inverses and powers modulo a constant."""

from functools import cache, partial
from itertools import product

from _inversion import inversion, write_residue
from _numbers import PRIME_MODULUS, default_composite, require_invertible, require_odd_prime
from _products import follow_product, residue
from _reciprocal import reciprocal
from _reciprocal_proof import follow_reciprocal
from _shor import factoring
from _shortlists import from_width, modulus_bits
from _windows import MAX_ADDRESS_BITS, WINDOW, multiplier, product_toffolis, window_parameter
from _words import as_one_block

from vqo import Construction, InputError, Operator, Parameter, Spec
from vqo.arith import (
    ANDS,
    RIPPLE,
    Scratch,
    Style,
    lookup,
    modular_add,
    oracle,
    power,
    require_unsigned,
    xor,
)
from vqo.forms import Form, register, span
from vqo.oqasm import Oracle, Reasoning, Register, seq, within

_MAX_EXPONENT_BITS = 12_288


def _modadd_spec(bits: int, modulus: int) -> Spec:
    require_unsigned("modulus", modulus, bits, least=1)
    ports, domain = dict.fromkeys("xy", bits), dict.fromkeys("xy", span(modulus))
    return Spec(ports, ports, lambda x, y: {"x": x, "y": (x + y) % modulus}, domain)


def _modadd(style: Style, bits: int, modulus: int) -> Oracle:
    x, y = register("x", bits), register("y", bits)
    return oracle(modular_add(style, x, y, modulus, Scratch()), x, y)


def _modprod_spec(bits: int, modulus: int) -> Spec:
    require_unsigned("modulus", modulus, bits, least=1)
    inputs, domain = dict.fromkeys("xy", bits), dict.fromkeys("xy", range(modulus))
    return Spec(
        inputs, {**inputs, "z": bits}, lambda x, y: {"x": x, "y": y, "z": x * y % modulus}, domain
    )


def _modprod(bits: int, modulus: int, window: int) -> Oracle:
    used = modulus.bit_length()
    x, y, z = (Register(name, used) for name in "xyz")
    compute, result = residue(x, y, modulus, window, Scratch())
    program = oracle(within(compute, xor(result, z)), x, y, writes=[z])

    def outline(proof: Reasoning, x: int, y: int) -> None:
        follow_product(proof, used)

    return as_one_block("modular product", program, _modprod_spec(used, modulus), outline, bits)


def _modinv_spec(bits: int, modulus: int) -> Spec:
    require_odd_prime(modulus, bits)
    return Spec(
        {"x": bits},
        {"x": bits, "z": bits},
        lambda x: {"x": x, "z": pow(x, -1, modulus)},
        {"x": range(1, modulus)},
    )


def _modinv(bits: int, modulus: int, window: int) -> Oracle:
    x, z, scratch, used = Register("x", bits), Register("z", bits), Scratch(), modulus.bit_length()
    compute, inverted = inversion(x[:used], modulus, scratch)
    write = write_residue(inverted, modulus, z[:used], window, scratch)
    return oracle(within(compute, write), x, writes=[z])


def _signed_modinv(bits: int, modulus: int, window: int) -> Oracle:
    used, scratch = modulus.bit_length(), Scratch()
    x, z = Register("x", used), Register("z", used)
    compute, inverted = reciprocal(x, modulus, scratch)
    program = oracle(
        within(compute, write_residue(inverted, modulus, z, window, scratch)), x, writes=[z]
    )
    outline = partial(follow_reciprocal, modulus)
    return as_one_block("invert", program, _modinv_spec(used, modulus), outline, bits)


def _modexp_spec(bits: int, base: int, modulus: int, exponent_bits: int) -> Spec:
    require_invertible("base", base, modulus, bits)
    if not 1 <= exponent_bits <= _MAX_EXPONENT_BITS:
        raise InputError(
            f"exponent_bits must be between 1 and {_MAX_EXPONENT_BITS}, not {exponent_bits}"
        )
    inputs = {"e": exponent_bits}
    return Spec(inputs, {**inputs, "z": bits}, lambda e: {"e": e, "z": power(base, e, modulus)})


def _modexp(
    signed: bool,
    bits: int,
    base: int,
    modulus: int,
    exponent_bits: int,
    window: int,
    exponent_window: int,
) -> Oracle:
    """The lowest bits of the exponent look their power up. Each later window multiplies it."""
    if (both := window + exponent_window) > MAX_ADDRESS_BITS:
        raise InputError(f"the two windows may add up to {MAX_ADDRESS_BITS}, not to {both}")
    first = both - 1 if signed else both  # as many address bits as the other look-ups have
    e, z, scratch = Register("e", exponent_bits), Register("z", bits), Scratch()
    result = z[: modulus.bit_length()]
    table = [pow(base, low, modulus) for low in range(1 << len(e[:first]))]
    parts = [lookup(e[:first], table, result, scratch, split=None)]
    factor = pow(base, 1 << first, modulus)
    for at in range(first, exponent_bits, exponent_window):
        digit = e[at : at + exponent_window]
        multiply = multiplier(modulus, len(digit), window, signed)
        parts.append(multiply(scratch, factor, x=result, e=digit))
        factor = pow(factor, 1 << exponent_window, modulus)
    return oracle(seq(parts), e, writes=[z])


@cache
def _best_windows(bits: int, signed: bool) -> tuple[int, ...]:
    """The windows of factor and exponent with the fewest Toffolis for each exponent bit."""
    pairs = [p for p in product(range(1, 13), repeat=2) if sum(p) <= MAX_ADDRESS_BITS]
    return min(pairs, key=lambda pair: product_toffolis(bits, pair[0], pair[1], signed) / pair[1])


def _windowed(name: str, signed: bool) -> Construction:
    windows = [
        window_parameter("window", lambda bits: _best_windows(bits, signed)[0]),
        window_parameter("exponent_window", lambda bits: _best_windows(bits, signed)[1]),
    ]
    return Construction(name, partial(_modexp, signed), windows)


modadd = Operator(
    "modadd",
    "y = x + y mod modulus, for x, y < modulus",
    _modadd_spec,
    [
        Construction("ripple", Form(partial(_modadd, RIPPLE))),
        Construction("ands", Form(partial(_modadd, ANDS))),
    ],
    [PRIME_MODULUS],
    shortlist=from_width(16, ["ripple"], ["ands"], width=modulus_bits),
)
modprod = Operator(
    "modprod",
    "z = x * y mod modulus, for x, y < modulus",
    _modprod_spec,
    [Construction("windowed", _modprod, [WINDOW])],
    [PRIME_MODULUS],
)
modinv = Operator(
    "modinv",
    "z = 1 / x mod modulus, an odd prime, for 0 < x < modulus",
    _modinv_spec,
    [Construction("kaliski", _modinv, [WINDOW]), Construction("signed", _signed_modinv, [WINDOW])],
    [PRIME_MODULUS],
    shortlist=from_width(16, ["signed"], ["signed"], width=modulus_bits),
)
modexp = Operator(
    "modexp",
    "z = base^e mod modulus",
    _modexp_spec,
    [_windowed("windowed", signed=False), _windowed("signed", signed=True)],
    [
        Parameter("base", lambda bits: min(bits, 2)),
        Parameter("modulus", default_composite),
        Parameter("exponent_bits", lambda bits: 2 * bits),
    ],
    shortlist=from_width(64, ["signed"], ["signed"], width=modulus_bits),
    attack=factoring,
)
