"""Look-ups: every shape, with the table as data."""

import math
import random

import numpy as np
import pytest
from claims import claim_of, prove_circuit
from hypothesis import given, settings
from hypothesis import strategies as st

import vqo
from vqo import InputError, Spec
from vqo._catalogue.catalogue import Catalogue
from vqo._formats.ports import Ports
from vqo._formats.qasm_reader import parse_qasm
from vqo._formats.qasm_writer import write_qasm
from vqo._verify.ladder import Effort, verify
from vqo.arith import Scratch, lookup, lookup_toffolis, oracle, xor
from vqo.circuit import Block, Gate
from vqo.circuit._counts import count
from vqo.circuit._edits import selected
from vqo.oqasm import CU, OqasmTypeError, Register, evaluate, inverse, within
from vqo.oqasm._lookup import lookup_block
from vqo.oqasm._lowering.blocks import BlockLowering
from vqo.oqasm._lowering.lookups import Writer, lookup_gates
from vqo.oqasm._lowering.lower import lower
from vqo.oqasm._typecheck import flatten


def copied(table, width, split=0, uncompute="measure"):
    """The gates, ports and spec of: look up, copy out, erase."""
    x, z, scratch = Register("x", len(table).bit_length()), Register("z", width), Scratch()
    entry = scratch.take(width)
    program = within(lookup(x, table, entry, scratch, split), xor(entry, z))
    flat = flatten(oracle(program, x, writes=[z]))
    spec = Spec(
        {"x": len(x)},
        {"x": len(x), "z": width},
        lambda x: {"x": x, "z": table[x]},
        {"x": range(len(table))},
    )
    ports = Ports("any", width, flat.inputs, flat.outputs)
    return flat, lower(flat, uncompute=uncompute), ports, spec


@settings(max_examples=40)
@given(st.integers(1, 70), st.integers(1, 5), st.sampled_from(["unitary", "measure"]), st.randoms())
def test_any_table_is_read_and_erased(entries, width, uncompute, draw):
    table = [draw.getrandbits(width) for _ in range(entries)]
    split = draw.randrange(max((entries - 1).bit_length(), 1))
    flat, gates, ports, spec = copied(table, width, split, uncompute)
    assert verify(claim_of(gates, ports, spec), Effort(proof="never"))
    assert verify(claim_of(flat, ports, spec), Effort(proof="never")).proved
    # The densest table stands for this one.
    real, densest = count(gates), count(BlockLowering(uncompute).block(flat, every_table=False))
    for name, figure in vars(real).items():
        bound = getattr(densest, name)
        assert figure <= bound if name in densest.upper_bounds else figure == bound, name


@pytest.mark.parametrize("measured", [False, True])
@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("split", [0, 3])
def test_the_densest_table_is_held_in_few_rows_and_counts_the_same(split, inverted, measured):
    shape = lookup_block(11, 1100, 24, split)
    short, full = (
        lookup_gates(shape, None, inverted, measured, False, writer) for writer in (None, Writer)
    )
    assert len(short) < len(full) / (1 if split else 3)
    assert np.array_equal(np.concatenate([*short._table.pieces()]), full._table.rows)
    blocks = [Block("b", g.qubits, [g], g.bits, at_most=True) for g in (short, full)]
    assert count(blocks[0]) == count(blocks[1]) and blocks[0].size == len(full)


def test_an_erasure_is_proved_for_all_outcomes_and_needs_each_fix_up():
    _, gates, ports, spec = copied([random.Random(i).getrandbits(3) for i in range(16)], 3)
    assert prove_circuit(gates, ports, spec).proved
    assert prove_circuit(parse_qasm(write_qasm(gates)), ports, spec).proved
    fix_ups = [i for i, op in enumerate(gates) if op.condition and op.gate in (Gate.CZ, Gate.P)]
    for dropped in fix_ups[::3]:
        kept = [i for i in range(len(gates)) if i != dropped]
        assert prove_circuit(selected(gates, kept), ports, spec).verdict == "fail"


