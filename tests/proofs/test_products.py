"""Products are proved by their full adders, and wrong ones never are."""

import math
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import vqo
from vqo._catalogue.catalogue import Catalogue
from vqo._verify import limits
from vqo._verify.engines.symbolic.logic import Logic, OutOfReachError
from vqo._verify.kernel.sums import Adder, Addition, Sums
from vqo._verify.ladder import LADDER, Effort, verify
from vqo._verify.methods.adders import Search
from vqo._verify.methods.lookahead import addition_behind
from vqo._verify.methods.sums import by_full_adders
from vqo.arith import RIPPLE, Scratch, oracle
from vqo.circuit import Angle, Gate, Operation
from vqo.circuit._edits import from_operations
from vqo.oqasm import CU, Register, seq
from vqo.toolchains import Problem
from vqo.toolchains._building import build
from vqo.toolchains._optimizers import optimize
from vqo.toolchains._registry import toolchains

CATALOGUE = Catalogue()
X, Y = 0xB5A93C, 0x6D1E2F


def gates_of(operator, bits, uncompute="unitary", construction=None, **form):
    settings = {"c": X * Y % (1 << bits) | 1} if operator == "mul_const" else {}
    instance = CATALOGUE.instance(
        operator, bits, construction, settings, uncompute=uncompute, **form
    )
    return instance.gates_claim


def with_gates(claim, operations, qubits=0):
    circuit = claim.subject
    return replace(
        claim, subject=from_operations(circuit.qubits + qubits, operations, circuit.bits)
    )


@pytest.mark.parametrize("uncompute", ["unitary", "measure"])
@pytest.mark.parametrize(
    ("operator", "bits"),
    [("mul", 24), ("mul_wide", 24), ("square", 40), ("mul_const", 40), ("popcount", 70)],
)
def test_a_quick_check_proves_a_product(operator, bits, uncompute):
    verdict = verify(gates_of(operator, bits, uncompute), Effort())
    assert verdict.proved
    assert verdict.method.startswith("full adders")


@pytest.mark.parametrize(("operator", "optimizer"), [("mul_wide", "tzap"), ("mul", "pyzx")])
def test_toffolis_may_be_spelt_in_t_gates(operator, optimizer, tmp_path):
    vqo.emit(operator, 16, optimizer=optimizer, output=tmp_path / "mul.qasm")
    assert vqo.check(tmp_path / "mul.qasm").proved


@pytest.mark.parametrize(
    ("peer", "construction"), [("pennylane", "SemiAdder"), ("qrisp", "q_int_mult-gidney_adder")]
)
def test_a_peers_multiplier_is_proved_before_and_after_tzap(peer, construction):
    pytest.importorskip(peer)
    problem = Problem("mul", 16, spec=CATALOGUE.spec("mul", 16, {}))
    circuit, ports = build(toolchains(CATALOGUE)[peer], construction, problem)
    for gates in (circuit, optimize(circuit, "tzap").circuit):
        assert verify(CATALOGUE.claim(gates, ports), Effort()).proved


@pytest.mark.parametrize(("operator", "width"), [("mul", 20), ("mul_wide", 40)])
def test_the_schoolbook_multiplier_is_proved(operator, width):
    x, y, z, scratch = Register("x", 20), Register("y", 20), Register("z", width), Scratch()
    rows = seq(CU(y[j], RIPPLE.add(x, z[j : j + 21], scratch)) for j in range(20))
    verdict = vqo.prove(operator, 20, construction=oracle(rows, x, y, writes=[z]))
    assert verdict.method == "full adders, then Boolean normal form"


def test_the_polynomial_comes_from_the_reference():
    claim = gates_of("mul", 24)

    def verdict(z):
        spec = replace(claim.spec, reference=lambda x, y: {"x": x, "y": y, "z": z(x, y)})
        return verify(replace(claim, spec=spec), Effort(cases=1))

    assert verdict(lambda x, y: ((x + 3) * y - 2 * y - y) % (1 << 24)).proved
    assert verdict(lambda x, y: (x * y) & (1 << 23) - 1).evidence != "proved"

    def rarely_more(x, y):
        return x * y + math.prod(x >> i & 1 for i in range(24)) * (y & 1)

    assert verdict(rarely_more).counterexample.inputs["x"] == (1 << 24) - 1


def on_match(claim, values, action):
    """Gates that run `action` on a flag, which is 1 where the ports hold these values."""
    wires, first = claim.ports.outputs, claim.subject.qubits
    wanted = [(w, values[port] >> i & 1) for port in values for i, w in enumerate(wires[port])]
    ladder = [Operation(Gate.X, (wire,)) for wire, bit in wanted if not bit]
    flag = wanted[0][0]
    for spare, (wire, _) in enumerate(wanted[1:], first):
        ladder.append(Operation(Gate.CCX, (flag, wire, spare)))
        flag = spare
    return [*ladder, action(flag), *reversed(ladder)]


