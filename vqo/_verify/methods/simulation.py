"""Runs the subject: on suspects, on seeded samples, or on every case."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._verify import limits
from vqo._verify.attempt import Attempt, undecided
from vqo._verify.engines.gates.endings import TOO_LARGE
from vqo._verify.engines.gates.simulator import GateSimulator
from vqo._verify.engines.tolerance import finest_rotation, rounded_up
from vqo._verify.inputs.batches import batch_of, domain_size, edges_of
from vqo._verify.inputs.planes import word_count
from vqo._verify.kernel.miter import Suspect
from vqo._verify.methods.failures import failed, obstacle
from vqo.circuit import Circuit
from vqo.oqasm._spec import in_domain

_WORD = 64  # of cases, in which one suspect's outcomes can be set at once


def by_samples(attempt: Attempt[Claim[Any]]) -> Verdict:
    """A domain with no more inputs than the cases is run whole."""
    effort, spec = attempt.effort, attempt.claim.spec
    suspects = [Suspect(row) for row in (*effort.suspects, *edges_of(spec))]
    failure = confirmed(attempt, attempt.trial.engine.name, suspects)
    if failure is not None:
        return _described(attempt, failure)
    return _run(attempt, effort.cases, effort.seed, math.inf)


def by_every_case(attempt: Attempt[Claim[Any]]) -> Verdict | None:
    trial, effort = attempt.trial, attempt.effort
    cases = domain_size(attempt.claim.spec) * trial.runs_per_input
    if cases <= effort.cases:
        return None
    if (
        cases > effort.allows(limits.ALL_CASES)
        or cases * trial.engine.size > effort.allows(limits.ALL_EXACT_STEPS)
        or cases * trial.rounded_steps > effort.allows(limits.ALL_ROUNDED_STEPS)
    ):
        return undecided("there are too many cases to simulate each")
    return _run(attempt, cases, 0, attempt.deadline)


def confirmed(
    attempt: Attempt[Claim[Any]], method: str, suspects: Sequence[Suspect], ways: int = _WORD
) -> Verdict | None:
    """A failure on one of the suspects. The outcomes that it leaves open are drawn in many ways."""
    assert ways == _WORD or not any(suspect.outcomes for suspect in suspects)
    trial, spec = attempt.trial, attempt.claim.spec
    suspects = [suspect for suspect in suspects if in_domain(spec, suspect.inputs)]
    if not suspects:
        return None
    engine, copies, rows = trial.engine, 1, trial.engine.draw_count
    if isinstance(engine, GateSimulator) and engine.observations:
        copies, rows = ways, engine.observations
    batch = batch_of(spec, [suspect.inputs for suspect in suspects for _ in range(copies)])
    draws = np.random.default_rng(0).bit_generator.random_raw((rows, word_count(batch.cases)))
    for word, suspect in enumerate(suspects):
        for probe, outcome in suspect.outcomes.items():
            draws[probe, word] = ~np.uint64(0) if outcome else 0
    comparison = trial.paired(replace(batch, draws=draws))
    if not comparison.fault:
        return None
    return failed(trial, Verdict("fail", method), comparison, attempt.effort.shrinks)


def too_fine(circuit: Circuit, tolerance: float, method: str) -> Verdict | None:
    """A test would pass just as well if a rotation below its tolerance were wrong."""
    if tolerance <= finest_rotation(circuit):
        return None
    reason = f"it has an exact rotation too fine for a test within {rounded_up(tolerance)} to see"
    return undecided(reason, method)


def _run(attempt: Attempt[Claim[Any]], cases: int, seed: int, deadline: float) -> Verdict:
    verdict, last, is_whole = attempt.trial.run(cases, seed, deadline)
    if is_whole:
        verdict = replace(verdict, method=f"exhaustive {verdict.method}")
    if last.fault:
        verdict = failed(attempt.trial, verdict, last, attempt.effort.shrinks)
        attempt.is_disputed = True
    elif not last.is_done:
        status, reason = obstacle(last)
        verdict = replace(verdict, reason=reason)
        attempt.is_disputed |= status != TOO_LARGE  # the others may be small faults
    elif attempt.trial.error is not None:
        verdict = replace(verdict, tolerance=last.ends.tolerance)
    return _described(attempt, verdict)


def _described(attempt: Attempt[Claim[Any]], verdict: Verdict) -> Verdict:
    """With the arithmetic that the gates were run in."""
    claim, engine, error = attempt.claim, attempt.trial.engine, attempt.trial.error
    if not isinstance(engine, GateSimulator):
        return verdict
    verdict = replace(verdict, caveats=engine.code.caveats)
    if error is None:
        return replace(verdict, method=f"{verdict.method}, exact")
    is_loose = engine.tolerance > engine.floor and (error > engine.floor or not verdict)
    tolerance = engine.tolerance if is_loose else engine.floor
    method = f"{verdict.method} in floating point, within {rounded_up(tolerance)}"
    if is_loose:
        method += " (decimal angles)"
    # With an allowance, the exact angles may be ours. Who gave it sees to those of the file.
    if verdict and claim.allowance is None:
        blind = too_fine(claim.subject, tolerance, method)
        if blind is not None:
            return blind
    return replace(verdict, method=method, tolerance=tolerance)
