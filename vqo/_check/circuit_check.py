"""Checks any tool's circuit against a specification: outputs, ancillas and phase."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from vqo._check import gate_code
from vqo._check.gate_code import DONE, KIND, NO_CASE, PENDING, RESET, SUPERPOSED, TARGET
from vqo._check.gate_simulator import GateSimulator
from vqo._check.inputs import Batch, batch_of, draw_batch
from vqo._check.planes import Lanes, Planes, any_set, further_than, number_at, to_bits
from vqo._check.verdict import Counterexample, Verdict
from vqo._check.wiring import (
    ancillas,
    dirty_ancillas,
    explain,
    phase_gap,
    role,
    spell,
    validate_ports,
)
from vqo._circuit.gates import Circuit
from vqo._circuit.ports import Ports
from vqo._operator import Spec

# An erasure is a dirty ancilla that a reset hides.
_Fault = Literal["output", "superposition", "ancilla", "erasure", "phase"]

_SHRINKING_ROUNDS = 24
_WHY_UNKNOWN = {
    gate_code.COLLAPSED: "qubit {qubit} is reset or measured while in a superposition",
    gate_code.TOO_LARGE: "the entangled cluster around qubit {qubit} grows too large to simulate",
    gate_code.IMPRECISE: "small errors add up to more than the tolerance of {tolerance:.0e}",
    gate_code.FAINT: "qubit {qubit} enters a superposition too faint for floating point to follow",
}


def check_circuit(
    circuit: Circuit,
    ports: Ports,
    spec: Spec,
    cases: int = 1000,
    seed: int = 0,
    error_bound: int = 0,
    source: Circuit | None = None,
) -> Verdict:
    """Simulate `cases` inputs, or every input when the domain has no more than that.

    `source` is the circuit before its optimizer, if there was one. It sets the tolerance.
    """
    validate_ports(ports, spec, circuit.qubits)
    started = time.perf_counter()
    batch = draw_batch(spec, cases, seed)
    trial = _Trial(GateSimulator(circuit, source=source), ports, batch, error_bound)
    verdict = Verdict("pass", trial.method(), batch.cases, seed=None if batch.exhaustive else seed)
    if fault := trial.fault():
        found = _shrunk(trial, fault).counterexample(fault)
        reason = explain(found, error_bound) + _bit_order_hint(trial)
        verdict = replace(verdict, verdict="fail", counterexample=found, reason=reason)
    elif not trial.done.all():
        passed = int(trial.done.sum())
        verdict = replace(verdict, verdict="unknown", cases=passed, reason=trial.obstacle())
    else:
        verdict = replace(verdict, proved=batch.exhaustive)
    return replace(verdict, seconds=time.perf_counter() - started)


class _Trial:
    """One batch, run and compared with its reference."""

    def __init__(self, simulator: GateSimulator, ports: Ports, batch: Batch, bound: int) -> None:
        self.simulator, self.ports, self.batch, self.bound = simulator, ports, batch, bound
        planes = np.zeros((simulator.code.qubits, batch.words), np.uint64)
        for port, wires in ports.inputs.items():
            planes[list(wires)] = batch.inputs[port]
        self.run = simulator.run(planes, batch.cases)
        self.status = self.run.endings.status
        self.done = self.status == DONE
        self.anchor = int(self.done.argmax())  # the case that phases are compared with
        self.phase = self.run.phase_from(self.anchor)
        self.resets = simulator.code.probes[:, KIND] == RESET
        self.varies = (self.run.witnesses != NO_CASE).all(axis=1)  # per reset or measurement
        self.ancillas = ancillas(ports, len(planes))

    def output(self, port: str) -> Planes:
        wires = self.ports.outputs[port]
        planes = np.zeros((self.batch.spec.outputs[port], self.batch.words), np.uint64)
        planes[: len(wires)] = self.run.planes[list(wires)]
        return planes

    @cached_property
    def faulty(self) -> dict[_Fault, NDArray[np.bool_]]:
        """The cases with each fault. The faults that say most about a mistake come first."""
        wrong = np.zeros(self.batch.words, np.uint64)
        for port, expected in self.batch.expected.items():
            wrong |= further_than(self.output(port), expected, self.bound)
        output = self._among_done(wrong)
        ancilla = self._among_done(any_set(self.run.planes[self.ancillas])) & ~output
        exact = self.run.exact & self.run.exact[self.anchor]
        turned = np.abs(self.phase) > np.where(exact, 0.0, self.simulator.tolerance)
        erasure = np.zeros_like(self.done)
        erasure[self.run.witnesses[self.resets & self.varies].max(axis=1)] = True
        return {
            "output": output,
            "superposition": self.status == SUPERPOSED,
            "ancilla": ancilla,
            "erasure": erasure & self.done & ~output,
            "phase": turned & self.done & ~output & ~ancilla,
        }

    def _among_done(self, lanes: Lanes) -> NDArray[np.bool_]:
        flags: NDArray[np.bool_] = to_bits(lanes[None], self.batch.cases)[0].view(np.bool_)
        return flags & self.done

    def fault(self) -> _Fault | None:
        return next((fault for fault, cases in self.faulty.items() if cases.any()), None)

    def first(self, fault: _Fault) -> dict[str, int]:
        return self.batch.row(int(self.faulty[fault].argmax()))

    def counterexample(self, fault: _Fault) -> Counterexample:
        case, inputs = int(self.faulty[fault].argmax()), self.first(fault)
        expected = self.batch.spec.expected(inputs)
        if fault == "superposition":
            qubit = role(self.ports, int(self.run.endings.culprit[case]))
            amplitude = self.run.endings.error[case]
            detail = f"{qubit} ends in a superposition, with a smaller amplitude of {amplitude:.2g}"
            return Counterexample(inputs, expected, None, fault, detail)
        got = {port: number_at(self.output(port), case) for port in expected}
        if fault == "erasure":
            return Counterexample(inputs, expected, got, "ancilla", self._erasure(case))
        detail = ""
        if fault == "ancilla":
            ones = number_at(self.run.planes, case)
            detail = dirty_ancillas([wire for wire in self.ancillas if ones >> wire & 1])
        elif fault == "phase":
            detail = phase_gap(float(self.phase[case]), self.batch.row(self.anchor))
        return Counterexample(inputs, expected, got, fault, detail)

    def _erasure(self, case: int) -> str:
        witnesses = self.run.witnesses
        probe = np.flatnonzero(self.resets & (witnesses.max(axis=1) == case))[-1]
        value, other = witnesses[probe].argmax(), self.batch.row(int(witnesses[probe].min()))
        return (
            f"a reset erases qubit {self.simulator.code.probes[probe, TARGET]}, which is {value} "
            f"here and {1 - value} on {spell(other)}, so a superposition of the two collapses"
        )

    def obstacle(self) -> str:
        case = int((~self.done & (self.status != PENDING)).argmax())
        why = _WHY_UNKNOWN[int(self.status[case])]
        qubit, tolerance = self.run.endings.culprit[case], self.simulator.tolerance
        return f"on {spell(self.batch.row(case))}: {why.format(qubit=qubit, tolerance=tolerance)}"

    def method(self) -> str:
        simulator, run = self.simulator, self.run
        method = "exhaustive gate simulation" if self.batch.exhaustive else "gate simulation"
        if not run.in_floating_point:
            method += ", exact"
        else:
            error = max(
                errors[self.done].max(initial=0) for errors in (run.endings.error, abs(self.phase))
            )
            if simulator.tolerance > simulator.floor and error > simulator.floor:
                method += f" in floating point, within {_rounded_up(simulator.tolerance)}"
                method += " (decimal angles)"
            else:
                method += f" in floating point, within {_rounded_up(simulator.floor)}"
        if not self.done.all() or self.fault():
            return method
        if ones := np.count_nonzero(self.resets & (run.witnesses[:, 1] != NO_CASE)):
            method += f"; resets that clear a constant 1: {ones}"
        if readouts := np.count_nonzero(self.varies):
            method += f"; on basis states only, as mid-circuit measurements read inputs: {readouts}"
        return method


def _rounded_up(bound: float) -> str:
    unit = 10.0 ** math.floor(math.log10(bound))
    return f"{math.ceil(bound / unit - 1e-9) * unit:.0e}"


def _shrunk(trial: _Trial, fault: _Fault) -> _Trial:
    """A trial whose first case with this fault is as small as a few more runs can make it."""
    spec = trial.batch.spec
    anchor = [trial.batch.row(trial.anchor)] if fault in ("erasure", "phase") else []
    for _ in range(_SHRINKING_ROUNDS):
        smaller = sorted(set(_smaller(spec, trial.first(fault))), key=lambda row: (sum(row), row))
        if not smaller:
            break
        rows = anchor + [dict(zip(spec.inputs, row, strict=True)) for row in smaller[:63]]
        attempt = _Trial(trial.simulator, trial.ports, batch_of(spec, rows), trial.bound)
        if not attempt.faulty[fault].any():
            break
        trial = attempt
    return trial


def _smaller(spec: Spec, row: Mapping[str, int]) -> Iterator[tuple[int, ...]]:
    """The row with one port made 1, or shifted down, or with a block of its bits cleared."""
    for port, value in row.items():
        domain, length = spec.range_of(port), value.bit_length()
        values = {domain[0], 1}
        for size in (1 << k for k in range(length.bit_length())):
            values |= {value >> size, value % (1 << size)}
            values |= {value & ~((1 << size) - 1 << at) for at in range(0, length, size)}
        for new in values:
            if new < value and new in domain:
                yield tuple(new if other == port else row[other] for other in spec.inputs)


def _bit_order_hint(trial: _Trial) -> str:
    ports = trial.ports
    inputs = {port: wires[::-1] for port, wires in ports.inputs.items()}
    outputs = {port: wires[::-1] for port, wires in ports.outputs.items()}
    attempts = {
        "every port": replace(ports, inputs=inputs, outputs=outputs),
        "the inputs": replace(ports, inputs=inputs),
        "the outputs": replace(ports, outputs=outputs),
    }
    for port in dict.fromkeys([*inputs, *outputs]):
        attempts[f"port {port}"] = replace(
            ports,
            inputs={p: inputs[p] if p == port else w for p, w in ports.inputs.items()},
            outputs={p: outputs[p] if p == port else w for p, w in ports.outputs.items()},
        )
    # The failing input alone rules out most attempts, and cheaply.
    fault = trial.fault()
    assert fault is not None
    sample = batch_of(trial.batch.spec, [trial.first(fault)])
    for name, reordered in attempts.items():
        retrials = (
            _Trial(trial.simulator, reordered, b, trial.bound) for b in (sample, trial.batch)
        )
        if reordered != ports and all(t.done.all() and not t.fault() for t in retrials):
            return f"; it passes with the bit order of {name} reversed"
    return ""
