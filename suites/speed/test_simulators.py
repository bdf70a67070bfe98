"""Our simulators against DDSim, per case, on the same circuit and one thread each."""

import random
from functools import cache

import pytest

from vqo._bench.optimizers import optimize
from vqo._catalogue import Catalogue
from vqo._check.circuit_check import check_circuit
from vqo._check.ddsim import one_case
from vqo._check.properties import check_program
from vqo._circuit.qasm_writer import write_qasm
from vqo._circuit.read import read_circuit

BITS = 60
PROGRAM_CASES = 1_000_000
PROGRAMS = {
    "toffoli-adder": ("add", "paper-toffoli", "Toffoli adder"),
    "qft-adder": ("add", "paper-qft", "QFT adder"),
    "toffoli-multiplier": ("mul", "paper-toffoli", "Toffoli multiplier"),
    "qft-multiplier": ("mul", "paper-qft", "QFT multiplier"),
}
# The program, its optimizer, the cases to check and the target.
FILES = {
    "qft-adder-tzap": ("qft-adder", "tzap", 4096, 300),
    "toffoli-adder": ("toffoli-adder", "none", 1_000_000, 10_000),
}


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    monkeypatch.setenv("VQO_THREADS", "1")


@cache
def instance_of(name):
    operator, construction, _ = PROGRAMS[name]
    return Catalogue().instance(operator, BITS, construction)


def passes(cases):
    return lambda verdict: verdict.verdict == "pass" and verdict.cases == cases


def measure_ddsim(measure, name, circuit, instance):
    """Parsing is left out of DDSim's time."""
    draw = random.Random(0)
    inputs = {port: draw.getrandbits(width) for port, width in instance.spec.inputs.items()}
    run = one_case(circuit, instance.ports, inputs)
    rounds = 5 if len(circuit) < 30_000 else 1
    measure(name, run, lambda outputs: outputs == instance.spec.expected(inputs), rounds=rounds)


@pytest.mark.parametrize("name", PROGRAMS)
def test_property_test(measure, ratios, name):
    instance = instance_of(name)
    flat, ours = instance.flat, f"test/{name}"
    measure(
        ours,
        lambda: check_program(flat, instance.spec, PROGRAM_CASES),
        passes(PROGRAM_CASES),
        PROGRAM_CASES,
    )
    title = (
        f"DDSim's time per case over a property test's ({PROGRAM_CASES:,} cases), "
        f"{BITS}-bit {PROGRAMS[name][2]}"
    )
    ratios.compare(ours, title, f"ddsim/{ours}", ours, 50_000, "higher")


@pytest.mark.parametrize("name", PROGRAMS)
def test_ddsim_on_program(measure, name):
    instance = instance_of(name)
    measure_ddsim(measure, f"ddsim/test/{name}", instance.circuit, instance)


@pytest.fixture(scope="module", params=FILES)
def from_file(request, tmp_path_factory):
    program, optimizer, _, _ = FILES[request.param]
    instance = instance_of(program)
    path = tmp_path_factory.mktemp("speed") / "circuit.qasm"
    path.write_text(write_qasm(optimize(instance.circuit, optimizer).circuit))
    return request.param, read_circuit(path), instance


def test_check(measure, ratios, from_file):
    name, circuit, instance = from_file
    program, optimizer, cases, target = FILES[name]
    ours = f"check/{name}"
    measure(
        ours,
        lambda: check_circuit(circuit, instance.ports, instance.spec, cases),
        passes(cases),
        cases,
    )
    title = (
        f"DDSim's time per case over vqo check's ({cases:,} cases), "
        f"{BITS}-bit {PROGRAMS[program][2]}, optimizer {optimizer}"
    )
    ratios.compare(ours, title, f"ddsim/{ours}", ours, target, "higher")


def test_ddsim_on_file(measure, from_file):
    name, circuit, instance = from_file
    measure_ddsim(measure, f"ddsim/check/{name}", circuit, instance)
