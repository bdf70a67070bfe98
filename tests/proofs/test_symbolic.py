"""The parts that a proof trusts, each against something plain."""

import cmath
import math
import operator
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_programs import QUBITS, oracles

from vqo._formats.ports import Ports
from vqo._formats.qasm_writer import write_qasm
from vqo._verify.engines.gates.code import encode
from vqo._verify.engines.programs import Simulator
from vqo._verify.engines.symbolic import smt
from vqo._verify.engines.symbolic.arithmetic import Arithmetic
from vqo._verify.engines.symbolic.diagrams import first_case
from vqo._verify.engines.symbolic.exhaustive import Enumeration
from vqo._verify.engines.symbolic.logic import Logic, OutOfReachError
from vqo._verify.engines.symbolic.low_degree import degree_bound, sparse_search
from vqo._verify.engines.symbolic.machine import Function
from vqo._verify.engines.symbolic.parities import Phase
from vqo._verify.engines.symbolic.paths import execute_gates
from vqo._verify.engines.symbolic.programs import execute_program
from vqo._verify.inputs.planes import counting_planes, from_planes
from vqo.circuit import Angle, CircuitBuilder, Gate
from vqo.circuit._gates import GATES
from vqo.oqasm import Oracle
from vqo.oqasm._lowering.lower import lower
from vqo.oqasm._typecheck import flatten

