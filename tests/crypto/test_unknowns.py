"""Block programs are proved for all inputs and all tables, and no wrong one is."""

import importlib.util
import math
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pytest
from claims import claim_of

import vqo
from vqo import Spec
from vqo._verify import limits
from vqo._verify.engines.integers.functions import evaluated
from vqo._verify.engines.integers.residues import Powers, Quotient, Residues
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.kernel.unknowns import for_every_table
from vqo._verify.ladder import Effort, verify_on_unknowns
from vqo._verify.methods import composed
from vqo.arith import ANDS, Scratch, cx, lookup, oracle, power
from vqo.oqasm import RZ, Block, OqasmTypeError, Register, X, _lookup_steps, seq
from vqo.oqasm._lookup import lookup_block
from vqo.oqasm._lowering import lookups
from vqo.oqasm._lowering.blocks import BlockLowering
from vqo.oqasm._typecheck import flatten

WAYS = ["unitary", "measure"]
MODULUS = 2**31 + 11
WINDOWS = Path(__file__).parents[2] / "operators" / "_windows.py"


@pytest.fixture
def without_tests(monkeypatch):
    """So that a refusal is the proof's own."""
    passed = vqo.Verdict("pass", "none")
    monkeypatch.setattr(composed._CheckOnUnknowns, "_tested", lambda *_: passed)


def windows(old="", new=""):
    """The bundled multiplier's module, with one change."""
    text = WINDOWS.read_text(encoding="utf-8")
    assert not old or text.count(old) == 1
    module = importlib.util.module_from_spec(importlib.util.spec_from_loader("windows", None))
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(WINDOWS.parent)
        exec(text.replace(old, new), vars(module))
    return module


def exponentiation(module, fault=None, uncompute="measure", signed=False):
    """3^e modulo MODULUS, for an e of 41 bits."""
    e, z, scratch = Register("e", 41), Register("z", 32), Scratch()
    table = [pow(3, low, MODULUS) for low in range(8)]
    table[5] += fault == "first table"
    parts = [lookup(e[:3], table, z, scratch)]
    for at in range(3, 41, 2):
        factor = pow(3, 1 << at, MODULUS) + (fault == "factor" and at == 39)
        digit = e[at - 1 : at + 1] if fault == "window" and at == 21 else e[at : at + 2]
        parts.append(module.multiplier(MODULUS, 2, 4, signed)(scratch, factor, x=z, e=digit))
    spare = Register("spare", 1)
    parts += {
        "ancilla": [cx(e[7], spare[0])],
        "phase": [RZ(1, e[7])],
        "input": [X(e[40])],
        "last call": [parts[-1]],
    }.get(fault, [])
    spec = Spec({"e": 41}, {"e": 41, "z": 32}, lambda e: {"e": e, "z": power(3, e, MODULUS)})
    claim = claim_of(flatten(oracle(seq(parts), e, writes=[z])), None, spec)
    return verify_on_unknowns(replace(claim, uncompute=uncompute), Effort(proof="required"))


bundled = cache(windows)


@pytest.mark.parametrize(
    ("construction", "uncompute"), [("windowed", WAYS[0]), ("signed", WAYS[1])]
)
def test_modexp_is_proved_and_names_what_it_assumes(construction, uncompute):
    verdict = vqo.prove("modexp", 24, construction=construction, uncompute=uncompute)
    assert verdict.label == "proved (composed)"
    assert [law[:17] for law in verdict.assumes] == ["a^(m+n) = a^m·a^n"]
    assert all(part.proved for part in verdict.parts.values())
    assert {"lookup, undone", "reduce", "product, undone", "multiply"} <= verdict.parts.keys()


@pytest.mark.parametrize(("modulus", "window"), [(1_000_003, 1), (3 << 18, 3), (1 << 19, 2)])
def test_a_windowed_product_is_proved_with_any_modulus_and_assumes_nothing(modulus, window):
    settings = {"c": 12_347, "modulus": modulus, "window": window}
    verdict = vqo.prove("modmul", 20, construction="windowed", settings=settings)
    assert verdict.label == "proved (composed)" and not verdict.assumes


