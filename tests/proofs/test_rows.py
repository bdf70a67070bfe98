"""Multipliers with any kind of adder are proved row by row, and a rare fault in one is found."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from random import Random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.synthesis import adder_qft_d00, multiplier_cumulative_h18

import vqo
from vqo._catalogue.catalogue import Catalogue
from vqo._verify.engines.symbolic.logic import Logic, OutOfReachError
from vqo._verify.kernel.formula import Formula
from vqo._verify.kernel.rows import Row, Rows
from vqo._verify.ladder import Effort, verify
from vqo._verify.methods.rows import finding_by_rows
from vqo.circuit import Gate, Operation
from vqo.circuit._edits import from_operations

BITS, X, Y = 17, 0x1A93D, 0x0D1E7


def ports_of(bits, width):
    inputs = {"x": f"0..{bits - 1}", "y": f"{bits}..{2 * bits - 1}"}
    outputs = {**inputs, "z": f"{2 * bits}..{2 * bits + width - 1}"}
    operator = "mul" if width == bits else "mul_wide"
    return {"operator": operator, "bits": bits, "inputs": inputs, "outputs": outputs}


def controlled_ripple(circuit, on, x, z, spare):
    """Cuccaro's adder, with the control on each of its gates."""
    below = [spare[0], *x]

    def majority(i):
        circuit.ccx(on, below[i], spare[1])
        circuit.ccx(spare[1], z[i], x[i])
        circuit.ccx(on, below[i], spare[1])

    for i in range(len(x)):
        circuit.ccx(on, x[i], z[i])
        circuit.ccx(on, x[i], below[i])
        majority(i)
    if len(z) > len(x):
        circuit.ccx(on, x[-1], z[len(x)])
    for i in reversed(range(len(x))):
        majority(i)
        circuit.ccx(on, x[i], below[i])
        circuit.ccx(on, below[i], z[i])


def three_toffoli_carries(circuit, on, x, z, spare):
    def carry(i):
        for pair in combinations((x[i], z[i], spare[i]), 2):
            circuit.ccx(*pair, spare[i + 1])

    for i in range(len(x)):
        carry(i)
    if len(z) > len(x):
        circuit.ccx(on, spare[len(x)], z[len(x)])
    for i in reversed(range(len(x))):
        carry(i)
        circuit.ccx(on, x[i], z[i])
        circuit.ccx(on, spare[i], z[i])


def fourier(circuit, on, x, z, spare):
    circuit.ccx([on] * len(x), x, spare[: len(x)])
    circuit.compose(adder_qft_d00(len(x), "half"), [*spare[: len(x)], *z], inplace=True)
    circuit.ccx([on] * len(x), x, spare[: len(x)])


def multiplier(add, bits, width, order=None, fault=lambda circuit, row: None):
    circuit = QuantumCircuit(4 * bits + width)
    x, y, z = circuit.qubits[:bits], circuit.qubits[bits : 2 * bits], circuit.qubits[2 * bits :]
    for row in order or range(bits):
        fault(circuit, row)
        add(circuit, y[row], x[: width - row], z[row:width][: bits + 1], z[width:])
    fault(circuit, bits)
    return circuit


def in_t_gates(circuit, level=1):
    gates = ["h", "cx", "x", "z", "t", "tdg", "s", "sdg", "p"]
    return transpile(circuit, basis_gates=gates, optimization_level=level, seed_transpiler=0)


@pytest.mark.parametrize(
    ("add", "width", "order"),
    [
        (controlled_ripple, BITS, None),
        (controlled_ripple, 2 * BITS, None),
        (three_toffoli_carries, 2 * BITS, None),
        (three_toffoli_carries, BITS, range(BITS)[::-1]),
        (fourier, 2 * BITS, None),
    ],
)
def test_rows_of_any_adder_are_proved(add, width, order):
    verdict = vqo.check(multiplier(add, BITS, width, order), ports_of(BITS, width))
    assert verdict.proved and verdict.method.startswith("rows of additions")


def test_an_optimizer_may_merge_gates_of_two_rows():
    circuit = in_t_gates(multiplier(controlled_ripple, BITS, 2 * BITS), 2)
    assert vqo.check(circuit, ports_of(BITS, 2 * BITS)).proved


def test_qiskits_own_multiplier_is_proved():
    assert vqo.check(multiplier_cumulative_h18(BITS, BITS), ports_of(BITS, BITS)).proved


@pytest.mark.parametrize(
    ("file", "x", "y", "z"),
    [
        ("quipper_files/mul-16.qasm", "15..0", "31..16", "47..32"),
        ("vqo_files/cl-mul-16.qasm", "0..15", "16..31", "32..47"),
        ("vqo_files/rz-mul-16.qasm", "0..15", "16..31", "32..47"),
    ],
)
def test_the_multipliers_of_the_paper_and_of_quipper_are_proved(exports, file, x, y, z):
    inputs = {"x": x, "y": y}
    ports = {"operator": "mul", "bits": 16, "inputs": inputs, "outputs": {**inputs, "z": z}}
    assert vqo.check(exports / file, ports).proved


