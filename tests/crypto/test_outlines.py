"""Products, inverses and point additions are proved by outlines, and no wrong one is."""

import math
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

import vqo
from vqo import Spec
from vqo._catalogue.catalogue import Catalogue
from vqo._verify.engines.blocks.callers import Caller
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.kernel.composition import Composition, Premise
from vqo._verify.kernel.outlines import by_outline
from vqo._verify.ladder import Effort, verify, verify_on_unknowns
from vqo._verify.methods import composed
from vqo.arith import ANDS, Scratch, oracle
from vqo.oqasm import Block, OqasmTypeError, Register, inverse, seq
from vqo.oqasm._composition import BlockOracle

OPERATORS = Path(__file__).parents[2] / "operators"
CURVE = {"modulus": 13, "a": 2, "b": 5}

pytestmark = pytest.mark.filterwarnings("ignore:.*hides the bundled one")


@pytest.fixture
def without_tests(monkeypatch):
    """So that a refusal is the proof's own."""
    passed = vqo.Verdict("pass", "none")
    monkeypatch.setattr(composed._CheckOnUnknowns, "_tested", lambda *_: passed)


def on_unknowns(operator, bits, construction, settings=None, folders=(), uncompute="measure"):
    """Small domains have a quicker proof, by running every case."""
    instance = Catalogue(folders).instance(
        operator, bits, construction, settings, uncompute=uncompute
    )
    return verify_on_unknowns(instance.program_claim, Effort(proof="required"))


def changed(folder, operator_file, *changes):
    """A copy of one bundled operator and of all helpers, with changes: (file, old, new)."""
    for path in [*OPERATORS.glob("_*.py"), OPERATORS / operator_file]:
        shutil.copy(path, folder)
    for name, old, new in changes:
        text = (folder / name).read_text(encoding="utf-8")
        assert text.count(old) == 1, old
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    return [folder]


def test_a_wide_modular_product_is_proved_with_no_flags_and_assumes_nothing():
    verdict = vqo.prove("modprod", 40)
    assert verdict.label == "proved (composed)" and not verdict.assumes
    assert {"wide product", "wide product, undone", "fold", "reduce"} <= verdict.parts.keys()


@pytest.mark.parametrize("name", ["signed gcd round", "modular negate", "modular add"])
def test_a_wide_block_of_unitary_gates_is_left_to_no_solver(name):
    composition = Composition(Catalogue().instance("ec_add", 45, "replay").program_claim)
    widest = next(callee for callee in composition.uses if callee.name == name)
    verdict = verify(composition.claim_of(Premise(widest)), Effort(proof="required"))
    assert verdict.proved and verdict.method == "decision diagrams"


def test_a_point_addition_is_proved_on_the_low_bits_of_wider_ports():
    verdict = vqo.prove("ec_add", 24, construction="inverse", settings={"modulus": 1009, "b": 3})
    assert verdict.label == "proved (composed)"
    assert all(part.proved for part in verdict.parts.values())
    assert {"divide", "divide, undone", "signed gcd round"} <= verdict.parts.keys()


@pytest.mark.parametrize("prime", [3, 5, 7, 17, 31])
def test_an_inverse_is_proved_modulo_small_primes(prime):
    assert on_unknowns("modinv", 5, "signed", {"modulus": prime}).proved


@pytest.mark.parametrize(
    ("construction", "uncompute"), [("inverse", "measure"), ("replay", "unitary")]
)
def test_the_additions_that_the_mutants_start_from_are_proved(tmp_path, construction, uncompute):
    folders = changed(tmp_path, "ec_add.py", *KARATSUBA)
    assert on_unknowns("ec_add", 4, construction, CURVE, folders, uncompute).proved


def test_two_levels_of_karatsubas_products_are_proved(tmp_path):
    split = ("_products.py", "_LEAST_TO_SPLIT = 160", "_LEAST_TO_SPLIT = 7")
    verdict = on_unknowns(
        "modprod", 17, None, {"modulus": 90_001}, changed(tmp_path, "modular.py", split)
    )
    assert verdict.proved and "add halves" in verdict.parts