HALF_AS_OFTEN = settings(max_examples=settings().max_examples // 2)


def table(logic, inputs, bits):
    """The number in `bits` on each input, in order."""
    cases = 1 << len(inputs)
    return from_planes(Function(logic, inputs, bits)(counting_planes(0, cases, len(inputs))), cases)


def with_inputs(count):
    logic = Logic()
    return logic, [logic.new_input() for _ in range(count)]


@st.composite
def graphs(draw, size=4):
    """A Logic, its inputs, and bits with their truth tables, worked out apart."""
    logic, inputs = with_inputs(size)
    rows = np.arange(1 << size)
    bits = [(0, rows * 0), *((bit, rows >> i & 1) for i, bit in enumerate(inputs))]
    gates = [(logic.xor, operator.xor), (logic.both, operator.and_), (logic.either, operator.or_)]
    pick = st.tuples(st.integers(0, 99), st.integers(0, 1))
    for k, *picks in draw(
        st.lists(st.tuples(st.integers(0, 2), pick, pick), min_size=8, max_size=30)
    ):
        (a, f), (b, g) = ([part ^ negated for part in bits[~i % len(bits)]] for i, negated in picks)
        bits.append((gates[k][0](a, b), gates[k][1](f, g)))
    return logic, inputs, bits


@HALF_AS_OFTEN
@given(graphs())
def test_merged_nodes_keep_their_truth_tables(graph):
    logic, inputs, bits = graph
    for bit, truth in bits:
        assert table(logic, inputs, [bit]) == truth.tolist()


@HALF_AS_OFTEN
@given(st.data())
def test_marks_that_agree_by_chance_merge_nothing(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vqo._verify.engines.symbolic.logic._MARK_BITS", 2)
        logic, inputs, bits = data.draw(graphs())
    for bit, truth in bits:
        assert table(logic, inputs, [bit]) == truth.tolist()
        atoms = [atom << 1 for atom in logic.atoms_of(bit)]
        assert [(n.bit_count() ^ bit) & 1 for n in table(logic, inputs, atoms)] == truth.tolist()


def test_every_way_of_writing_a_carry_is_one_node():
    logic, (a, b, c) = with_inputs(3)
    forms = {
        logic.xor(logic.both(logic.xor(p, q), logic.xor(p, r)), p)
        for p, q, r in ((a, b, c), (b, c, a), (c, a, b))
    }
    assert forms == {logic.full_adder(a, b, c)[1], logic.full_adder(a ^ 1, b ^ 1, c ^ 1)[1] ^ 1}
    assert len(forms) == 1


@HALF_AS_OFTEN
@given(graphs(14), st.booleans())
def test_counting_and_the_solver_find_a_case_if_there_is_one(graph, with_lemmas):
    logic, inputs, bits = graph
    (first, f), (second, g), (third, h) = bits[-3:]
    goal = logic.both(first, logic.either(second, third))
    with pytest.MonkeyPatch.context() as patch:
        if with_lemmas:
            patch.setattr(smt, "_DIRECT_EFFORT", 0)
        solved = smt.solve(logic, first, [second, third], math.inf)
    counted = Enumeration(logic, goal).search(math.inf)
    for ones in (solved, counted, first_case(logic, goal, 1 << 20, math.inf)):
        if ones is None:
            assert not (f & (g | h)).any()
        else:
            assert (f & (g | h))[sum((bit >> 1 in ones) << i for i, bit in enumerate(inputs))]


@given(graphs(6))
def test_a_polynomial_of_low_degree_shows_on_an_input_with_few_ones(graph):
    logic, inputs, bits = graph
    for bit, truth in bits:
        if degree := degree_bound(logic, [bit], len(inputs)):
            ones = sparse_search(logic, [bit], [each >> 1 for each in inputs], degree)
            assert (ones is None) == (not truth.any())


@given(graphs(), st.sets(st.integers(0, 3)))
def test_inputs_set_to_zero_leave_the_rest_of_the_table(graph, zeros):
    logic, inputs, bits = graph
    bit, truth = bits[-1]
    rows = np.arange(16) & ~sum(1 << i for i in zeros)
    restricted = logic.with_zeros([bit], {inputs[i] for i in zeros})
    assert table(logic, inputs, restricted) == truth[rows].tolist()


@HALF_AS_OFTEN
@given(st.integers(1, 1020), st.integers(1, 1020))
def test_counting_skips_no_input(x, y):
    logic, inputs = with_inputs(20)
    arithmetic = Arithmetic(logic)
    quotient, rest = arithmetic.divide(inputs[:10], inputs[10:])
    wanted = y | x // y << 10 | x % y << 20
    goal = logic.all_of(b ^ (~wanted >> i & 1) for i, b in enumerate(inputs[10:] + quotient + rest))
    ones = Enumeration(logic, goal).search(math.inf)
    assert sum((bit >> 1 in ones) << i for i, bit in enumerate(inputs)) == x | y << 10


@given(graphs(), st.lists(st.tuples(st.integers(0, 99), st.integers(-8, 8)), max_size=8))
def test_a_simplified_phase_is_the_same_phase(graph, terms):
    logic, inputs, bits = graph
    phase, plain = Phase(logic, 1024), np.zeros(16, int)
    for index, eighths in terms:
        bit, truth = bits[~index % len(bits)]
        phase.add(bit, eighths * 128)
        plain += truth * eighths * 128
    for bit, angle in phase.simplified().items():
        plain -= np.array(table(logic, inputs, [bit])) * angle
    assert len(set(plain % 1024)) == 1


@HALF_AS_OFTEN
@given(oracles(), st.booleans())
def test_a_symbolic_program_is_the_simulated_one(program, algebraic):
    flat = flatten(Oracle(program, {"all": QUBITS}, {"all": QUBITS}))
    logic, inputs = with_inputs(len(QUBITS))
    start = dict(zip(flat.inputs["all"], inputs, strict=True))
    symbolic = execute_program(flat, Arithmetic(logic, algebraic), start)
    outputs, _, phases = Simulator(flat).run({"all": range(512)})
    assert table(logic, inputs, [symbolic.wires[w] for w in flat.outputs["all"]]) == outputs["all"]
    assert table(logic, inputs, symbolic.phase) == phases


def sum_over_paths(circuit, wires_in, wires_out):
    """Per input: the output, whether anything that must be 0 is not, and the phase in turns."""
    logic, inputs = with_inputs(len(wires_in))
    ports = Ports("any", len(inputs), {"all": wires_in}, {"all": wires_out})
    try:
        start = dict(zip(wires_in, inputs, strict=True))
        got = execute_gates(encode(circuit, ports), math.inf, Arithmetic(logic), start)
    except OutOfReachError:
        assume(False)
    turns = [Fraction(n, 1 << len(got.phase)) for n in table(logic, inputs, got.phase)]
    outputs = [got.wires[wire] for wire in wires_out]
    zeros = [got.wires[wire] for wire in range(circuit.qubits) if wire not in wires_out]
    return table(logic, inputs, outputs), table(logic, inputs, [*zeros, *got.unresolved]), turns


@HALF_AS_OFTEN
@given(oracles(), st.booleans())
def test_symbolic_gates_are_the_program_that_they_came_from(program, literal):
    flat = flatten(Oracle(program, {"all": QUBITS}, {"all": QUBITS}))
    got, unmet, turns = sum_over_paths(
        lower(flat, literal), flat.inputs["all"], flat.outputs["all"]
    )
    simulator = Simulator(flat)
    outputs, _, phases = simulator.run({"all": range(512)})
    kept = [case for case in range(512) if not unmet[case]]
    assert [got[case] for case in kept] == [outputs["all"][case] for case in kept]
    gaps = {(turns[case] - Fraction(phases[case], 1 << simulator.phase_bits)) % 1 for case in kept}
    assert len(gaps) <= 1


@st.composite
def circuits(draw):
    """Random gates, with the H gates mostly in pairs."""
    builder = CircuitBuilder(3)
    gates = [Gate.H, Gate.P, Gate.P, Gate.CX, Gate.CX, Gate.X, Gate.CP, Gate.CCX, Gate.RCCX]
    gates += [Gate.CZ, Gate.CCZ, Gate.AND]
    for _ in range(draw(st.integers(1, 3))):
        around = draw(st.sets(st.integers(0, 2), max_size=2))
        for qubit in around:
            builder.add(Gate.H, qubit)
        for gate in draw(st.lists(st.sampled_from(gates), max_size=4)):
            angle = Angle(Fraction(draw(st.sampled_from([4, 2, 2, 6, 1])), 8))
            qubits = draw(st.permutations(range(3)))[: GATES[gate].arity]
            builder.add(gate, *qubits, angle=angle if gate in (Gate.P, Gate.CP) else None)
        for qubit in around:
            builder.add(Gate.H, qubit)
    return builder.build()


@given(circuits())
def test_a_sum_over_paths_is_the_unitary(circuit):
    from qiskit import qasm2
    from qiskit.quantum_info import Operator

    got, unmet, turns = sum_over_paths(circuit, (0, 1, 2), (0, 1, 2))
    unitary = Operator(qasm2.loads(write_qasm(circuit))).data
    factors = [
        unitary[got[case], case] / cmath.exp(2j * math.pi * turns[case])
        for case in range(8)
        if not unmet[case]
    ]
    assert all(abs(f - factors[0]) < 1e-9 and abs(abs(f) - 1) < 1e-9 for f in factors)