@pytest.mark.parametrize("signed", [False, True])
def test_the_program_that_the_mutants_start_from_is_proved(without_tests, signed):
    assert exponentiation(bundled(), signed=signed).proved


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("- 1 << at - 1", "- 1 << at", "z may end wrong"),
        ("1 << at - 1, plus)", "1 << at - 1, x[:1])", "may"),
        ("e + signed * modulus", "e + modulus", "total may be outside"),
        ("scratch), recode)", "scratch))", "x may end wrong"),
    ],
    ids=["the halves", "a sign", "a sum below 0", "digits left recoded"],
)
def test_wrong_signed_windows_are_not_proved(without_tests, old, new, cause):
    verdict = exponentiation(windows(old, new), signed=True)
    assert verdict.evidence == "unknown" and cause in verdict.reason


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("first table", "follows no formula"),
        ("factor", "z may end wrong"),
        ("window", "z may end wrong"),
        ("last call", "z may end wrong"),
        ("ancilla", "an ancilla may not end at 0"),
        ("phase", "other gates than X and CX"),
        ("input", "do more than to move bits"),
    ],
)
def test_a_wrong_program_is_not_proved(without_tests, fault, cause):
    verdict = exponentiation(bundled(), fault)
    assert verdict.evidence == "unknown" and cause in verdict.reason


ENTRY = "* (digit * shift + start) % modulus"
ONE_ENTRY = "(address == 37) * (shift == 256)"
MUTANTS = {
    "one entry": (ENTRY, f"{ENTRY} ^ {ONE_ENTRY}", "no polynomial"),
    "one entry, by arithmetic": (ENTRY, "* (digit + address // 63) * shift % modulus", "z may end"),
    "one constant": (ENTRY, f"* (digit + c // {MODULUS - 2**27}) * shift % modulus", "z may end"),
    "a branch": (ENTRY, f"{ENTRY} if address != 37 else 0", "branches on an input"),
    "a look at the type": (ENTRY, f"{ENTRY} + (type(address) is int)", "can tell a symbol"),
    "an unreduced entry": (ENTRY, "* digit * shift % (4 * modulus)", "entry may be outside"),
    "a window's weight": ("1 << at, 0)", "1 << at + (at == 28), 0)", "z may end"),
    "a sum that wraps": ("(len(terms) - 1 + signed).bit_length())", "2)", "total may be outside"),
    "a quotient left": ("seq(program, clear)", "program", "an ancilla may not end at 0"),
    "a wrong reciprocal": ("-entry * reciprocal", "-entry * (reciprocal + 4)", "an ancilla may"),
    "a missing erasure": ("within(lookup(term.", "seq(lookup(term.", "needs at 0 may be 1"),
    "a wrong inverse": ("pow(c, -1, modulus)", "pow(c, -2, modulus)", "does not compute"),
    "a wrong algorithm": ("rest + (modulus & -negative)", "rest", "its algorithm may not give"),
}


@pytest.mark.parametrize("name", MUTANTS)
def test_a_wrong_multiplier_is_not_proved(without_tests, name):
    old, new, cause = MUTANTS[name]
    verdict = exponentiation(windows(old, new))
    assert verdict.evidence == "unknown" and cause in verdict.reason


def test_gates_that_leave_their_algorithm_fail(without_tests):
    verdict = exponentiation(windows("(total[bits], modulus)", "(total[bits], modulus + 2**31)"))
    assert verdict.evidence == "failed" and verdict.reason.startswith("in reduce:")


def test_a_gross_fault_is_a_failure_with_its_input():
    verdict = exponentiation(bundled(), "factor")
    assert verdict.evidence == "failed" and verdict.counterexample.inputs["e"] >> 39


def test_a_table_past_the_limit_is_unknown(monkeypatch):
    monkeypatch.setattr(limits, "UNKNOWN_ENTRIES", 32)
    verdict = exponentiation(bundled())
    assert verdict.evidence == "unknown" and "in lookup: a table of 64 entries" in verdict.reason


def test_an_algorithm_needs_a_spec():
    x, y = Register("x", 4), Register("y", 4)
    with pytest.raises(OqasmTypeError, match="an algorithm is a function"):
        Block("add", oracle(ANDS.add(x, y, Scratch()), x, y), algorithm=lambda x, y: {})


def every_table(uncompute, split, entries=27):
    shape = lookup_block(5, entries, 3, split)
    return for_every_table(shape, BlockLowering(uncompute), undone=True, deadline=math.inf)


@pytest.mark.parametrize("uncompute", WAYS)
@pytest.mark.parametrize("split", [0, 1, 2])
@pytest.mark.parametrize("entries", [17, 27, 32])
def test_a_look_up_is_proved_for_every_table(uncompute, split, entries):
    assert every_table(uncompute, split, entries).proved


def skipping(method, skipped):
    """The method, but for one of its calls."""
    calls = iter(range(10**6))
    return lambda *given, **named: None if next(calls) == skipped else method(*given, **named)