KARATSUBA = [
    ("_products.py", "_LEAST_TO_SPLIT = 160", "_LEAST_TO_SPLIT = 4"),
    ("_reciprocal.py", "LEAST_TO_SPLIT = 100", "LEAST_TO_SPLIT = 4"),
]
DIVISION = "within(seq(invert, multiply), write)"
ONE_X = "within(xor_const(4, x), zero_test(len(x))(scratch, x=x, z=z[:1]))"
WRONG_CIRCUITS = {
    "the value at one x": (
        "inverse",
        "_reciprocal.py",
        DIVISION,
        f"seq({DIVISION}, {ONE_X})",
        "z may end",
    ),
    "the sign at one x": (
        "inverse",
        "_reciprocal.py",
        DIVISION,
        f"seq({DIVISION}, within({ONE_X.replace('z[:1]', 'flag')}, RZ(1, flag[0])))",
        "other gates than X and CX",
    ),
    "a round too few": (
        "replay",
        "_walk.py",
        "rounds = 2 * bits - 2",
        "rounds = 2 * bits - 3",
        "outline",
    ),
    "a round too narrow": (
        "replay",
        "_walk.py",
        "rounds + 1 - done",
        "max(rounds - 2 - done, 2)",
        "may",
    ),
    "the start": ("replay", "_walk.py", "if(-(prime >> 1),", "if(1 - (prime >> 1),", "may"),
    "a narrow coefficient": (
        "inverse",
        "_reciprocal.py",
        "(done + 1, bits + 1)",
        "(done + 1, bits)",
        "may",
    ),
    "the choice at the end": (
        "inverse",
        "_reciprocal.py",
        "cx(record.is_negative, first[-1])",
        "seq()",
        "y may hold",
    ),
    "the scale": ("inverse", "_reciprocal.py", "1 - rounds, prime", "-rounds, prime", "z may end"),
    "a middle term": (
        "inverse",
        "_products.py",
        "outer in (low, high)",
        "outer in (low, low)",
        "may hold",
    ),
    "one table entry": (
        "inverse",
        "_windows.py",
        "for qubit, _ in part), table))",
        "for qubit, _ in part), [*table[:-1], table[-1] ^ 1]))",
        "may",
    ),
    "the curve's term": (
        "replay",
        "ec_add.py",
        "3 * px % modulus",
        "2 * px % modulus",
        "y may hold",
    ),
    "the last shift": (
        "replay",
        "ec_add.py",
        "_take_from(-py, y,",
        "_take_from(py, y,",
        "y may end",
    ),
    "an ancilla": (
        "replay",
        "_replay.py",
        "[xor_const(offset, even), uncentre",
        "[uncentre",
        "may",
    ),
}
NAMES = (
    "_reciprocal.py",
    "LEAST_TO_SPLIT = ",
    "from _words import zero_test\nfrom vqo.oqasm import RZ\n\nflag = Register('flag', 1)\n"
    "LEAST_TO_SPLIT = ",
)


@pytest.mark.parametrize("fault", WRONG_CIRCUITS)
def test_a_wrong_point_addition_is_not_proved(tmp_path, without_tests, fault):
    construction, *change, cause = WRONG_CIRCUITS[fault]
    folders = changed(tmp_path, "ec_add.py", *KARATSUBA, NAMES, change)
    verdict = on_unknowns("ec_add", 4, construction, CURVE, folders)
    assert verdict.evidence == "unknown" and cause in verdict.reason


def mutant(flat, random):
    """Without a step, with one twice or backwards, or with two of its wires exchanged."""
    body, at = list(flat.body), random.randrange(len(flat.body))
    step, kind = body[at], random.randrange(5)
    if kind >= 3 and len(wires := list(step.wires)) > 1:
        i, j = random.sample(range(len(wires)), 2)
        wires[i], wires[j] = wires[j], wires[i]
        body[at] = step._replace(wires=tuple(wires))
    else:
        body[at : at + 1] = [[], [step, step], [step.inverse()]][kind % 3]
    return BlockOracle(flat.qubits, body, flat.inputs, flat.outputs)


@pytest.mark.parametrize(
    ("construction", "name", "mutants"),
    [("inverse", "add a point", 30), ("inverse", "write a residue", 30), ("inverse", "divide", 6)],
)
def test_a_mutant_that_is_proved_is_right_on_every_input(construction, name, mutants):
    curve = {"modulus": 7, "b": 3}
    instance = Catalogue().instance("ec_add", 3, construction, curve, uncompute="measure")
    composition, random = Composition(instance.program_claim), Random(0)
    (block,) = (callee for callee in composition.uses if callee.name == name)
    claim, wrong = composition.claim_of(Premise(block)), 0
    assert by_outline(claim, block.outline, False, math.inf).proved
    for _ in range(mutants):
        caller = Caller(mutant(block.flat, random), None, composition.runners)
        other = replace(claim, subject=caller)
        if not verify(other, Effort(proof="required", shrinks=False)):
            wrong += 1
            with pytest.raises(OutOfReachError):
                by_outline(other, block.outline, False, math.inf)
    assert wrong >= mutants // 2


WRONG_INVARIANTS = {
    "u·v falls faster": (
        "_walk_proof.py",
        "prime.bit_length() - 2 - done",
        "prime.bit_length() - 2 - 2 * done",
    ),
    "another sum": ("_walk_proof.py", "new.v * new.r == prime", "new.v * new.r == prime + 1"),
    "r and s exchanged": ("_walk_proof.py", "either(turns, s, r)", "either(turns, r, s)"),
    "no prime": (
        "_walk_proof.py",
        "proof.take_for_prime(prime)",
        "proof.take_for_prime(prime + 2)",
    ),
    "another scale": ("_reciprocal_proof.py", "pow(2, done, prime)", "pow(2, done + 1, prime)"),
    "a tighter bound": (
        "_reciprocal_proof.py",
        "min(prime, 1 << done)",
        "min(prime - 2, 1 << done)",
    ),
}


