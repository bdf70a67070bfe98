"""Adding a fixed point (px, py) to a point of the curve y² = x³ + a·x + b, modulo a prime."""

from functools import cache, partial
from random import Random
from typing import Any

from _chords import OUTLINES, SHORTLIST, SLIDES, Chord
from _curves import CURVE_PARAMETERS, Curve, completed_curve, curve_bits
from _inversion import inversion, write_residue
from _numbers import cubic_roots
from _products import product, reduced, residue
from _reciprocal import division_spec
from _residues import add, add_const
from _windows import WINDOW
from _words import as_one_block

from vqo import Construction, Operator, Spec
from vqo.arith import ANDS, Scratch, complement, oracle, xor, xor_const
from vqo.oqasm import Block, Oracle, Program, Reasoning, Register, X, inverse, seq, within


def _spec(bits: int, curve: str, modulus: int, a: int, b: int, px: int, py: int) -> Spec:
    """With P the fixed point, the domain leaves out P, −P and −2·P. Infinity has no coordinates."""
    points = Curve(modulus, a, b)
    points.require_valid(bits)
    points.require_point("p", px, py)

    def reference(x: int, y: int) -> dict[str, int]:
        slope = (y - py) * pow(x - px, -1, modulus)
        new_x = (slope * slope - x - px) % modulus
        return {"x": new_x, "y": (slope * (x - new_x) - y) % modulus}

    def admits(x: int, y: int) -> bool:
        return points.holds(x, y) and x != px and reference(x, y)["x"] != px

    def draw(random: Random) -> dict[str, int]:
        return dict(zip("xy", points.draw(random), strict=True))

    def edges() -> list[dict[str, int]]:
        """The points with a small or a special coordinate, and those whose sum has one."""
        ends = [0, 1, 2, modulus - 2, modulus - 1]
        xs = {*ends, px - 1, px + 1}
        xs.update(x for y in (*ends[:3], py) for x in cubic_roots(a, b - y * y, modulus))
        roots = {x % modulus: points.height(x) for x in sorted(xs)}
        found = [(x, sign * y) for x, y in roots.items() if y is not None for sign in (1, -1)]
        # Q + P = R exactly if −R + P = −Q.
        sums = [reference(x, y) for x, y in found if x != px]
        found += [(point["x"], -point["y"]) for point in sums]
        return [{"x": x, "y": y % modulus} for x, y in found]

    ports, domain = dict.fromkeys("xy", bits), dict.fromkeys("xy", range(modulus))
    return Spec(ports, ports, reference, domain, admits, draw, edges)


@cache
def _divider(modulus: int, window: int) -> Block:
    x, y, z = (Register(name, modulus.bit_length()) for name in "xyz")
    scratch = Scratch()
    invert, reciprocal = inversion(x, modulus, scratch)
    reduce, factor = reduced(reciprocal.digits, modulus, window, scratch)
    multiply, wide = product(y, factor, scratch)
    write = write_residue(reciprocal._replace(digits=wide), modulus, z, window, scratch)
    spec = division_spec(modulus)
    program = within(seq(invert, reduce, multiply), write)
    return Block("divide", oracle(program, x, y, writes=[z]), spec)


@cache
def _mirror(modulus: int) -> Block:
    y = Register("y", modulus.bit_length())
    ports = {"y": len(y)}
    spec = Spec(ports, ports, lambda y: {"y": modulus - 1 - y}, {"y": range(modulus)})
    program = seq(complement(y), ANDS.add_const(modulus, y, Scratch()))
    return Block("mirror", oracle(program, y), spec)


def _take_from(c: int, target: Register, modulus: int, scratch: Scratch) -> Program:
    return seq(_mirror(modulus)(scratch, y=target), add_const(c + 1, target, modulus, scratch))


def _shifts(
    x: Register, y: Register, px: int, py: int, modulus: int, scratch: Scratch
) -> tuple[Program, Program]:
    """To the point as seen from the fixed one, and from minus the sum as seen from there."""
    return (
        seq(add_const(-px, x, modulus, scratch), add_const(-py, y, modulus, scratch)),
        seq(add_const(px, x, modulus, scratch), _take_from(-py, y, modulus, scratch)),
    )


def _affine(bits: int, modulus: int, px: int, py: int, window: int, **curve: int | str) -> Oracle:
    """Seen from the fixed point, the input and minus the sum lie on one line through the origin.

    So the slope is y / x before and after, and the second division clears it.
    """
    ports = Register("x", bits), Register("y", bits)
    x, y = (port[: modulus.bit_length()] for port in ports)
    slope, scratch = Register("slope", len(x)), Scratch()
    first, last = _shifts(x, y, px, py, modulus, scratch)
    divide = _divider(modulus, window)(scratch, x=x, y=y, z=slope)

    # The new x is slope² − x − 3·px, and y moves by the slope times the change in x.
    run = scratch.take(len(x))
    squaring, square = residue(slope, slope, modulus, window, scratch)
    shift = add_const(-3 * px, run, modulus, scratch)
    change = seq(xor(square, run), shift, [inverse(add(x, run, modulus, scratch))] * 2)
    move_x = seq(_take_from(-3 * px, x, modulus, scratch), add(square, x, modulus, scratch))
    multiply, rise = residue(slope, run, modulus, window, scratch)
    move_y = within(seq(change, multiply), add(rise, y, modulus, scratch))
    along_the_line = within(squaring, seq(move_y, move_x))
    return oracle(seq(first, within(divide, along_the_line), last), *ports)


def _sliding(
    name: str, bits: int, modulus: int, px: int, py: int, window: int, **curve: Any
) -> Oracle:
    """The same, by the parts that add a looked-up point."""
    x, y, scratch = *(Register(port, modulus.bit_length()) for port in "xy"), Scratch()
    first, last = _shifts(x, y, px, py, modulus, scratch)
    (always,) = scratch.take(1)
    chord = Chord(x, y, always, partial(xor_const, 3 * px % modulus), modulus)
    program = oracle(
        seq(first, within(X(always), SLIDES[name](chord, window, scratch)), last), x, y
    )
    spec = _spec(len(x), modulus=modulus, px=px, py=py, **curve)

    def outline(proof: Reasoning, x: int, y: int) -> None:
        end = proof.name((spec.reference(x, y)["x"] - px) % modulus)
        proof.show(end >= 1, using=[x, y])
        OUTLINES[name](proof, modulus, (y - py) * pow(x - px, -1, modulus), end)

    return as_one_block("add a point", program, spec, outline, bits)


ec_add = Operator(
    "ec_add",
    "(x, y) = (x, y) + (px, py) on the curve y^2 = x^3 + a * x + b mod modulus",
    _spec,
    [
        Construction("affine", _affine, [WINDOW]),
        *(Construction(name, partial(_sliding, name), [WINDOW]) for name in SLIDES),
    ],
    CURVE_PARAMETERS,
    bits=256,
    shortlist=SHORTLIST,
    completed=completed_curve,
    implied_bits=lambda settings: max(curve_bits(settings) or 0, 256),
)
