"""Curves y² = x³ + a·x + b modulo a prime: their points, and the parameters that name one."""

from collections.abc import Mapping
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple

from _numbers import SECP256K1_PRIME, default_prime, require_odd_prime, square_root

from vqo import InputError, Parameter

Point = tuple[int, int]
INFINITY = (0, 0)  # it lies on no curve with b ≠ 0
AUTO, CUSTOM = "auto", "custom"


class Curve(NamedTuple):
    modulus: int
    a: int
    b: int

    def holds(self, x: int, y: int) -> bool:
        return (y * y - x**3 - self.a * x - self.b) % self.modulus == 0

    def height(self, x: int) -> int | None:
        """One y of a point at this x, if there is any."""
        return square_root(x**3 + self.a * x + self.b, self.modulus)

    def draw(self, random: Random) -> Point:
        """About half of these are off the curve, and must be drawn again."""
        x = random.randrange(self.modulus)
        y = self.height(x) or 0
        return x, random.choice((y, -y)) % self.modulus

    def negated(self, point: Point) -> Point:
        return point[0], -point[1] % self.modulus

    def tangent(self, point: Point) -> int:
        """Its slope, or 0 where it is vertical."""
        x, y = point
        return (3 * x * x + self.a) * pow(2 * y, -1, self.modulus) % self.modulus if y else 0

    def add(self, first: Point, second: Point) -> Point:
        if INFINITY in (first, second):
            return second if first == INFINITY else first
        if first == self.negated(second):
            return INFINITY
        (x, y), (other_x, other_y) = first, second
        if first == second:
            slope = self.tangent(first)
        else:
            slope = (other_y - y) * pow(other_x - x, -1, self.modulus)
        new_x = (slope * slope - x - other_x) % self.modulus
        return new_x, (slope * (x - new_x) - y) % self.modulus

    def doublings(self, point: Point, length: int) -> list[Point]:
        """The point times 1, 2, 4 and so on."""
        points = [point]
        while len(points) < length:
            points.append(self.add(points[-1], points[-1]))
        return points

    def require_valid(self, bits: int) -> None:
        require_odd_prime(self.modulus, bits)
        if (4 * self.a**3 + 27 * self.b**2) % self.modulus == 0:
            raise InputError(
                f"the curve with a = {self.a} and b = {self.b} is singular modulo {self.modulus}"
            )

    def require_point(self, letter: str, x: int, y: int) -> None:
        if not (0 <= x < self.modulus and 0 <= y < self.modulus and self.holds(x, y)):
            raise InputError(
                f"the point {letter}x = {x}, {letter}y = {y} is not on the curve with "
                f"a = {self.a} and b = {self.b} modulo {self.modulus}"
            )


# Each with its generator, from SEC 2.
_NAMED = {
    "secp256k1": (
        Curve(SECP256K1_PRIME, 0, 7),
        (
            0x79BE667EF9DCBBAC55A06295CE870B07029BFCDB2DCE28D959F2815B16F81798,
            0x483ADA7726A3C4655DA4FBFC0E1108A8FD17B448A68554199C47D08FFB10D4B8,
        ),
    ),
    "p256": (
        Curve(
            2**256 - 2**224 + 2**192 + 2**96 - 1,
            -3,
            0x5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B,
        ),
        (
            0x6B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296,
            0x4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5,
        ),
    ),
    "p384": (
        Curve(
            2**384 - 2**128 - 2**96 + 2**32 - 1,
            -3,
            0xB3312FA7E23EE7E4988E056BE3F82D19181D9C6EFE8141120314088F5013875AC656398D8A2ED19D2A85C8EDD3EC2AEF,
        ),
        (
            0xAA87CA22BE8B05378EB1C71EF320AD746E1D3B628BA79B9859F741E082542A385502F25DBF55296C3A545E3872760AB7,
            0x3617DE4A96262C6F5D9E98BF9292DC29F8F41DBD289A147CE9DA3113B5F0B8C00A60B1CE1D7E819D7A431D7C90EA0E5F,
        ),
    ),
}


def _curve_name(setting: int | float | str, bits: int) -> str:
    name = str(setting).strip().lower().replace("-", "")
    if name not in (*_NAMED, AUTO, CUSTOM):
        raise InputError(
            f"{setting!r} is none of {', '.join(_NAMED)}: give any other curve by modulus, a and b"
        )
    return name


def number(name: str) -> Parameter:
    """A parameter whose default depends on the curve."""

    def parse(setting: int | float | str, bits: int) -> Any:
        return AUTO if setting == AUTO else Parameter(name).parse(setting, bits)

    return Parameter(name, lambda bits: AUTO, parse)


CURVE_PARAMETERS = [
    Parameter("curve", lambda bits: AUTO, _curve_name),
    *map(number, ("modulus", "a", "b", "px", "py")),
]


def curve_bits(settings: Mapping[str, Any]) -> int | None:
    """The length of the modulus that these settings give or name."""
    with suppress(InputError):  # it is raised again, with the parameter's name, when they are read
        if "modulus" in settings:
            return int(Parameter("modulus").parse(settings["modulus"], 0)).bit_length() or None
        if (name := _curve_name(settings.get("curve", AUTO), 0)) in _NAMED:
            return _NAMED[name][0].modulus.bit_length()
    return None


def completed_curve(bits: int, curve: str, px: Any, py: Any, **numbers: Any) -> dict[str, Any]:
    """The values of `CURVE_PARAMETERS`, with none left to be chosen."""
    given = {name: value for name, value in numbers.items() if value != AUTO}
    if curve not in _NAMED and bits < 4 and "modulus" not in given:
        raise InputError("there is no default curve below 4 bits: set modulus, a, b, px and py")
    usual = _NAMED[curve][0] if curve in _NAMED else Curve(default_prime(bits), 0, 7)
    chosen = usual._replace(**given)
    name = next((name for name, (named, _) in _NAMED.items() if _same(named, chosen)), CUSTOM)
    if curve in _NAMED and name != curve:
        raise InputError(
            f"curve = {curve} has another modulus, a or b: set its name or its numbers"
        )
    if curve in _NAMED and bits < (needed := chosen.modulus.bit_length()):
        raise InputError(f"curve = {curve} needs --bits {needed}")
    chosen.require_valid(bits)
    if AUTO in (px, py):
        default = _NAMED[name][1] if name in _NAMED else _first_point(chosen)
        px, py = completed_point(chosen, "p", px, py, default)
    return {"curve": name, **chosen._asdict(), "px": px, "py": py}


def completed_point(curve: Curve, letter: str, x: Any, y: Any, default: Point) -> Point:
    """An x alone takes the smaller of its two y."""
    if x in (AUTO, default[0]):
        return default[0], default[1] if y == AUTO else y
    if y != AUTO:
        return x, y
    if (height := curve.height(x)) is None:
        raise InputError(f"the curve has no point with {letter}x = {x}")
    return x, min(height, curve.modulus - height) % curve.modulus


def _same(first: Curve, second: Curve) -> bool:
    differences = first.a - second.a, first.b - second.b
    return first.modulus == second.modulus and not any(d % first.modulus for d in differences)


def _first_point(curve: Curve) -> Point:
    for x in range(1, curve.modulus):
        if y := curve.height(x):
            return x, y
    raise InputError("this curve has no default point: set px and py")