@pytest.mark.parametrize("fault", WRONG_INVARIANTS)
def test_a_wrong_invariant_is_refused_with_its_line(tmp_path, fault):
    folders = changed(tmp_path, "modular.py", WRONG_INVARIANTS[fault])
    verdict = on_unknowns("modinv", 4, "signed", None, folders)
    assert verdict.evidence == "unknown"
    assert f"in invert: its outline fails at {WRONG_INVARIANTS[fault][0]}:" in verdict.reason


def difference(outline, reference=lambda x, y: y - x, **domain):
    """y −= x on 80 bits, by an addition that runs backwards."""
    x, y, ports = Register("x", 80), Register("y", 80), {"x": 80, "y": 80}
    adding = Spec(ports, ports, lambda x, y: {"x": x, "y": x + y})
    add = Block("add", oracle(ANDS.add(x, y, Scratch()), x, y), adding)
    spec = Spec(ports, ports, lambda x, y: {"x": x, "y": reference(x, y)}, **domain)
    body = oracle(inverse(add(Scratch(), x=x, y=y)), x, y)
    whole = oracle(Block("subtract", body, spec, outline=outline)(Scratch(), x=x, y=y), x, y)
    instance = Catalogue().instance(
        vqo.Operator("minus", "", lambda bits: spec, [vqo.Construction("own", lambda bits: whole)]),
        80,
    )
    return verify_on_unknowns(instance.program_claim, Effort(proof="required"))


def test_a_prime_is_proved_and_not_assumed():
    def with_prime(number):
        return difference(lambda proof, x, y: proof.take_for_prime(number))

    verdict = with_prime(2**255 - 19)
    assert verdict.proved and not verdict.assumes and "FLINT" in verdict.proof.rests_on
    passes_for_every_base_to_41 = 3_317_044_064_679_887_385_961_981
    for composite in (561, passes_for_every_base_to_41, 1, -7):
        assert f"it needs {composite} to be prime" in with_prime(composite).reason
    assert "no prime of over 2048 bits" in with_prime(2**2203 - 1).reason


def test_an_outline_gains_nothing_by_catching_a_refusal(without_tests):
    def outline(proof, x, y):
        with suppress(Exception):
            proof.after("add", y=y - x + 1)
        with suppress(Exception):
            proof.after("add")
            proof.holds(y=y - x + 1)
        with suppress(Exception):
            proof.show(x == x + 1)

    assert difference(outline).proved
    assert "y may end wrong" in difference(outline, lambda x, y: y - x + 1).reason


@pytest.mark.parametrize(
    ("outline", "cause"),
    [
        (lambda proof, x, y: proof.after("sum"), "no further call of 'sum'"),
        (lambda proof, x, y: proof.holds(y=y), "left no port y"),
        (lambda proof, x, y: proof.show(x < 2**80 - 1), "fact 1 may not hold"),
        (lambda proof, x, y: proof.name(x if x < y else y), "an `if`"),
        (lambda proof, x, y: proof.name(x & y), "no polynomial"),
        (lambda proof, x, y: proof.name(pow(x, -1, 7)), "may be 0"),
        (lambda proof, x: None, "TypeError"),
    ],
)
def test_a_faulty_outline_gives_unknown_and_its_cause(outline, cause):
    verdict = difference(outline)
    assert verdict.evidence == "unknown" and cause in verdict.reason


def test_prove_gives_the_line_of_a_wrong_outline_and_asks_no_solver(tmp_path):
    folders = changed(tmp_path, "modular.py", WRONG_INVARIANTS["another sum"])
    verdict = vqo.prove("modinv", 20, operators=folders, time_limit=10)
    assert verdict.reason.startswith("in invert: its outline fails at _walk_proof.py:")


def test_a_symbol_of_one_proof_means_nothing_in_the_next():
    kept = []

    def outline(proof, x, y):
        kept.append(x)
        proof.show(x == kept[0])

    assert difference(outline).proved and not difference(outline)


def test_what_a_spec_admits_is_known_and_no_more(without_tests):
    def outline(proof, x, y):
        proof.show(y - x >= 0)

    assert difference(outline, admits=lambda x, y: x > 3 and x <= y).proved
    assert "may not hold" in difference(outline, admits=lambda x, y: x > 3 and x <= y + 1).reason
    assert not difference(outline, admits=lambda x, y: x <= y or x == y + 1)


def test_a_spec_that_tells_a_symbol_from_a_number_is_not_traced(without_tests):
    def admits(x, y):
        with suppress(BaseException):
            return bool(x > 3)
        return x == 0

    def reference(x, y):
        return y - x + (type(x) is int)

    assert "cannot be traced" in difference(lambda *_, **__: None, admits=admits).reason
    assert "cannot be traced" in difference(lambda *_, **__: None, reference).reason


def test_an_outline_needs_a_spec_and_calls():
    x = Register("x", 1)
    with pytest.raises(OqasmTypeError, match="an outline is a function"):
        Block("leaf", oracle(seq(), x), Spec({"x": 1}, {"x": 1}, dict), outline=print)
