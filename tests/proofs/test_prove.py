"""Proofs of true claims, and counterexamples to false ones."""

from dataclasses import replace
from fractions import Fraction

import pytest
from claims import claim_of, prove_circuit, prove_program, simulate_program

from vqo._catalogue.catalogue import Catalogue
from vqo._catalogue.operator import Spec
from vqo._errors import InputError
from vqo._formats.ports import Ports
from vqo._formats.read import read_circuit
from vqo._verify.attempt import Attempt
from vqo._verify.ladder import Effort, verify
from vqo._verify.methods.symbolic import decide
from vqo.circuit import Angle, CircuitBuilder, Gate, Operation
from vqo.circuit._edits import expand, from_operations, joined
from vqo.oqasm import AND, CU, RZ, Oracle, Register, X, seq, within
from vqo.oqasm._typecheck import flatten
from vqo.toolchains._optimizers import optimize

CATALOGUE = Catalogue()
SECRET = 0xB5A93C6D1E2F487


def exact(*operators):
    return [
        (name, construction.name)
        for name in operators
        for construction in CATALOGUE.find(name).constructions
        if construction.error_bound is None
    ]


def prove(instance, **options):
    return prove_program(instance.flat, instance.spec, error_bound=instance.error_bound, **options)


@pytest.mark.parametrize(("name", "construction"), exact("add", "lt", "eq", "rsub_const"))
def test_carry_chains_are_proved_at_60_bits(name, construction):
    settings = {"c": SECRET} if name.endswith("const") else {}
    proof = prove(CATALOGUE.instance(name, 60, construction, settings))
    assert (proof.evidence, proof.cases) == ("proved", 1 << 60 * (1 if settings else 2))


@pytest.mark.parametrize(
    ("name", "bits", "construction", "settings", "method"),
    [
        ("add", 60, "paper-toffoli", {}, "Boolean normal form"),
        ("add", 16, "lookahead", {}, "decision diagrams"),
        ("modadd", 20, "ands", {}, "decision diagrams"),
        ("add", 16, "paper-aqft", {"precision": 14}, "decision diagrams"),
        ("mul", 60, "paper-qft", {}, "polynomial identities"),
        ("mul", 60, "paper-toffoli", {}, "rows of additions, in decision diagrams"),
        ("divmod", 11, "non-restoring", {}, "exhaustive bit-sliced evaluation"),
        (
            "modmul",
            16,
            "paper-qft",
            {"c": 173, "modulus": 65535},
            "exhaustive bit-sliced evaluation",
        ),
        ("mul", 3, "paper-qft", {}, "exhaustive simulation"),
    ],
)
def test_the_method_follows_the_program(name, bits, construction, settings, method):
    proof = prove(CATALOGUE.instance(name, bits, construction, settings))
    assert (proof.evidence, proof.method) == ("proved", method)


def test_the_solver_takes_what_is_too_large_for_diagrams(monkeypatch):
    monkeypatch.setattr("vqo._verify.limits.FORMULA_DIAGRAM_NODES", 200)
    proof = prove(CATALOGUE.instance("modadd", 20, "ands"))
    assert (proof.evidence, proof.method) == ("proved", "SMT")


def on_one_input(instance, action):
    """The program, after `action` on one input alone. Its wires are the ports' first."""
    oracle = instance.oracle
    qubits = [qubit for register in oracle.inputs.values() for qubit in register]
    number = (SECRET << 60 | SECRET >> 3) % (1 << len(qubits))
    (flag,) = Register("flag", 1)
    match = X(flag)
    for qubit in qubits:
        match = CU(qubit, match)
    zeros = seq(X(qubit) for i, qubit in enumerate(qubits) if not number >> i & 1)
    program = seq(within(within(zeros, match), action(flag)), oracle.program)
    inputs = {"x": number % (1 << instance.bits), "y": number >> instance.bits}
    return flatten(replace(oracle, program=program)), inputs


