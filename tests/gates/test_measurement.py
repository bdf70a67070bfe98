"""Circuits that measure: the simulators, the prover and DDSim against a plain state vector."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from claims import claim_of, prove_circuit, simulate_circuit
from state_vector import branches

import vqo
from vqo._catalogue.catalogue import Catalogue
from vqo._formats.ports import Ports
from vqo._formats.qasm_reader import parse_qasm
from vqo._verify.attempt import Attempt
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.kernel.miter import Suspect
from vqo._verify.kernel.reductions import with_dirty_port
from vqo._verify.ladder import Effort, cross_simulate, verify
from vqo._verify.methods.simulation import confirmed
from vqo._verify.methods.symbolic import decide
from vqo.circuit import Angle, Condition, Gate, Operation
from vqo.circuit._edits import expand, from_operations
from vqo.circuit._gates import GATES

# Qubits 0 to 2 hold x, and 3 and 4 are ancillas. Bit 0 is the classical input k.
QUBITS, BITS = 5, 4
WIRES = {"x": (0, 1, 2), "k": (QUBITS,)}
PORTS = Ports("identity", 3, WIRES, WIRES)
IDENTITY = vqo.Spec({"x": 3, "k": 1}, {"x": 3, "k": 1}, dict)


def op(gate, *qubits, turns=None, bit=None, condition=None):
    return Operation(
        gate, qubits, None if turns is None else Angle(Fraction(turns)), bit, condition
    )


def erasure(draw, ancilla, bit):
    a, b = draw.sample(range(3), 2)
    clear = draw.choice([op(Gate.RESET, ancilla), op(Gate.X, ancilla, condition=Condition(bit))])
    fix_up = [op(Gate.CZ, a, b, condition=Condition(bit))]
    if draw.random() < 0.3:
        fix_up = [op(Gate.CZ, a, b), op(Gate.CZ, a, b, condition=Condition(bit, 0))]
    compute = op(draw.choice([Gate.AND, Gate.CCX]), a, b, ancilla)
    return [compute, op(Gate.H, ancilla), op(Gate.MEASURE, ancilla, bit=bit), clear, *fix_up]


def teleportation(draw, ancilla, bit):
    q = draw.randrange(3)
    return [
        op(Gate.CX, q, ancilla), op(Gate.H, q), op(Gate.MEASURE, q, bit=bit), op(Gate.RESET, q),
        op(Gate.P, ancilla, turns="1/2", condition=Condition(bit)),
        op(Gate.CX, ancilla, q), op(Gate.CX, q, ancilla),
    ]  # fmt: skip


def injection(draw, ancilla, bit):
    """A T gate from a magic state, undone."""
    q = draw.randrange(3)
    return [
        op(Gate.H, ancilla), op(Gate.P, ancilla, turns="1/8"), op(Gate.CX, q, ancilla),
        op(Gate.MEASURE, ancilla, bit=bit), op(Gate.P, q, turns="1/4", condition=Condition(bit)),
        op(Gate.RESET, ancilla), op(Gate.P, q, turns="-1/8"),
    ]  # fmt: skip


def coin(draw, ancilla, bit):
    """An unfair one, at times; its outcome turns the phase of all inputs alike."""
    bias = [op(Gate.P, ancilla, turns=draw.choice(["1/8", "1/3"])), op(Gate.H, ancilla)]
    return [
        op(Gate.H, ancilla), *bias * draw.randrange(2), op(Gate.MEASURE, ancilla, bit=bit),
        op(Gate.P, ancilla, turns="3/8"), op(Gate.RESET, ancilla),
    ]  # fmt: skip


def guarded(draw, ancilla, bit):
    """An erasure that happens only under a condition."""
    condition = Condition(
        draw.choice([other for other in range(BITS) if other != bit]), draw.randrange(2)
    )
    a, b = draw.sample(range(3), 2)
    body = [
        op(Gate.AND, a, b, ancilla),
        op(Gate.H, ancilla),
        op(Gate.MEASURE, ancilla, bit=bit),
        op(Gate.RESET, ancilla),
    ]
    return [
        op(Gate.BIT_CLEAR, bit=bit), *(each._replace(condition=condition) for each in body),
        op(Gate.CZ, a, b, condition=Condition(bit)),
    ]  # fmt: skip


def any_gate(draw):
    gate = draw.choice([gate for gate in Gate if gate != Gate.BARRIER])
    record = GATES[gate]
    return op(
        gate,
        *draw.sample(range(QUBITS), record.arity),
        turns=Fraction(draw.randrange(1, 8), 8) if record.has_angle else None,
        bit=draw.randrange(1, BITS) if record.has_bit else None,
        condition=draw.choice([None, Condition(draw.randrange(BITS), draw.randrange(2))]),
    )


def random_circuit(seed):
    """The identity, from right pieces; and mostly a slip or two."""
    draw, gates = random.Random(seed), []
    for _ in range(draw.randint(1, 3)):
        piece = draw.choice([erasure, erasure, teleportation, injection, coin, guarded])
        gates += piece(draw, draw.choice((3, 4)), draw.randrange(1, BITS))
    for _ in range(draw.choice([0, 1, 1, 1, 2])):
        at, slip = draw.randrange(len(gates)), draw.randrange(5)
        if slip == 0:
            del gates[at]
        elif slip == 1:
            gates.insert(draw.randrange(len(gates)), gates.pop(at))
        elif slip == 2:
            condition = Condition(draw.randrange(BITS), draw.randrange(2))
            gates[at] = gates[at]._replace(condition=condition)
        else:
            gates[at:at] = [any_gate(draw)] * (slip - 2)
    # With every qubit used at the end, no measurement is a readout.
    gates += [op(Gate.X, qubit) for qubit in range(QUBITS)] * 2
    circuit = from_operations(QUBITS, gates, BITS)
    return expand(circuit) if draw.random() < 0.3 else circuit


def is_right(circuit):
    starts = np.eye(1 << QUBITS)[:, :8]
    return all(
        np.abs(ends - ends[0, 0] * starts).max() < 1e-9 and word & 1 == k
        for k in (0, 1)
        for ends, word in branches(circuit, starts, k)
    )


@pytest.fixture(scope="module")
def judged():
    return [(circuit, is_right(circuit)) for circuit in map(random_circuit, range(300))]


@pytest.mark.parametrize("exact", [True, False])
def test_the_simulators_agree_with_the_referee(judged, exact, monkeypatch):
    monkeypatch.setattr("vqo._verify.methods.failures._MOST_RUNS", 1)
    monkeypatch.setattr("vqo._verify.kernel.trial._MAX_WORDS", 64 if exact else 1)
    if not exact:
        monkeypatch.setattr("vqo._verify.engines.gates.simulator.phase_bits", lambda code: None)
    seen = Counter()
    for seed, (circuit, right) in enumerate(judged[: 300 if exact else 120]):
        verdict = simulate_circuit(circuit, PORTS, IDENTITY, cases=2048)
        assert verdict.verdict == ("pass" if right else "fail"), seed
        seen[verdict.counterexample.fault if verdict.counterexample else verdict.evidence] += 1
    passed = "proved" if exact else "tested"
    assert min(seen[kind] for kind in (passed, "output", "ancilla", "phase", "measurement")) > 0


def suspect_of(claim):
    _, (_, found) = decide(Attempt(claim, Effort(proof="required"), verify))
    return found if isinstance(found, Suspect) else None


def test_the_prover_agrees_with_the_referee(judged):
    seen = Counter()
    for seed, (circuit, right) in enumerate(judged):
        attempt = Attempt(claim_of(circuit, PORTS, IDENTITY), Effort(), verify)
        try:
            suspect = suspect_of(attempt.claim)
        except OutOfReachError:
            continue
        assert right or suspect is not None, seed
        if suspect is not None and seed % 4 == 0:
            is_confirmed = confirmed(attempt, "", [suspect]) is not None
            assert not (right and is_confirmed), seed
            seen["confirmed" if is_confirmed else "unconfirmed"] += 1
        seen[right, suspect is None] += 1
    assert min(seen[True, True], seen[False, False]) > 60
    assert seen[True, False] < 5
    assert seen["confirmed"] > 5 * seen["unconfirmed"]


def test_ddsim_agrees_with_the_referee(judged):
    wires = {"x": WIRES["x"]}
    ports, spec = Ports("identity", 3, wires, wires), vqo.Spec({"x": 3}, {"x": 3}, dict)
    seen = Counter()
    for seed, (circuit, right) in enumerate(judged[:80]):
        if all(each.condition is None or each.condition.bit for each in circuit):
            verdict = cross_simulate(claim_of(circuit, ports, spec), 8)
            assert verdict.verdict in ("pass" if right else "fail", "unknown"), seed
            seen[verdict.evidence] += 1
    assert min(seen["tested"], seen["failed"]) > 10


ADD2 = """OPENQASM 2.0; include "qelib1.inc"; qreg q[5]; creg m[1];
ccx q[0],q[2],q[4]; cx q[4],q[3]; h q[4]; measure q[4] -> m[0]; {} reset q[4];
cx q[1],q[3]; cx q[0],q[2]; {}"""


@pytest.mark.parametrize(
    ("before", "after", "reason"),
    [
        ("if (m==1) cz q[0],q[2];", "", ""),
        ("if (m==1) cz q[0],q[2]; t q[4];", "", ""),
        ("", "", "on x = 1, y = 1, with the outcome 1: the outputs are right, but the phase"),
        ("if (m==0) cz q[0],q[2];", "", "on x = 1, y = 1, with the outcome 0"),
        ("", "if (m==1) cz q[0],q[2];", "on x = 1, y = 0, with the outcome 1"),
    ],
)
def test_a_wrong_fix_up_is_shown_with_its_input_and_outcomes(before, after, reason):
    wires = {"x": (0, 1), "y": (2, 3)}
    ports, spec = Ports("add", 2, wires, wires), Catalogue().spec("add", 2, {})
    verdict = simulate_circuit(parse_qasm(ADD2.format(before, after)), ports, spec)
    assert verdict.evidence == ("failed" if reason else "proved")
    assert verdict.reason.startswith(reason)


@pytest.mark.parametrize("in_t_gates", [False, True])
@pytest.mark.parametrize("name", ["add", "lt", "eq"])
def test_wide_circuits_are_proved_for_all_outcomes(name, in_t_gates):
    instance = Catalogue().instance(name, 64, uncompute="measure")
    circuit = expand(instance.circuit, [Gate.AND] * in_t_gates)
    assert simulate_circuit(circuit, instance.ports, instance.spec).evidence == "tested"
    assert prove_circuit(circuit, instance.ports, instance.spec).label == "proved"


def test_a_fault_on_one_record_of_outcomes_is_found():
    add = Catalogue().instance("add", 2, uncompute="measure")
    coins, spare = range(add.circuit.bits, add.circuit.bits + 30), add.circuit.qubits
    gates = [op(Gate.X, spare)]  # the chain of qubits from here holds whether all coins show 1
    for place, bit in enumerate(coins, spare + 1):
        gates += [op(Gate.H, place), op(Gate.MEASURE, place, bit=bit), op(Gate.RESET, place)]
        gates += [op(Gate.CX, place - 1, place, condition=Condition(bit))]
    gates += [op(Gate.CZ, spare + 30, add.ports.inputs["x"][0])]
    gates += [op(Gate.RESET, place) for place in range(spare, spare + 31)]
    circuit = from_operations(spare + 31, [*gates, *add.circuit], coins.stop)
    assert simulate_circuit(circuit, add.ports, add.spec).evidence == "tested"
    found = prove_circuit(circuit, add.ports, add.spec).counterexample
    assert (found.fault, found.inputs, found.outcomes[:30]) == (
        "phase",
        {"x": 1, "y": 0},
        (1,) * 30,
    )


def test_outcomes_past_the_independent_draws_still_show_a_fault(monkeypatch):
    monkeypatch.setattr("vqo._verify.limits.INDEPENDENT_DRAWS", 7)
    add = Catalogue().instance("add", 14, uncompute="measure")
    gates = list(add.circuit)
    for at in [at for at, gate in enumerate(gates) if gate.condition]:
        broken = from_operations(add.circuit.qubits, gates[:at] + gates[at + 1 :], add.circuit.bits)
        assert simulate_circuit(broken, add.ports, add.spec).counterexample.fault == "phase"


@pytest.mark.parametrize("bits", [3, 40])
@pytest.mark.parametrize(
    ("body", "roles", "label"),
    [
        ("cx q[0],w[0];", {}, "failed"),
        ("cx q[0],w[0];", {"garbage": (0,)}, "proved (garbage)"),
        ("h w[0];", {"garbage": (0,)}, "failed"),
        ("h w[0]; cx w[0],w[1]; measure w[1] -> c[0]; reset w[1];",
         {"garbage": (0,)}, "proved (garbage)"),
        ("cx w[0],q[0]; cx w[0],q[0];", {"dirty": (0,)}, "proved"),
        ("cx w[0],q[0];", {}, "proved"),
        ("cx w[0],q[0];", {"dirty": (0,)}, "failed"),
        ("z w[0];", {"dirty": (0,)}, "failed"),
        ("reset w[0];", {"dirty": (0,)}, "failed"),
        ("cz q[0],q[1];", {"phase": "z"}, "proved"),
        ("cz q[0],q[2];", {"phase": "z"}, "failed"),
        ("", {"phase": "z"}, "failed"),
        ("measure q[0] -> c[0];", {}, "proved (readout set aside)"),
        ("measure q[0] -> c[0]; if (c==1) z w[0];", {}, "failed"),
    ],
)  # fmt: skip
def test_the_roles_of_qubits(body, roles, label, bits):
    text = f'OPENQASM 2.0; include "qelib1.inc"; qreg w[2]; qreg q[{bits}]; creg c[1]; {body}'
    wires = {"x": tuple(range(2, bits + 2))}
    ports = replace(Ports("any", bits, wires, wires), **roles)
    outputs = {"x": bits} | ({"z": 1} if ports.phase else {})
    spec = vqo.Spec({"x": bits}, outputs, lambda x: {"x": x, "z": x & x >> 1})
    assert prove_circuit(parse_qasm(text), ports, spec).label == label
    if label == "failed" and body != "h w[0];":
        assert suspect_of(with_dirty_port(claim_of(parse_qasm(text), ports, spec)).claim)
