"""Shor's oracle on elliptic curves, and the point additions that it is made of."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

import vqo
from vqo import InputError
from vqo._catalogue.catalogue import Catalogue
from vqo._verify.engines.ddsim import Ddsim
from vqo._verify.ladder import Effort, verify, verify_composed
from vqo.circuit import Angle, CircuitBuilder, Gate

CATALOGUE = Catalogue()
CONSTRUCTIONS = ("inverse", "replay")
NAMED = {"secp256k1": ec.SECP256K1(), "p256": ec.SECP256R1(), "p384": ec.SECP384R1()}
# y² = x³ + 3 modulo 7, with P and Q.
THIRTEEN_POINTS = {"modulus": 7, "b": 3, "px": 1, "py": 2, "qx": 6, "qy": 4}


def points_of(modulus, a, b):
    pairs = product(range(modulus), repeat=2)
    return [(x, y) for x, y in pairs if (y * y - x**3 - a * x - b) % modulus == 0]


def multiple(curve, k):
    point = ec.derive_private_key(k % curve.group_order, curve).public_key().public_numbers()
    return point.x, point.y


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize(
    ("modulus", "a", "b", "window"), [(3, 2, 1, 1), (5, 0, 1, 2), (7, 0, 1, 3)]
)
def test_small_curves_are_right_on_every_input(construction, modulus, a, b, window):
    """Points of order 2 and 3 put infinity into the tables, and make nearly every sum special."""
    points, draw = points_of(modulus, a, b), random.Random(modulus)
    p, lowest = points[-1], min(points, key=lambda point: point[1])
    for (px, py), (qx, qy) in [(p, draw.choice(points)), (lowest, p), (p, (0, 0))]:
        numbers = {"modulus": modulus, "a": a, "b": b, "px": px, "py": py, "qx": qx, "qy": qy}
        settings = numbers | {"window": window, "exponent_bits": 3}
        verdict = vqo.prove("ecdlp", 4, construction=construction, settings=settings)
        assert verdict.proved, (settings, verdict.reason)


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize("form", [{"uncompute": "measure"}, {"controlled": True}], ids=str)
def test_the_gates_are_right(construction, form):
    settings = {"window": 3, "modulus": 23, "a": 1, "b": 1, "exponent_bits": 4}
    built = CATALOGUE.instance("ecdlp", 5, construction, settings, **form)
    verdict = verify(built.gates_claim, Effort(512, proof="never"))
    assert verdict, verdict.reason


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_every_block_meets_its_spec(construction):
    settings = {"window": 3, "exponent_bits": 3}
    built = CATALOGUE.instance("ecdlp", 6, construction, settings, uncompute="measure")
    verdict = verify_composed(built.program_claim, Effort(64, proof="never"))
    assert verdict and "add a window" in verdict.parts, verdict.reason


def off_the_curve(construction, modulus):
    """An addition of (0, 1) on any pair of residues, so that a test can choose the divisor x."""
    settings = {"modulus": modulus, "a": 1, "b": 1, "px": 0, "py": 1}
    claim = CATALOGUE.instance("ec_add", modulus.bit_length(), construction, settings).program_claim

    def admits(x, y):
        return x > 0 and claim.spec.reference(x, y)["x"] > 0

    return replace(claim, spec=replace(claim.spec, admits=admits, draw=None, edges=None))


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize("modulus", [257, 1021])
def test_an_addition_is_right_for_every_divisor(construction, modulus):
    claim = off_the_curve(construction, modulus)
    spec = replace(claim.spec, domain={"x": range(modulus), "y": range(5, 6)})
    assert verify(replace(claim, spec=spec), Effort(modulus)).proved


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_the_slowest_divisors_are_right_where_rounds_share_a_width(construction):
    """Random divisors are done long before the last round, and never fill the registers."""
    modulus = 2**34 - 41

    def lopsided(draw):
        x = draw.choice((1, 3, modulus >> draw.randrange(34))) << draw.randrange(34)
        return {"x": draw.choice((x, -x)) % modulus, "y": draw.randrange(modulus)}

    claim = off_the_curve(construction, modulus)
    spec = replace(claim.spec, draw=lopsided)
    verdict = verify(replace(claim, spec=spec), Effort(192, proof="never"))
    assert verdict, verdict.reason


@pytest.mark.parametrize("name", NAMED)
def test_the_reference_agrees_with_cryptography(name):
    curve, draw = NAMED[name], random.Random(0)
    secret, order = draw.randrange(curve.group_order), curve.group_order
    settings = dict(zip(("qx", "qy"), multiple(curve, secret), strict=True), curve=name)
    spec = CATALOGUE.spec("ecdlp", curve.key_size, settings)

    def point(u, v):
        outputs = spec.expected({"u": u, "v": v})
        return outputs["x"], outputs["y"]

    for u, v in [(1, 0), (0, 1), (secret, 1), (draw.randrange(order), draw.randrange(order))]:
        assert point(u, v) == multiple(curve, u + v * secret)
    assert point(0, 0) == point(order, 0) == point(order - secret, 1) == (0, 0)


def test_a_name_stands_for_its_numbers():
    named = CATALOGUE.settings("ec_add", 256, {"curve": "P-256"})
    assert (named["px"], named["py"]) == multiple(NAMED["p256"], 1)
    assert CATALOGUE.settings("ec_add", 256, named) == named
    assert CATALOGUE.settings("ec_add", 256, {n: named[n] for n in ("modulus", "a", "b")}) == named


def test_the_width_follows_from_the_curve_unless_it_is_given():
    def width(bits=None, **settings):
        return CATALOGUE.instance("ecdlp", bits, "inverse", settings).bits

    assert (width(), width(curve="P-384"), width(window=4)) == (256, 384, 256)
    assert (width(modulus="0x61", a=2, b=3), width(9, modulus=97, a=2, b=3)) == (7, 9)
    with pytest.raises(InputError, match="parameter modulus: 'p' is not a whole number"):
        width(modulus="p")


def test_a_point_addition_is_as_wide_as_a_curve_of_over_256_bits():
    curves = {}, {"modulus": 97, "a": 2, "b": 3}, {"curve": "p384"}
    widths = [CATALOGUE.instance("ec_add", None, "inverse", curve).bits for curve in curves]
    assert widths == [256, 256, 384]


def test_a_written_circuit_is_checked_on_its_own_curve(tmp_path):
    path = tmp_path / "oracle.qasm"
    vqo.emit("ecdlp", 3, settings=THIRTEEN_POINTS | {"window": 3}, output=path)
    assert vqo.check(path).proved
    ports = path.with_suffix(".toml")
    ports.write_text(ports.read_text().replace("qy = 4", "qy = 3"))
    assert vqo.check(path).verdict == "fail"


@pytest.mark.parametrize(
    ("bits", "settings", "cause"),
    [
        (256, {"curve": "p384"}, "curve = p384 needs .*bits.384"),
        (256, {"curve": "p256", "b": 7}, "another modulus, a or b"),
        (256, {"curve": "ed25519"}, "none of secp256k1, p256, p384"),
        (8, {"a": 1, "b": 0}, r"\(0, 0\), which stands for infinity"),
        (8, {"qx": 1, "qy": 1}, "qx = 1, qy = 1 is not on the curve"),
        (8, {"px": 1, "py": 1}, "px = 1, py = 1 is not on the curve"),
        (3, {"modulus": 7, "b": 3, "qx": 0}, "no point with qx = 0"),
        (8, {"modulus": 221}, "must be an odd prime"),
        (8, {"exponent_bits": 0}, "exponent_bits must be between 1"),
        (8, {"window": 17}, "between 1 and 16"),
        (3, {}, "no default curve below 4 bits"),
    ],
)
def test_bad_parameters_get_one_clear_error(bits, settings, cause):
    with pytest.raises(InputError, match=cause):
        vqo.estimate("ecdlp", bits, settings=settings)


def test_the_estimate_says_what_the_attack_adds():
    def estimate(operator, controlled=False, **settings):
        return vqo.estimate(operator, 4, settings=settings, controlled=controlled)

    found = estimate("ecdlp", window=4)
    logical, attack = found["logical"], found["attack"]
    assert attack["qubits_if_recycled"] == logical["qubits"] - 8 + 4 + 2
    assert attack["toffoli_in_all_runs"] == pytest.approx(1.01 * logical["toffoli"], rel=1e-3)
    assert "not checked" in attack["basis"]
    assert "expected_runs" not in estimate("ecdlp", exponent_bits=3)["attack"]
    assert "short logarithm" in estimate("modexp", exponent_bits=6)["attack"]["basis"]
    assert "attack" not in estimate("modexp", controlled=True)


def test_shor_finds_a_logarithm_in_ddsim():
    order, size = 13, 4
    settings = THIRTEEN_POINTS | {"exponent_bits": size, "window": 4}
    oracle = CATALOGUE.instance("ecdlp", 3, "replay", settings, uncompute="measure")
    u, v = oracle.flat.inputs["u"], oracle.flat.inputs["v"]
    shor = CircuitBuilder(oracle.circuit.qubits, oracle.circuit.bits)
    for qubit in (*u, *v):
        shor.add(Gate.H, qubit)
    shor.extend(oracle.circuit)
    for register, j in product((u, v), reversed(range(size))):  # it reverses the bits
        shor.add(Gate.H, register[j])
        for i in range(j):
            shor.add(Gate.CP, register[i], register[j], angle=Angle(Fraction(1, 2 << j - i)))
    state = Ddsim(shor.build()).after([], 0)

    def frequency(outcome, register):
        measured = sum((outcome >> qubit & 1) << i for i, qubit in enumerate(reversed(register)))
        return round(measured * order / (1 << size)) % order

    chances = Counter()
    for outcome in range(1 << 2 * size + 6):  # the ancillas, after the ports, must be at 0
        j, k = frequency(outcome, u), frequency(outcome, v)
        chances[k * pow(j, -1, order) % order if j else None] += abs(state.amplitude(outcome)) ** 2
    assert chances.total() == pytest.approx(1)
    ((logarithm, chance),) = chances.most_common(1)
    assert chance > 0.5
    found = oracle.spec.expected({"u": logarithm, "v": 0})
    assert (found["x"], found["y"]) == (THIRTEEN_POINTS["qx"], THIRTEEN_POINTS["qy"])