@pytest.mark.parametrize(
    ("action", "fault"),
    [
        (lambda flag: CU(flag, X(Register("spare", 1)[0])), "ancilla"),
        (lambda f: RZ(40, f), "phase"),
    ],
)
@pytest.mark.parametrize(
    ("name", "bits", "construction"),
    [("add", 40, "paper-toffoli"), ("mul", 12, "paper-toffoli"), ("mul", 26, "paper-qft")],
)
def test_a_fault_on_one_input_is_found(name, bits, construction, action, fault):
    instance = CATALOGUE.instance(name, bits, construction)
    flat, inputs = on_one_input(instance, action)
    assert simulate_program(flat, instance.spec).evidence == "tested"
    found = prove_program(flat, instance.spec).counterexample
    assert (found.inputs, found.fault) == (inputs, fault)


def test_a_claim_holds_on_its_domain_only():
    x, z = Register("x", 40), Register("z", 1)
    flat = flatten(Oracle(seq(), {"x": x}, {"x": x, "z": z}))

    def claim(values):
        def reference(x):
            return {"x": x, "z": x * 3 == 3_000_000_021}

        return prove_program(flat, Spec({"x": 40}, {"x": 40, "z": 1}, reference, {"x": values}))

    assert claim(range(5, 1_000_000_007)).proved
    assert claim(range(0, 1 << 40, 2)).proved
    assert claim(range(5, 1_500_000_000, 2)).counterexample.inputs == {"x": 1_000_000_007}


def test_an_error_bound_is_proved_tight():
    rough = CATALOGUE.instance("add", 24, "paper-aqft", {"precision": 12})
    assert prove_program(rough.flat, rough.spec, error_bound=4095).proved
    assert prove_program(rough.flat, rough.spec, error_bound=4094).verdict == "fail"


@pytest.mark.parametrize(
    "add", [lambda x, y: x + y if x else y, lambda x, y: x + y + (type(x) is not int)]
)
def test_a_reference_without_a_true_trace_is_run_on_every_input(add):
    def claim(bits):
        adder = CATALOGUE.instance("add", bits, "paper-qft")
        spec = replace(adder.spec, reference=lambda x, y: {"x": x, "y": add(x, y)})
        return prove_program(adder.flat, spec)

    assert (claim(6).evidence, claim(6).method) == ("proved", "exhaustive simulation")
    assert claim(30).verdict == "unknown"
    assert "reference" in claim(30).reason


@pytest.mark.parametrize("bits", [20, 30])
def test_a_time_out_is_unknown(bits):
    proof = prove(CATALOGUE.instance("divmod", bits, "non-restoring"), seconds=0.2)
    assert (proof.evidence, proof.reason) == ("unknown", "no proof within 0.2 s")


def test_a_quick_proof_gives_up_by_its_count_of_steps():
    proof = prove(CATALOGUE.instance("divmod", 16, "non-restoring"), proof="cheap")
    assert proof.label == "tested (program)"


def test_the_time_limit_must_be_positive():
    with pytest.raises(InputError, match="time limit"):
        prove(CATALOGUE.instance("add", 4, "paper-qft"), seconds=0)


@pytest.mark.parametrize("optimizer", ["none", "tzap"])
@pytest.mark.parametrize(
    ("name", "bits", "construction"),
    [
        ("add", 60, "ripple"),
        ("add", 60, "paper-toffoli"),
        ("lt", 60, "ripple"),
        ("add", 16, "paper-qft"),
        ("mul", 11, "add-subtract"),
    ],
)
def test_gates_are_proved_as_counted(name, bits, construction, optimizer):
    instance = CATALOGUE.instance(name, bits, construction)
    circuit = expand(optimize(instance.circuit, optimizer).circuit)
    assert prove_circuit(circuit, instance.ports, instance.spec).proved


def test_lemmas_prove_what_one_query_cannot():
    comparator = CATALOGUE.instance("lt", 16, "paper-qft")
    circuit, ports = comparator.circuit, comparator.ports
    assert prove_circuit(circuit, ports, comparator.spec, proof="cheap").proved


