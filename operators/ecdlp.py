"""The oracle of Shor's algorithm for a discrete logarithm on a curve: u·P + v·Q."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import groupby
from random import Random
from typing import Any

from _chords import SHORTLIST, SLIDES, Slide
from _curves import (
    AUTO,
    CURVE_PARAMETERS,
    INFINITY,
    Curve,
    Point,
    completed_curve,
    completed_point,
    curve_bits,
    number,
)
from _jacobian import combination
from _point_windows import packed, subset_sums, window_adder
from _shor import logarithm
from _windows import MAX_ADDRESS_BITS, window_parameter

from vqo import Construction, InputError, Operator, Parameter, Spec
from vqo.arith import Scratch, lookup, oracle
from vqo.oqasm import Block, Oracle, Register, seq

_MAX_EXPONENT_BITS = 2048


def _completed(bits: int, qx: Any, qy: Any, exponent_bits: int, **settings: Any) -> dict[str, Any]:
    """Q is a seeded multiple of P unless it is set. No count depends on it."""
    values = completed_curve(bits, **settings)
    curve = Curve(values["modulus"], values["a"], values["b"])
    if AUTO in (qx, qy):
        curve.require_point("p", values["px"], values["py"])
        multiple = Random(0).randrange(2, curve.modulus)
        default = combination(curve.modulus, curve.a, [(multiple, values["px"], values["py"])])
        qx, qy = completed_point(curve, "q", qx, qy, default)
    return values | {"qx": qx, "qy": qy}


def _spec(
    bits: int,
    curve: str,
    modulus: int,
    a: int,
    b: int,
    px: int,
    py: int,
    qx: int,
    qy: int,
    exponent_bits: int,
) -> Spec:
    points = Curve(modulus, a, b)
    points.require_valid(bits)
    if b % modulus == 0:
        raise InputError(
            "with b = 0 the curve has the point (0, 0), which stands for infinity here"
        )
    points.require_point("p", px, py)
    if (qx, qy) != INFINITY:
        points.require_point("q", qx, qy)
    if not 1 <= exponent_bits <= _MAX_EXPONENT_BITS:
        raise InputError(
            f"exponent_bits must be between 1 and {_MAX_EXPONENT_BITS}, not {exponent_bits}"
        )

    def reference(u: int, v: int) -> dict[str, int]:
        x, y = combination(modulus, a, [(u, px, py), (v, qx, qy)])
        return {"u": u, "v": v, "x": x, "y": y}

    inputs = dict.fromkeys("uv", exponent_bits)
    return Spec(inputs, {**inputs, "x": bits, "y": bits}, reference)


def _first_window(curve: Curve, start: Point, points: Sequence[Point]) -> Block:
    """Writes `start` plus the points that the digit chooses. It ignores its constant."""
    bits, chosen = curve.modulus.bit_length(), subset_sums(curve, start, points)
    digit, point = Register("digit", len(points)), Register("point", 2 * bits)
    program = lookup(digit, lambda _, at: packed(chosen(at), bits), point, Scratch())
    return Block("first window", oracle(program, digit, writes=[point]))


def _build(
    slide: Slide,
    bits: int,
    modulus: int,
    a: int,
    b: int,
    exponent_bits: int,
    window: int,
    **named: Any,
) -> Oracle:
    """A bit that is worth 2·H adds H or subtracts it, and the first window adds every H once.

    The lowest bits of u and v have no such half, so they are in the first window. The others are
    used from the top down, as a Fourier transform that recycles them needs.
    """
    curve, scratch = Curve(modulus, a, b), Scratch()
    u, v = (Register(name, exponent_bits) for name in "uv")
    ports = Register("x", bits), Register("y", bits)
    x, y = (port[: modulus.bit_length()] for port in ports)
    p, q = (named["px"], named["py"]), (named["qx"], named["qy"])
    qubits = u[:0:-1] + v[:0:-1]
    halves = [half for point in (p, q) for half in curve.doublings(point, exponent_bits)[-2::-1]]

    early = max(window - 2, 0)
    start = reduce(curve.add, halves[early:], INFINITY)
    first = _first_window(curve, start, [p, q, *(curve.add(half, half) for half in halves[:early])])
    parts = [first(scratch, 0, digit=u[:1] + v[:1] + qubits[:early], point=x + y)]

    spans = [slice(at, at + window) for at in range(early, len(qubits), window)]
    for _, group in groupby(spans, lambda span: len(halves[span])):
        alike = list(group)
        adder = window_adder(curve, [halves[span] for span in alike], slide)
        parts += [adder(scratch, i, digit=qubits[span], x=x, y=y) for i, span in enumerate(alike)]
    return oracle(seq(parts), u, v, writes=ports)


def _best_window(bits: int) -> int:
    """An addition takes about 32·bits² Toffolis, and three look-ups of half the digits."""
    windows = range(1, MAX_ADDRESS_BITS + 1)
    return min(windows, key=lambda window: (32 * bits**2 + (3 << window - 1)) / window)


_WINDOW = replace(window_parameter("window", _best_window), choices=None)

ecdlp = Operator(
    "ecdlp",
    "(x, y) = u * (px, py) + v * (qx, qy) on an elliptic curve; infinity is (0, 0)",
    _spec,
    [Construction(name, partial(_build, slide), [_WINDOW]) for name, slide in SLIDES.items()],
    [*CURVE_PARAMETERS, number("qx"), number("qy"), Parameter("exponent_bits", lambda bits: bits)],
    bits=256,
    shortlist=SHORTLIST,
    completed=_completed,
    attack=logarithm,
    implied_bits=curve_bits,
)