def chain(circuit, wires, target):
    spare = range(circuit.num_qubits - len(wires), circuit.num_qubits)
    ladder = [(*wires[:2], spare[1]), *zip(wires[2:], spare[1:], spare[2:], strict=False)]
    return [*ladder, (spare[-1], target), *ladder[::-1]]


def tree(circuit, wires, target):
    level, ands = list(wires), []
    for spare in range(circuit.num_qubits - len(wires) + 1, circuit.num_qubits):
        ands.append((level.pop(0), level.pop(0), spare))
        level.append(spare)
    return [*ands, (level[0], target), *ands[::-1]]


def borrowing(circuit, wires, target):
    """No one gate has many conditions."""
    borrowed = [wire for wire in range(2 * BITS, 4 * BITS) if wire != target][: len(wires) - 2]
    up = list(zip(wires[2:], borrowed, borrowed[1:], strict=False))
    return [(wires[-1], borrowed[-1], target), *up[::-1], (*wires[:2], borrowed[0]), *up] * 2


def flip_where(wires, number, shape, before_row, target):
    def fault(circuit, row):
        if row == before_row:
            zeros = [wire for i, wire in enumerate(wires) if not number >> i & 1]
            circuit.x(zeros)
            for *controls, flipped in shape(circuit, wires, target):
                circuit.mcx(controls, flipped)
            circuit.x(zeros)

    return fault


@pytest.mark.parametrize(
    ("shape", "before_row", "spelling"),
    [
        *((shape, row, None) for shape in (chain, tree, borrowing) for row in (0, 8, BITS)),
        (chain, 0, in_t_gates),
        (tree, 8, in_t_gates),
        (borrowing, 8, in_t_gates),
    ],
)
def test_a_product_that_is_wrong_on_one_input_fails_there(shape, before_row, spelling):
    fault = flip_where(range(2 * BITS), Y << BITS | X, shape, before_row, 2 * BITS + 9)
    circuit = multiplier(controlled_ripple, BITS, 2 * BITS, fault=fault)
    verdict = vqo.check(spelling(circuit) if spelling else circuit, ports_of(BITS, 2 * BITS))
    assert verdict.counterexample.inputs == {"x": X, "y": Y}


def test_a_fault_that_one_product_sets_off_is_no_pass():
    fault = flip_where(range(2 * BITS, 4 * BITS), X * Y, chain, BITS, 0)
    circuit = multiplier(controlled_ripple, BITS, 2 * BITS, fault=fault)
    assert not vqo.check(in_t_gates(circuit), ports_of(BITS, 2 * BITS))


def small_claims(add, width, random, mutants):
    """A right multiplier of 3 bits, then others with a gate lost, moved or added."""
    right = Catalogue().instance("mul" if width == 3 else "mul_wide", 3).gates_claim
    circuit = multiplier(add, 3, width)
    wires = {"x": (0, 1, 2), "y": (3, 4, 5)}
    ports = replace(right.ports, inputs=wires, outputs={**wires, "z": tuple(range(6, 6 + width))})
    gates = [
        Operation(Gate.CCX, tuple(circuit.find_bit(qubit).index for qubit in step.qubits))
        for step in circuit.data
    ]
    for count in range(mutants + 1):
        changed = list(gates)
        if count:
            taken = changed.pop(at := random.randrange(len(gates)))
            other = tuple(random.sample(range(8 + width), 3))
            added = [Operation(Gate.CCX, other), Operation(Gate.CZ, other[:2])]
            new = random.choice([[], [taken], *([taken, gate] for gate in added)])
            changed[at + 1 : at + 1] = new
        yield replace(right, subject=from_operations(circuit.num_qubits, changed, 0), ports=ports)


def rows_of(claim):
    return Rows(Formula(claim, math.inf, Logic()), "z", math.inf)


def is_a_proof(finding):
    return finding is not None and getattr(finding[1], "proved", False)


def is_right(claim):
    return bool(verify(claim, Effort(4096, proof="never", shrinks=False)))


@pytest.mark.parametrize("width", [3, 6])
@pytest.mark.parametrize("add", [controlled_ripple, three_toffoli_carries])
def test_a_mutant_is_proved_only_if_every_case_is_right(add, width):
    seen = set()
    for claim in small_claims(add, width, Random(0), 40):
        is_proved = is_a_proof(finding_by_rows(rows_of(claim)))
        assert is_right(claim) or not is_proved
        seen.add(is_proved)
    assert seen == {True, False}


def test_no_choice_of_rows_proves_a_wrong_circuit():
    random, proved = Random(0), 0
    for claim in small_claims(controlled_ripple, 6, random, 12):
        rows = rows_of(claim)
        nodes, slots = range(len(rows.formula.logic.gates)), range(-9, 0)
        for _ in range(8):
            plan = [
                Row(2 * random.randrange(1, 7), random.sample(slots, 6), random.sample(nodes, 30))
                for _ in range(random.randrange(5))
            ]
            with suppress(OutOfReachError):
                if is_a_proof(rows.finding(random.sample(slots, 4), plan)):
                    assert is_right(claim)
                    proved += 1
    assert proved