def after_match(*action):
    """A 30-bit identity in which qubit 58 holds whether x is one number, while `action` acts."""
    ladder = [(Gate.X, i) for i in range(30) if not SECRET >> i & 1]
    ladder += [(Gate.RCCX, 0, 1, 30), *((Gate.RCCX, 28 + i, i, 29 + i) for i in range(2, 30))]
    builder = CircuitBuilder(60)
    for gate, *qubits in [*ladder, *action, *reversed(ladder)]:
        builder.add(gate, *qubits, angle=Angle(Fraction(1, 8)) if gate == Gate.P else None)
    wires = {"x": tuple(range(30))}
    spec = Spec({"x": 30}, {"x": 30}, dict)
    return prove_circuit(builder.build(), Ports("identity", 30, wires, wires), spec)


@pytest.mark.parametrize(
    ("action", "fault"),
    [
        ([(Gate.P, 58)], "phase"),
        ([(Gate.CX, 58, 59)], "ancilla"),
        ([(Gate.CX, 58, 59), (Gate.RESET, 59)], "ancilla"),
        ([(Gate.H, 59), (Gate.CX, 58, 59), (Gate.H, 59), (Gate.X, 59), (Gate.RESET, 59)], None),
        ([(Gate.X, 59), (Gate.H, 59), (Gate.CX, 58, 59), (Gate.H, 59), (Gate.X, 59)], "phase"),
    ],
)
def test_a_gate_fault_on_one_input_is_found(action, fault):
    proof = after_match(*action)
    assert proof.proved == (fault is None)
    if fault:
        assert proof.counterexample.fault == fault
        assert proof.counterexample.inputs == {"x": SECRET % (1 << 30)}


def test_a_superposition_on_one_input_is_no_pass():
    turn, flip = (Gate.P, 59), (Gate.CX, 58, 59)
    undo = [turn] * 7
    assert after_match((Gate.H, 59), turn, flip, *undo, flip, (Gate.H, 59)).verdict != "pass"


def test_decimal_angles_are_proved_as_the_angles_that_they_round():
    adder = CATALOGUE.instance("add", 16, "paper-qft")

    def claim(*more):
        angles = tuple(Angle(radians=float(angle)) for angle in adder.circuit._table.angles)
        circuit = replace(adder.circuit, _table=replace(adder.circuit._table, angles=angles))
        turns = [Operation(Gate.P, (0,), Angle(radians=radians)) for radians in more]
        return prove_circuit(joined([circuit, from_operations(1, turns)]), adder.ports, adder.spec)

    assert claim().label == "proved (tolerance 4e-13)"
    assert claim(1e-6).verdict == "fail"
    assert (
        claim(*(sign / n for n in (3, 7, 11, 13, 17, 19) for sign in (1, -1))).verdict == "unknown"
    )


def test_an_and_asserts_that_its_target_is_clean():
    x, (spare,) = Register("x", 40), Register("spare", 1)
    copy, both = CU(x[7], X(spare)), AND(x[0], x[1], spare)
    spec = Spec({"x": 40}, {"x": 40}, dict)
    right, wrong = (
        flatten(Oracle(program, {"x": x}, {"x": x}))
        for program in (within(both, seq()), within(copy, within(both, seq())))
    )
    assert prove_program(right, spec).proved
    assert "the target of an AND is not 0" in simulate_program(wrong, spec).reason
    _, (_, suspect) = decide(Attempt(claim_of(wrong, None, spec), Effort(), verify))
    assert suspect.inputs["x"] & 128


def test_quippers_adder_is_proved(exports):
    wires = {"x": tuple(range(15, -1, -1)), "y": tuple(range(31, 15, -1))}
    circuit = read_circuit(exports / "quipper_files" / "add-16.qasm")
    spec = CATALOGUE.spec("add", 16, {})
    assert prove_circuit(circuit, Ports("add", 16, wires, wires), spec).proved
