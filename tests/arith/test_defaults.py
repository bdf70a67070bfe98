"""The default is the cheapest: the quick choice is held to building and counting them all."""

import math
import os
from random import Random

import pytest
import sympy

import vqo
from vqo import Construction, InputError, Operator, Parameter, Spec
from vqo._catalogue.catalogue import Catalogue
from vqo.arith import cx, oracle
from vqo.oqasm import Register, seq

CATALOGUE = Catalogue()
# AES has few widths, and the others are large at any.
LEFT_OUT = ("aes", "ec_add", "ecdlp", "modexp")
OPERATORS = [
    name
    for name, operator in CATALOGUE.operators.items()
    if len(operator.constructions) > 1 and not name.startswith(LEFT_OUT)
]
ARITHMETIC = [name for name in OPERATORS if CATALOGUE.find(name).constructions[0].name != "toffoli"]
DRAWS = 100 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 4


def cost(name, bits, **options):
    counts = vqo.count(CATALOGUE.instance(name, bits, **options).circuit)
    if options["uncompute"] == "measure":
        return counts.rotations, counts.toffoli, counts.qubits, counts.gates
    return counts.gates, counts.qubits


def cheapest_of_all(name, bits, **options):
    """Past 4 bits it leaves out the paper's circuits, which are several times as large."""
    constructions = CATALOGUE.find(name).constructions
    names = [c.name for c in constructions if not c.error_bound and (bits <= 4 or not c.literal)]
    if options["uncompute"] == "measure":  # a small transform hides its Toffolis in T gates
        names = [name for name in names if "qft" not in name]
    return min(cost(name, bits, construction=construction, **options) for construction in names)


def some_settings(name, bits, random):
    def number():
        """From 1 up, and often short, even, sparse or nearly all ones."""
        length = random.choice([bits, bits, random.randint(1, bits)])
        top = 1 << length - 1
        odd = random.choice([random.getrandbits(length) | top] * 3 + [top, 2 * top - 1]) | 1
        return odd << random.choice([0, random.randint(0, bits - length)])

    parameters = {parameter.name for parameter in CATALOGUE.find(name).parameters}
    settings = {key: number() for key in sorted(parameters & {"c", "modulus"})}
    while len(settings) == 2 and math.gcd(*settings.values()) > 1:
        settings["c"] = number()
    if name == "modinv":
        settings["modulus"] = sympy.prevprime(max(settings["modulus"], 4))
    if settings and name.startswith("fixed_") and "div" not in name:
        settings["c"] -= 1 << bits - 1
    return {"entries": random.randint(1, 80)} if name == "lookup" else settings


@pytest.mark.parametrize("name", ARITHMETIC)
def test_the_default_is_the_cheapest(name):
    random = Random(name)
    widest = 14 if any(word in name for word in ("mul", "div", "square")) else 24
    for draw in range(DRAWS):
        bits = random.randint(widest - 4, widest) if draw < 2 else random.randint(1, widest)
        bits = max(bits, 2) if name == "modinv" else bits  # the least odd prime takes two
        options = {
            "settings": some_settings(name, bits, random),
            "uncompute": ("unitary", "measure")[draw % 2],
            "controlled": random.random() < 0.4,
            "target": random.choice(["any", "clean"]),
        }
        assert cost(name, bits, **options) == cheapest_of_all(name, bits, **options), (
            bits,
            options,
        )


@pytest.mark.parametrize(("name", "bits"), [("mul", 8), ("square", 6), ("pow", 4)])
def test_the_default_of_an_xor_oracle_is_the_cheapest(name, bits):
    options = {"uncompute": "unitary", "xor": True}
    assert cost(name, bits, **options) == cheapest_of_all(name, bits, **options)


@pytest.mark.parametrize("uncompute", ["unitary", "measure"])
@pytest.mark.parametrize(("name", "bits"), [("pow", 4), ("grover_factors", 3), ("muldiv", 6)])
def test_the_default_of_a_small_program_is_the_cheapest(name, bits, uncompute):
    assert cost(name, bits, uncompute=uncompute) == cheapest_of_all(name, bits, uncompute=uncompute)


def test_equality_at_16_bits_takes_the_tree_of_triples():
    emitted = vqo.emit("eq", 16, target="clean")
    assert (emitted.construction, emitted.counts.gates) == ("triple-tree", 221)


@pytest.mark.parametrize("uncompute", ["unitary", "measure"])
@pytest.mark.parametrize("name", ["add", "sub", "lt", "eq", "mul", "divmod", "modadd", "square"])
def test_a_wide_default_is_chosen_without_building_anything(name, uncompute):
    assert "oracle" not in vars(CATALOGUE.instance(name, 501, uncompute=uncompute))


def test_past_the_width_of_the_cheapest_another_is_taken():
    settings = {"c": 3**300, "modulus": 2**600 - 95}
    assert CATALOGUE.instance("modmul", 600, settings=settings).construction.name == "windowed"


def test_a_parameter_of_one_construction_picks_it():
    settings = {"c": 3, "modulus": 13, "window": 2}
    assert vqo.emit("modmul", 4, settings=settings).construction == "windowed"


def test_a_users_default_and_shortlist_are_followed():
    x = Register("x", 2)
    spec = Spec({"x": 2}, {"x": 2}, lambda x: {"x": x ^ x >> 1})
    constructions = [
        Construction("long", lambda bits: oracle(seq(cx(*x), cx(x[1], x[0]), cx(*x)), x)),
        Construction("short", lambda bits: oracle(cx(x[1], x[0]), x)),
        Construction("tuned", lambda bits, k: oracle(seq(), x), [Parameter("k")]),
    ]

    def chosen(**fields):
        operator = Operator("gray", "", lambda bits: spec, constructions, **fields)
        return CATALOGUE.instance(operator, 2).construction.name

    assert chosen() == chosen(shortlist=lambda *_: []) == "short"
    assert chosen(default="long") == chosen(shortlist=lambda *_: ["long"]) == "long"
    with pytest.raises(InputError, match="did you mean long"):
        chosen(shortlist=lambda *_: ["lung"])


@pytest.mark.parametrize("uncompute", ["unitary", "measure"])
def test_a_wide_divider_is_made_of_blocks_and_right(uncompute):
    blocks = vqo.estimate("divmod", 67, uncompute=uncompute, breakdown=True)["blocks"]
    assert max(block["calls"] for block in blocks) > 30
    assert vqo.test("divmod", 67, uncompute=uncompute, cases=200)
