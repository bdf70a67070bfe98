"""Physical estimates are qdk's own on the same counts, for hardware that the user describes."""

import os
import re
import sys

import pytest
from workspace import vqo as command

import vqo
from vqo import InputError
from vqo._studies.hardware import MODELS, hardware_of
from vqo._studies.physical import DISTANCES, FACTORY_DISTANCES, SLOW_DOWNS

SMALL = {"qubits": 20, "toffoli": 100, "t": 30}
FAST = {"factory": "litinski"}  # a table, where distillation is a search


@pytest.fixture
def qre(monkeypatch):
    monkeypatch.setenv("QDK_PYTHON_TELEMETRY", "none")
    return pytest.importorskip("qdk.qre", reason="qdk comes with the extra vqo[qdk]")


def points(estimate):
    return [(layout["physical_qubits"], layout["seconds"]) for layout in estimate["frontier"]]


def by_qdk(qre, application, architecture, isa, budget=1e-3):
    """With every price of a rotation, so that our narrower search is held to it too."""
    traces = qre.PSSPC.q(num_ts_per_rotation=list(range(5, 30)))
    traces *= qre.LatticeSurgery.q(slow_down_factor=list(SLOW_DOWNS))
    table = qre.estimate(application, architecture, isa, traces, max_error=budget)
    return sorted(((entry.qubits, entry.runtime / 1e9) for entry in table), reverse=True)


def counted(**counts):
    from qdk.estimator import LogicalCounts
    from qdk.qre.application import QSharpApplication

    return QSharpApplication(LogicalCounts(counts))


def test_a_papers_counts_cost_what_qdk_says(qre, tmp_path):
    from qdk.qre.models import GateBased, RoundBasedFactory, SurfaceCode

    code = SurfaceCode.q(distance=list(FACTORY_DISTANCES))
    theirs = by_qdk(
        qre,
        counted(numQubits=1400, cczCount=6_500_000_000),
        GateBased(error_rate=1e-3, gate_time=50, measurement_time=100),
        SurfaceCode.q(distance=list(DISTANCES))
        * RoundBasedFactory.q(code_query=code, cache_dir=tmp_path),
    )
    ours = command("estimate", "--counts", "qubits=1400,toffoli=6.5e9", "--frontier", "--json").json
    assert points(ours) == theirs and len(theirs) > 2
    assert ours["physical"] == ours["frontier"][0] and ours["physical"]["code_distance"] > 25


def test_a_users_file_of_hardware_costs_what_qdk_says(qre, tmp_path):
    from qdk.qre.models import GateBased, GSJ24Factory, SurfaceCode

    (tmp_path / "Lab.TOML").write_text(
        'factory = "cultivation"\nerror_rate = 5e-4\ngate_time = 30\n'
        'two_qubit_gate_time = "0.1 µs"\nmeasurement_time = "1us"\n',
        encoding="utf-16",
    )
    theirs = by_qdk(
        qre,
        counted(numQubits=30, tCount=500, rotationCount=100, rotationDepth=7, measurementCount=9),
        GateBased(error_rate=5e-4, gate_time=30, two_qubit_gate_time=100, measurement_time=1000),
        SurfaceCode.q(distance=list(DISTANCES)) * GSJ24Factory.q(),
    )
    counts = {"qubits": 30, "t": 500, "rotations": 100, "rotation_depth": 7, "measurements": 9}
    ours = vqo.estimate(counts=counts, model=tmp_path / "Lab.TOML", frontier=True)
    assert points(ours) == theirs and ours["physical"]["model"] == "Lab"


@pytest.mark.parametrize(
    ("construction", "uncompute"),
    [("paper-toffoli", "unitary"), ("qft", "unitary"), (None, "measure")],
)
def test_a_circuit_costs_what_qdk_says_of_its_file(qre, construction, uncompute):
    from qdk.qre.application import OpenQASMApplication
    from qdk.qre.models import GateBased, Litinski19Factory, MagicUpToClifford, SurfaceCode

    form = {"construction": construction, "uncompute": uncompute}
    theirs = by_qdk(
        qre,
        OpenQASMApplication(vqo.emit("add", 12, **form).qasm),
        GateBased(error_rate=1e-3, gate_time=50, measurement_time=100),
        SurfaceCode.q(distance=list(DISTANCES)) * MagicUpToClifford.q(source=Litinski19Factory.q()),
    )
    assert points(vqo.estimate("add", 12, **form, model=FAST, frontier=True)) == theirs


def test_ands_can_be_charged_as_ccz_states(qre):
    found = vqo.estimate("add", 16, uncompute="measure", toffoli="ccz", model=FAST)
    counts = {"qubits": 46, "toffoli": 15, "measurements": 14}
    assert found["physical"] == vqo.estimate(counts=counts, model=FAST)["physical"]
    as_t_gates = vqo.estimate("add", 16, uncompute="measure", model=FAST)
    assert as_t_gates["physical"]["seconds"] > found["physical"]["seconds"]
    assert as_t_gates["logical"] == found["logical"] and found["logical"]["toffoli_depth"] == 15


@pytest.mark.parametrize("model", MODELS)
def test_each_named_model_gives_a_machine(qre, model):
    physical = vqo.estimate(counts=SMALL, model=model)["physical"]
    assert physical["model"] == model
    assert physical["physical_qubits"] > physical["factory_qubits"] > 0