@pytest.mark.parametrize("split", [0, 2])
@pytest.mark.parametrize(
    ("uncompute", "method", "call"),
    [
        ("measure", "clean_and", 2),
        ("measure", "erase_and", 1),
        ("measure", "reset", 1),
        ("unitary", "relative_toffoli", 3),
    ],
)
def test_a_look_up_that_lacks_a_gate_is_refused(monkeypatch, split, uncompute, method, call):
    monkeypatch.setattr(lookups.Writer, method, skipping(getattr(lookups.Writer, method), call))
    with pytest.raises(OutOfReachError):
        every_table(uncompute, split)


@pytest.mark.parametrize(
    ("module", "cause"), [(_lookup_steps, "may end wrong"), (lookups, "its sign|a phase")]
)
@pytest.mark.parametrize("split", [0, 2])
def test_a_look_up_that_drops_one_coefficient_is_refused(monkeypatch, module, cause, split):
    calls, picked = iter(range(10**6)), module.picked

    def dropping(wires, bits):
        return picked(wires[1:], bits[1:]) if next(calls) == 5 else picked(wires, bits)

    monkeypatch.setattr(module, "picked", dropping)
    with pytest.raises(OutOfReachError, match=cause):
        every_table("measure", split)


def test_code_that_looks_at_its_table_is_refused(monkeypatch):
    picked = lookups.picked
    monkeypatch.setattr(lookups, "picked", lambda w, bits: picked(w, bits[: 3 - np.all(bits)]))
    with pytest.raises(OutOfReachError, match="branches on its table"):
        every_table("measure", 0)


def random_function(random, depth):
    if not depth:
        return random.choice(["x", "y", "x", "y", str(random.randint(-9, 40))])
    a, b = (random_function(random, random.randrange(depth)) for _ in range(2))
    modulus, base = random.choice([2, 7, 8, 15, 15, 64]), random.choice([2, 3, 4, 7, "x"])
    return random.choice([
        f"({a} + {b})", f"({a} - {b})", f"({a} * {b})", f"({a} % {modulus})", f"({a} // {modulus})",
        f"({a} >> 2)", f"({a} & 7)", f"({a} ^ -1)", f"({a} * {b} % 15)",
        f"power({base}, {a} % 64, 15)", f"(power(2, x, 15) * power({base}, {a} % 8, 15) % 15)",
    ])  # fmt: skip


def value_of(polynomial, values):
    terms = polynomial.terms.items()
    return sum(c * math.prod(values[factor] for factor in m.factors) for m, c in terms)


def values_of_unknowns(residues, inputs):
    values = list(inputs)
    for meaning in residues.meanings[len(inputs) :]:
        if isinstance(meaning, Quotient):
            values.append(value_of(meaning.dividend, values) // meaning.divisor)
        elif isinstance(meaning, Powers):
            exponents = ((b, math.prod(values[f] for f in m.factors)) for m, b in meaning.bases)
            powers = (pow(base, exponent, meaning.modulus) for base, exponent in exponents)
            values.append(math.prod(powers) % meaning.modulus)
        else:
            base, exponent, modulus = meaning
            values.append(pow(value_of(base, values), value_of(exponent, values), modulus))
    return values


def test_a_signed_digit_is_the_digit_less_a_half():
    residues = Residues()
    x = residues.any_between(0, 255)
    low, plus = residues.bits(x, 2, 3), residues.bits(x, 5, 1)
    size = evaluated(residues, lambda low, plus: {"z": low ^ (7 & plus - 1)}, low, plus)["z"]
    signed = evaluated(
        residues, lambda a, plus: {"z": 2 * (2 * a + 1 & -plus) - 2 * a - 1}, size, plus
    )
    assert signed["z"] == (residues.bits(x, 2, 4).polynomial * 2 - 15, -15, 15)


def test_a_modulus_that_ends_in_several_ones_needs_no_solver():
    settings = {"c": 5, "modulus": 2**39 + 95, "window": 4}
    verdict = vqo.prove("modmul", 40, construction="windowed", settings=settings)
    assert verdict.proved and verdict.parts["reduce"].method == "Boolean normal form"


def test_a_polynomial_and_its_bounds_hold_what_the_function_gives():
    random = Random(0)
    for _ in range(1000):
        text = random_function(random, 5)
        function, residues = eval(f"lambda x, y: {{'z': {text}}}", {"power": power}), Residues()
        ranges = [(low, low + random.randint(1, 70)) for low in (random.randint(0, 30), -20)]
        number = evaluated(residues, function, *(residues.any_between(*r) for r in ranges))["z"]
        for _ in range(8):
            inputs = [random.choice([*ends, random.randint(*ends)]) for ends in ranges]
            value = value_of(number.polynomial, values_of_unknowns(residues, inputs))
            assert number.low <= value == function(*inputs)["z"] <= number.high, text