ACTIONS = {
    "low bit": lambda z: lambda flag: Operation(Gate.CX, (flag, z[0])),
    "top bit": lambda z: lambda flag: Operation(Gate.CX, (flag, z[-1])),
    "sign": lambda z: lambda flag: Operation(Gate.CZ, (flag, z[2])),  # that bit of X·Y is 1
}


@pytest.mark.parametrize("uncompute", ["unitary", "measure"])
@pytest.mark.parametrize(
    ("action", "is_first"),
    [("low bit", False), ("top bit", False), ("sign", False), ("top bit", True)],
)
def test_a_product_that_is_wrong_on_one_input_fails(action, is_first, uncompute):
    claim = gates_of("mul_wide", 24, uncompute)
    fault = on_match(claim, {"x": X, "y": Y}, ACTIONS[action](claim.ports.outputs["z"]))
    gates = [*fault, *claim.subject] if is_first else [*claim.subject, *fault]
    wrong = with_gates(claim, gates, 48)
    assert verify(wrong, Effort(proof="never"))
    assert verify(wrong, Effort()).counterexample.inputs == {"x": X, "y": Y}


def test_a_fault_that_the_product_itself_sets_off_is_no_pass():
    claim = gates_of("mul_wide", 24)
    fault = on_match(claim, {"z": X * Y}, lambda flag: Operation(Gate.CZ, (flag, 2)))
    wrong = with_gates(claim, [*claim.subject, *fault], 48)
    assert verify(wrong, Effort(proof="never"))
    assert not verify(wrong, Effort())


def test_a_rare_sign_on_borrowed_qubits_is_no_pass():
    """Its ladder runs twice on bits of z, so that no one gate has many conditions."""
    claim = gates_of("mul_wide", 24, "measure")
    wires = claim.ports.outputs
    controls, z = [*wires["x"], *wires["y"]], wires["z"]
    zeros = [Operation(Gate.X, (w,)) for i, w in enumerate(controls) if not (Y << 24 | X) >> i & 1]
    down = [Operation(Gate.CCX, (controls[i + 1], z[i - 1], z[i])) for i in range(46, 0, -1)]
    ladder = [*down, Operation(Gate.CCX, (*controls[:2], z[0])), *reversed(down)]
    sign = Operation(Gate.P, (z[46],), Angle(Fraction(1, 2)))
    wrong = with_gates(claim, [*claim.subject, *zeros, sign, *ladder, sign, *ladder, *zeros])
    assert verify(wrong, Effort(proof="never"))
    assert not verify(wrong, Effort())


def on_borrowed_qubits(claim, values, target):
    """Flips the target where the ports hold these values. No one gate has many conditions."""
    wires = claim.ports.outputs
    wanted = {w: values[port] >> i & 1 for port in values for i, w in enumerate(wires[port])}
    *controls, last = wanted
    others = (w for w in (*wires["z"], *claim.ancillas) if w != target)
    borrowed = [next(others) for _ in controls[1:]]
    zeros = [Operation(Gate.X, (wire,)) for wire, bit in wanted.items() if not bit]
    up = [Operation(Gate.CCX, w) for w in zip(controls[2:], borrowed, borrowed[1:], strict=False)]
    ladder = [*reversed(up), Operation(Gate.CCX, (*controls[:2], borrowed[0])), *up]
    flip = Operation(Gate.CCX, (last, borrowed[-1], target))
    return [*zeros, flip, *ladder, flip, *ladder, *zeros]


@pytest.mark.parametrize(
    ("operator", "construction", "uncompute", "values"),
    [
        ("mul_wide", "add-subtract", "unitary", {"x": X >> 4, "y": Y >> 4}),
        ("mul", "carry-save", "measure", {"x": X >> 4, "y": Y >> 4}),
        ("mul_wide", "and-add-subtract", "measure", {"x": X >> 4, "y": Y >> 4, "on": 0}),
        ("mul_wide", "and-add-subtract", "measure", {"x": X >> 4, "y": Y >> 4, "on": 1}),
    ],
)
def test_a_rare_flip_on_borrowed_qubits_is_no_pass(operator, construction, uncompute, values):
    claim = gates_of(operator, 20, uncompute, construction, controlled="on" in values)
    fault = on_borrowed_qubits(claim, values, claim.ports.outputs["z"][11])
    wrong = with_gates(claim, [*claim.subject, *fault])
    assert verify(wrong, Effort(proof="never"))
    assert verify(wrong, Effort(suspects=(values,), shrinks=False)).verdict == "fail"
    assert not verify(wrong, Effort(shrinks=False))


@pytest.mark.parametrize(
    ("operator", "bits", "construction"),
    [("mul", 20, "carry-save"), ("mul_wide", 20, "and-add-subtract"), ("square", 36, "xor-rows")],
)
def test_a_controlled_product_is_proved(operator, bits, construction):
    verdict = verify(gates_of(operator, bits, "measure", construction, controlled=True), Effort())
    assert verdict.proved and verdict.method.startswith("full adders")


