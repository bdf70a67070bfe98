"""Chooses how to decide a claim's formula. The choice never depends on a clock."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._verify import limits
from vqo._verify.attempt import Attempt, Effort, undecided
from vqo._verify.engines.symbolic.logic import Logic, OutOfReachError
from vqo._verify.engines.symbolic.trace import trace
from vqo._verify.inputs.batches import domain_size
from vqo._verify.kernel.formula import Finding, Formula
from vqo._verify.methods.simulation import confirmed
from vqo._verify.words import spell
from vqo.circuit import Circuit
from vqo.oqasm._spec import in_domain
from vqo.oqasm._steps import StepKind

_PROGRAM_SHARE = 4  # a program is proved for its own sake, and gets more of the solver


def by_formula(attempt: Attempt[Claim[Any]]) -> Verdict:
    claim = attempt.claim
    if isinstance(claim.subject, Circuit) and not attempt.effort.is_patient:
        _require_quick(attempt)
    return verdict_on(attempt, *decide(attempt))


def verdict_on(attempt: Attempt[Claim[Any]], formula: Formula, finding: Finding) -> Verdict:
    """A failure must show in the simulator too."""
    claim, (method, found) = attempt.claim, finding
    if isinstance(found, Verdict):
        return found
    if (failure := confirmed(attempt, method, [found])) is not None:
        return failure
    # Where a superposition is unresolved, the formula does not say what the circuit does.
    is_sure = not formula.miter.behaviour.unresolved and in_domain(claim.spec, found.inputs)
    attempt.is_disputed |= is_sure
    place = spell(found.inputs)
    return undecided(f"the proof breaks down on {place}, but the simulator shows no fault there")


def _require_quick(attempt: Attempt[Claim[Circuit]]) -> None:
    size, claim = attempt.trial.engine.size, attempt.claim
    if size > limits.QUICK_GATES:
        raise OutOfReachError("it is too long for a quick proof")
    if domain_size(claim.spec) <= limits.FEW_INPUTS:
        return
    rotates = any(angle.turns.denominator > 8 for angle in claim.subject._table.angles)
    if rotates and size > limits.QUICK_FOURIER_GATES:
        raise OutOfReachError("it has too many rotations for a quick proof")
    if trace(claim.spec).multiplies:
        raise OutOfReachError("so wide a product has no quick proof")


def decide(attempt: Attempt[Claim[Any]]) -> tuple[Formula, Finding]:
    """Raises TimeoutError, or OutOfReachError."""
    claim, effort, deadline = attempt.claim, attempt.effort, attempt.deadline
    is_program = not isinstance(claim.subject, Circuit)
    has_fourier = is_program and any(step.kind == StepKind.ADD for step in claim.subject.steps)
    method = "polynomial identities" if has_fourier else "Boolean normal form"
    formulas: list[Formula] = []
    for algebraic in (True, False) if has_fourier else (False,):
        try:
            formula = Formula(claim, deadline, Logic(effort.allows(limits.NODES)), algebraic)
            attempt.miter = formula.miter
            finding = formula.by_normal_form(method)
        except OutOfReachError:
            if algebraic or formulas:
                continue
            raise
        if finding:
            return formula, finding
        formulas.append(formula)
    formula = min(formulas, key=lambda formula: len(formula.nodes))
    solver_work = limits.SOLVER_WORK * (_PROGRAM_SHARE if is_program else 1)
    return formula, _search(formula, effort, solver_work)


def _search(formula: Formula, effort: Effort, solver_work: int) -> Finding:
    work = formula.enumeration.work if formula.can_enumerate else math.inf
    if work <= limits.TRIVIAL_ENUMERATION:
        return formula.by_enumeration()
    if finding := formula.by_low_degree():
        return finding
    # A solver is quick on carry chains of any length, and mostly slower than counting on products
    # and on long sums of phases.
    is_hard = formula.trace.multiplies or formula.miter.sums_phases
    if is_hard and work <= limits.ENUMERATION.cheap:
        return formula.by_enumeration()
    if not effort.is_patient and (is_hard or len(formula.nodes) > limits.QUICK_NODES):
        raise OutOfReachError("its formula allows no quick proof")
    counts_next = work <= effort.allows(limits.ENUMERATION) and (is_hard or not effort.is_patient)
    if effort.is_patient and not counts_next:
        if not formula.trace.multiplies:
            with suppress(OutOfReachError):
                return formula.by_diagrams(patient=True)
        return formula.by_solver(math.inf)
    polls = min(max(solver_work // len(formula.nodes), limits.LEAST_POLLS), limits.MOST_POLLS)
    try:
        return formula.by_solver(polls)
    except OutOfReachError:
        if not counts_next:
            return formula.by_diagrams()
    return formula.by_enumeration()