@pytest.mark.parametrize("entries", [4, 13, 64, 256, 1000])
def test_the_toffolis_are_as_promised(entries):
    write, erase = lookup_toffolis(entries, 8)
    assert count(copied([0] * entries, 8, split=None)[1]).toffoli == write + erase
    assert erase < 2 * math.sqrt(entries)
    plain = Catalogue().instance(
        "lookup", 8, "monomials", {"entries": entries}, uncompute="measure"
    )
    assert write <= count(plain.circuit).toffoli <= entries - 2


def test_256_entries_of_16_bits_take_94_toffolis_on_55_qubits():
    instance = Catalogue().instance("lookup", 16, None, {"entries": 256}, uncompute="measure")
    counts = count(instance.circuit)
    assert (counts.toffoli, counts.qubits) == (94, 55)
    assert verify(instance.claim, Effort(proof="never"))


def test_entry_i_is_digit_i_of_the_table():
    spec = Catalogue().spec("lookup", 4, {"entries": 3, "table": 0x9A5})
    assert [spec.expected({"x": x})["z"] for x in range(3)] == [5, 10, 9]
    assert vqo.test("lookup", 4, settings={"entries": 3, "table": 0x9A5}).proved
    assert vqo.prove("lookup", 4, settings={"entries": 50}, uncompute="measure").proved


def test_a_table_too_long_for_decimals_is_written_and_read(tmp_path):
    settings = {"entries": 256, "table": hex(random.Random(0).getrandbits(256 * 64))}
    vqo.emit("lookup", 64, settings=settings, output=tmp_path / "long.qasm")
    assert vqo.check(tmp_path / "long.qasm").proved


def test_a_lookup_under_a_control():
    on, x, z = Register("on", 1), Register("x", 3), Register("z", 3)
    program = CU(on[0], lookup(x, range(7, -1, -1), z, Scratch()))
    ports = {"on": 1, "x": 3, "z": 3}
    spec = Spec(ports, ports, lambda on, x, z: {"on": on, "x": x, "z": z ^ (7 - x) * on})
    assert vqo.test(spec, construction=oracle(program, on, x, z), uncompute="measure")
    with pytest.raises(OqasmTypeError, match="cannot be under a CU"):
        flatten(oracle(CU(on[0], lookup(x, lambda _, at: at, z, Scratch())), on, x, z))


def test_the_semantics_refuse_what_a_lookup_does_not_promise():
    x, z = Register("x", 2), Register("z", 2)
    read = lookup(x, [3, 1, 2], z, Scratch())
    assert evaluate(read, {x: 2}).value(z) == 2
    for program, start, cause in (
        (read, {x: 3}, "past the end"),
        (read, {z: 1}, "needs a clean qubit"),
        (inverse(read), {z: 1}, "other than the entry"),
    ):
        with pytest.raises(OqasmTypeError, match=cause):
            evaluate(program, start)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [(lambda _, at: 4 // at, "fails: ZeroDivisionError"), (lambda _, at: at + 1, "entry 3 of a")],
)
def test_a_bad_computed_table_is_refused(entry, cause):
    x, z = Register("x", 2), Register("z", 2)
    with pytest.raises(InputError, match=cause):
        vqo.emit(oracle(lookup(x, entry, z, Scratch()), x, writes=[z]))


@pytest.mark.parametrize(
    ("table", "split", "cause"),
    [
        ([], 0, "cannot reach 0 entries"),
        ([0] * 5, 0, "cannot reach 5 entries"),
        ([1, 4], 0, "entry 1 is 4"),
        ([1, 2, -1], 0, "entry 2 is -1"),
        ([0] * 4, 2, "split must be between 0 and 1"),
    ],
)
def test_a_bad_table_is_refused(table, split, cause):
    with pytest.raises(InputError, match=cause):
        lookup(Register("x", 2), table, Register("z", 2), Scratch(), split)