def test_a_sign_on_the_control_alone_is_found():
    claim = gates_of("mul", 20, controlled=True)
    sign = Operation(Gate.P, claim.ports.inputs["on"], Angle(Fraction(1, 2)))
    rungs = [rung for rung in LADDER if rung.method is by_full_adders]
    assert verify(with_gates(claim, [*claim.subject, sign]), Effort(), rungs).verdict == "fail"


def test_a_look_ahead_adder_is_in_the_certificate(tmp_path):
    assert vqo.prove("mul", 16, construction="carry-save", certificate=tmp_path).proved
    assert "\nsum " in (tmp_path / "rewrites.txt").read_text()
    assert vqo.recheck(tmp_path).proved


def test_no_addition_changes_what_is_true():
    right, random, seen = gates_of("mul", 5, "unitary", "carry-save"), Random(0), set()
    for claim in (right, *(mutant(right, random) for _ in range(25))):
        sums = Sums(claim, math.inf, Logic())
        first, second = addition_behind(sums.logic, sums.output("z"))
        sums.take("z", Addition(first, random.choice([second, second, second[::-1]])))
        is_proved = getattr(sums.by_enumeration()[1], "proved", False)
        assert is_proved == bool(verify(claim, Effort(4096, proof="never", shrinks=False)))
        seen.add(is_proved)
    assert seen == {True, False}


def searched(claim):
    sums = Sums(claim, math.inf, Logic())
    return sums, [(port, step) for port in sums.differences for step in Search(sums, port).steps()]


def mutant(claim, random):
    gates = list(claim.subject)
    at = random.randrange(len(gates) - 1)
    *controls, target = gates[at].qubits
    other = random.choice([q for q in range(claim.subject.qubits) if q not in gates[at].qubits])
    gates[at : at + 2] = random.choice(
        [
            [gates[at + 1]],
            [gates[at + 1], gates[at]],
            [gates[at]._replace(qubits=(*controls, other)), gates[at + 1]],
            [gates[at], Operation(Gate.CZ, (other, target)), gates[at + 1]],
        ]
    )
    return with_gates(claim, gates)


@pytest.mark.parametrize("uncompute", ["unitary", "measure"])
@pytest.mark.parametrize(
    ("operator", "bits", "constructions"),
    [
        ("mul_wide", 3, ("add-subtract", "and-add-subtract")),
        ("square", 5, ("xor-rows", "and-xor-rows")),
    ],
)
def test_a_mutant_is_proved_only_if_every_case_is_right(operator, bits, constructions, uncompute):
    claim = gates_of(operator, bits, uncompute, constructions[uncompute == "measure"])
    random, seen = Random(0), set()
    for _ in range(30):
        changed = mutant(claim, random)
        try:
            _, found = searched(changed)[0].by_diagrams()
        except OutOfReachError:
            continue
        is_proved = getattr(found, "proved", False)
        assert is_proved == bool(verify(changed, Effort(4096, proof="never", shrinks=False)))
        seen.add(is_proved)
    assert seen == {True, False}


def test_no_list_of_adders_changes_what_is_true():
    right = gates_of("mul", 4, construction="add-subtract")
    fault = on_match(right, {"x": 11, "y": 6}, ACTIONS["low bit"](right.ports.outputs["z"]))
    wrong, random = with_gates(right, [*right.subject, *fault], 8), Random(0)
    for claim in (right, wrong) * 10:
        sums = Sums(claim, math.inf, Logic())
        for _ in range(20):
            parts = (random.choices(range(2 * len(sums.logic.gates)), k=2) for _ in range(3))
            sums.take("z", Adder(random.randrange(-300, 300), *parts))
        _, found = sums.by_enumeration()
        assert found.proved if claim is right else found.inputs == {"x": 11, "y": 6}


def test_a_proof_past_its_limit_of_memory_is_unknown(monkeypatch):
    monkeypatch.setattr(limits, "NODES", limits.Limit(1000, 1000))
    verdict = verify(gates_of("mul", 24), Effort(proof="required"))
    assert verdict.verdict == "unknown"
    assert "more than 1,000 gates" in verdict.reason


@pytest.mark.parametrize(
    ("operator", "uncompute"),
    [("divmod", "unitary"), ("modprod", "measure"), ("fixed_mul", "unitary")],
)
def test_a_rare_fault_is_found_in_a_circuit_that_has_no_quick_proof(operator, uncompute):
    claim, values = gates_of(operator, 24, uncompute), {"x": X, "y": Y}
    assert verify(claim, Effort()).evidence == "tested"
    at_start = replace(claim, ports=replace(claim.ports, outputs=claim.ports.inputs))
    sign = on_match(
        at_start, values, lambda flag: Operation(Gate.P, (flag,), Angle(Fraction(1, 2)))
    )
    wrong = with_gates(claim, [*sign, *claim.subject], 48)
    assert verify(wrong, Effort(proof="never"))
    assert verify(wrong, Effort()).counterexample.inputs == values