def test_an_error_rate_at_which_qdk_alone_never_ends(qre):
    noisy, usual = (vqo.estimate(counts=SMALL, model={"error_rate": p}) for p in (2e-3, 1e-3))
    assert noisy["physical"]["code_distance"] > usual["physical"]["code_distance"]


def test_a_cycle_time_sets_the_run_time(qre):
    physical = vqo.estimate(counts=SMALL, model=FAST | {"cycle_time": "1 ms"})["physical"]
    assert physical["seconds"] == pytest.approx((3 * 100 + 30) * physical["code_distance"] / 1000)


def test_a_clifford_circuit_needs_no_factory(qre):
    circuit = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q;'
    assert vqo.estimate(circuit, model=FAST)["physical"]["factory_qubits"] == 0


def test_the_plot_is_written_and_nothing_else(qre, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = command("estimate", "--counts", "qubits=20, toffoli=1e4", "--plot", "frontier.svg")
    assert ran.status == 0 and "factory qubits  code distance" in ran.out
    assert [path.name for path in tmp_path.iterdir()] == ["frontier.svg"]
    assert "physical qubits" in (tmp_path / "frontier.svg").read_text()


@pytest.mark.parametrize(("toffoli", "unit"), [(100, "milliseconds"), (1e10, "days")])
def test_the_plot_gives_its_times_in_a_unit_that_suits_them(qre, tmp_path, toffoli, unit):
    vqo.estimate(counts={"qubits": 20, "toffoli": toffoli}, model=FAST, plot=tmp_path / "f.svg")
    assert f"run time in {unit}" in (tmp_path / "f.svg").read_text()


@pytest.mark.parametrize(
    ("counts", "model", "budget", "words"),
    [
        (SMALL, {"factory": "cultivation"}, 1e-20, "cultivation makes no magic states that are"),
        ({"qubits": 1000, "t": 10**9}, {"error_rate": 2e-3}, 1e-30, "even at distance 99"),
        ({"qubits": 3, "t": 10**16}, FAST, 1e-3, "too large for qdk"),
        ({"qubits": 3, "t": 10**30}, FAST, 1e-3, "too large for qdk"),
    ],
)
def test_where_there_is_no_layout_it_says_why(qre, counts, model, budget, words, capsys):
    with pytest.raises(InputError, match=words):
        vqo.estimate(counts=counts, model=model, error_budget=budget)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("abacus", "unknown hardware model 'abacus'"),
        ({"eror_rate": 1e-3}, "unknown key 'eror_rate'; did you mean"),
        ({"error_rate": "low"}, "error_rate cannot be 'low'"),
        ({"error_rate": 0}, "error_rate cannot be 0"),
        ({"error_rate": float("nan")}, "error_rate cannot be nan"),
        ({"error_rate": 0.02}, "the threshold of surface_code"),
        ({"error_rate": 3e-3}, "too high for distillation"),
        ({"gate_time": 5e-8}, "gate_time cannot be 5e-08"),
        ({"gate_time": "50 fortnights"}, "gate_time cannot be '50 fortnights'"),
        ({"cycle_time": -1}, "cycle_time cannot be -1"),
        ({"code": "surface"}, "did you mean surface_code"),
        ({"factory": "cultivate"}, "did you mean cultivation"),
        ({"t_error_rate": 0.01}, "applies only to the code three_aux"),
        ({"code": "three_aux", "factory": "litinski"}, "has figures only for surface_code"),
    ],
)
def test_wrong_hardware_is_refused_by_name(model, words):
    with pytest.raises(InputError, match=re.escape(words)):
        hardware_of(model)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--counts toffoli=5", "need qubits"),
        ("--counts qubits=5", "need one of"),
        ("--counts qubits=5,tofoli=5", "did you mean toffoli"),
        ("--counts qubits=5,t=1.5", "t cannot be '1.5'"),
        ("--counts qubits=5,t=nan", "t cannot be 'nan'"),
        ("--counts qubits=5,t=1e999999", "t cannot be"),
        ("--counts qubits=5,rotations=50,rotation_depth=2", "do not fit 2 layers"),
        ("--counts qubits=5,t=1 --bits 3", "no circuit to build"),
        ("add --bits 3 --counts qubits=5,t=1", "or else --counts"),
        ("add --bits 3 --toffoli and", "takes t or ccz"),
        ("add --bits 3 --toffoli ccz --optimizer pyzx", "cannot be charged"),
        ("add --bits 3 --plot frontier.txt", "must end in"),
    ],
)
def test_wrong_arguments_are_refused(arguments, words):
    ran = command("estimate", *arguments.split())
    assert ran.status == 2 and words in ran.err, ran.err


def test_telemetry_is_off_before_qdk_is_imported(monkeypatch):
    monkeypatch.setenv("QDK_PYTHON_TELEMETRY", "enabled")
    monkeypatch.setitem(sys.modules, "qdk", None)
    with pytest.raises(InputError, match=r"vqo\[qdk\]"):
        vqo.estimate(counts=SMALL)
    assert os.environ["QDK_PYTHON_TELEMETRY"] == "none"
