"""Decides a claim for all inputs. The method follows from the formula, never from a clock."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from vqo._check.symbolic.claim import Claim, Execution
from vqo._check.symbolic.exhaustive import MAX_INPUTS, Enumeration, inputs_of
from vqo._check.symbolic.logic import FALSE, OutOfReachError
from vqo._check.symbolic.smt import solve
from vqo._check.symbolic.trace import Trace
from vqo._operator import Spec

# In instructions of 2048 cases each. A core runs some hundred million a second.
_QUICK_WORK = 1 << 24
_LONG_WORK = 1 << 38


class Decision(NamedTuple):
    method: str
    suspect: dict[str, int] | None  # an input on which the claim is false


def decide(
    execute: Execution,
    spec: Spec,
    trace: Trace,
    error_bound: int,
    has_fourier: bool,
    deadline: float,
) -> Decision:
    """Raises TimeoutError, or OutOfReachError when no formula can be built."""
    claims = []
    for algebraic in (True, False) if has_fourier else (False,):
        try:
            claim = Claim(execute, spec, trace, error_bound, algebraic)
        except OutOfReachError:
            if algebraic or claims:
                continue
            raise
        if claim.wrong == FALSE:
            return Decision("polynomial identities" if has_fourier else "Boolean normal form", None)
        claims.append(claim)
    return _search(claims, trace, deadline)


def _search(claims: Sequence[Claim], trace: Trace, deadline: float) -> Decision:
    claim = min(claims, key=lambda claim: len(claim.logic.cone([claim.wrong])))
    logic, wrong = claim.logic, claim.wrong
    enumeration = None
    if len(inputs_of(logic, logic.cone([wrong]))) <= MAX_INPUTS:
        enumeration = Enumeration(logic, wrong)
    # A solver is quick on carry chains of any length, and slower than counting on products.
    if enumeration and enumeration.work <= (_LONG_WORK if trace.multiplies else _QUICK_WORK):
        method, ones = "exhaustive bit-sliced evaluation", enumeration.search(deadline)
    else:
        method, ones = "SMT", solve(logic, wrong, deadline)
    return Decision(method, None if ones is None else claim.row(ones))
