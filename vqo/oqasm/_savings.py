"""Finds the savings that apply to any program. `docs/lowering.md` argues that each is sound."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum, auto

from vqo.oqasm._steps import FlatOracle, Kind, Step
from vqo.oqasm._values import ZERO, Values

_OPPOSITE = {Kind.FOURIER: Kind.UNFOURIER, Kind.UNFOURIER: Kind.FOURIER}


class Toffoli(Enum):
    """The cheaper forms of a Toffoli."""

    PAIRED = auto()  # its relative phase cancels against another's
    FROM_ZERO = auto()
    TO_ZERO = auto()


@dataclass
class Plan:
    """Steps to lower, and what is known about them, by index."""

    steps: list[Step]
    toffolis: dict[int, Toffoli] = field(default_factory=dict)
    transforms_of_zero: set[int] = field(default_factory=set)
    top_wires_kept: dict[int, int] = field(default_factory=dict)  # these stay in the Fourier basis


def plan_savings(flat: FlatOracle) -> Plan:
    simplifier = _Simplifier(Values(flat.qubits, flat.wires_outside(flat.inputs)))
    for step in flat.steps:
        simplifier.add(step)
    plan = simplifier.plan
    if any(step.kind == Kind.UNFOURIER for step in plan.steps):
        _find_transforms_to_zero(plan, flat)
        _find_transforms_that_cancel(plan)
    return plan


class _Simplifier:
    """Drops controls of known value, shortens long ones, and pairs Toffolis."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.plan = Plan([])
        # Toffolis that await their undoing: (controls' product, target after) -> (index, control)
        self._open: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)

    def add(self, step: Step) -> None:
        controls = self.values.live_controls(step.controls)
        if controls is None:
            return
        if controls is not step.controls:
            step = step._replace(controls=controls)
        if len(controls) > 2:
            self._add_with_many_controls(step)
        else:
            self._append(step)

    def _add_with_many_controls(self, step: Step) -> None:
        values, controls = self.values, list(step.controls)
        busy = {*controls, *step.wires, *values.superposed}
        idle = [wire for wire in range(len(values.of)) if wire not in busy]
        clean = [wire for wire in idle if values.of[wire] == ZERO]
        ladder = []
        while len(controls) > 2 and clean:
            ladder.append(Step(Kind.FLIP, (controls.pop(0), controls.pop(0)), (clean.pop(),)))
            controls.append(ladder[-1].wires[0])
        if ladder:
            for part in (*ladder, step._replace(controls=tuple(controls)), *reversed(ladder)):
                self.add(part)
        elif step.kind == Kind.FLIP and len(controls) > 3 and len(idle) >= len(controls) - 2:
            for part in _borrowing_ladder(step, idle):
                self.add(part)
        else:
            self._append(step)

    def _append(self, step: Step) -> None:
        if step.kind == Kind.FLIP and len(step.controls) == 2:
            step = self._pair(step)
        elif step.kind == Kind.FOURIER and _all_zero(self.values, step):
            self.plan.transforms_of_zero.add(len(self.plan.steps))
        self.values.apply(step)
        self.plan.steps.append(step)

    def _pair(self, step: Step) -> Step:
        index, of = len(self.plan.steps), self.values.of
        product, before = self.values.product(step.controls), of[step.wires[0]]
        if waiting := self._open.get((product, before)):
            partner, first_control = waiting.pop()
            self.plan.toffolis[partner] = self.plan.toffolis[index] = Toffoli.PAIRED
            # The relative phase is not symmetric in the controls.
            if of[step.controls[0]] != first_control:
                return step._replace(controls=step.controls[::-1])
            return step
        self._open[product, before ^ product].append((index, of[step.controls[0]]))
        if before == ZERO:
            self.plan.toffolis[index] = Toffoli.FROM_ZERO
        elif before == product:
            self.plan.toffolis[index] = Toffoli.TO_ZERO
        return step


def _borrowing_ladder(step: Step, idle: list[int]) -> list[Step]:
    """A flip under k controls as 4(k − 2) Toffolis on wires of any value (Barenco et al. 1995)."""
    controls = step.controls
    targets = [*idle[: len(controls) - 2], step.wires[0]]
    bottom = Step(Kind.FLIP, controls[:2], (targets[0],))
    *rungs, top = (
        Step(Kind.FLIP, (control, below), (above,))
        for control, below, above in zip(controls[2:], targets[:-1], targets[1:], strict=True)
    )
    return [top, *reversed(rungs), bottom, *rungs] * 2


def _all_zero(values: Values, step: Step) -> bool:
    return all(values.of[wire] == ZERO for wire in step.wires)


def _find_transforms_to_zero(plan: Plan, flat: FlatOracle) -> None:
    """Walk back from the ancillas' final 0 to the inverse transforms that must give 0."""
    ends_in_nor = (
        sum((s.kind == Kind.FOURIER) - (s.kind == Kind.UNFOURIER) for s in plan.steps) == 0
    )
    if not ends_in_nor or any(step.kind == Kind.HADAMARD for step in plan.steps):
        return
    values = Values(flat.qubits, flat.wires_outside(flat.outputs))
    for index in reversed(range(len(plan.steps))):
        step = plan.steps[index]
        if step.kind == Kind.UNFOURIER and _all_zero(values, step):
            plan.transforms_of_zero.add(index)
        values.apply(Step(_OPPOSITE.get(step.kind, step.kind), *step[1:3], -step.amount))


def _find_transforms_that_cancel(plan: Plan) -> None:
    """Top wires that leave the Fourier basis and return to it untouched need do neither."""
    last_use: dict[int, int] = {}
    for index, step in enumerate(plan.steps):
        earlier = last_use.get(step.wires[-1])
        if (
            step.kind == Kind.FOURIER
            and earlier is not None
            and plan.steps[earlier].kind == Kind.UNFOURIER
            and plan.transforms_of_zero.isdisjoint((earlier, index))
        ):
            kept = 0
            for left, returns in zip(
                plan.steps[earlier].wires[::-1], step.wires[::-1], strict=False
            ):
                if left != returns or last_use[left] != earlier:
                    break
                kept += 1
            if kept:
                plan.top_wires_kept[earlier] = plan.top_wires_kept[index] = kept
        for wire in (*step.controls, *step.wires):
            last_use[wire] = index
