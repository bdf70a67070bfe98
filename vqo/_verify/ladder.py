"""The one order in which methods are tried, for claims and for pairs of circuits alike."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from vqo._claims.claim import Claim
from vqo._claims.pair import Likeness, Pair
from vqo._claims.validation import validate_ports
from vqo._claims.verdict import Verdict
from vqo._claims.widths import AllWidths, Constructions, Theorem
from vqo._verify.attempt import Attempt, Effort, undecided
from vqo._verify.engines.blocks.callers import Caller
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.engines.tolerance import rounded_up
from vqo._verify.methods import (
    approximation,
    composed,
    ddsim,
    decimals,
    hints,
    inverses,
    measuring_pairs,
    needles,
    optimized,
    pairs,
    roles,
    simulation,
    state_vectors,
    sums,
    symbolic,
    tables,
    widths,
)
from vqo.circuit import Circuit
from vqo.circuit._edits import selected
from vqo.oqasm._composition import BlockOracle
from vqo.oqasm._steps import FlatOracle

__all__ = [
    "Effort",
    "cross_simulate",
    "equivalent",
    "verify",
    "verify_composed",
    "verify_on_unknowns",
]

_ALWAYS = ("never", "cheap", "wanted", "required")
_PROVING, _TESTING, _PATIENT = _ALWAYS[1:], ("cheap", "wanted"), ("wanted", "required")


class Rung(NamedTuple):
    """A method, what it is about, and the kinds of `Effort.proof` under which it is tried.

    A method returns None if it does not apply, and may raise OutOfReachError or TimeoutError. The
    climb ends at a proof, at a failure, or at any verdict of a method that `settles` the claim by
    reducing it to others.
    """

    method: Callable[[Attempt[Any]], Verdict | None]
    about: type | tuple[type, ...]
    efforts: tuple[str, ...] = _ALWAYS
    settles: bool = False


_ROLES = (
    Rung(roles.with_assertions, Circuit, settles=True),
    Rung(inverses.by_round_trip, Circuit, settles=True),
    Rung(roles.with_dirty_qubits, Circuit, settles=True),
)
_REAL = Rung(approximation.by_real_function, (Circuit, FlatOracle), settles=True)
LADDER = (
    _REAL,
    Rung(composed.if_too_large_to_flatten, BlockOracle, settles=True),
    *_ROLES,
    Rung(optimized.from_rounded_source, Circuit, settles=True),
    Rung(decimals.with_meant_angles, Circuit, settles=True),
    Rung(simulation.by_samples, (Circuit, FlatOracle, Caller)),
    Rung(sums.by_full_adders, (Circuit, FlatOracle), _PROVING),
    Rung(symbolic.by_formula, (Circuit, FlatOracle), _PROVING),
    Rung(optimized.from_source, Circuit, _PROVING),
    Rung(tables.by_shared_tables, Caller, _PATIENT),
    Rung(simulation.by_every_case, (Circuit, FlatOracle, Caller), _PROVING),
    Rung(state_vectors.by_exact_amplitudes, Circuit, _PROVING),
    Rung(needles.by_rare_gates, Circuit, _TESTING),
    Rung(ddsim.as_last_resort, Circuit, _TESTING),
    Rung(pairs.on_measured_bits, Likeness, settles=True),
    Rung(pairs.aligned, Likeness, settles=True),
    Rung(pairs.by_rotations, Pair),
    Rung(pairs.by_superposition, Pair),
    Rung(pairs.by_undoing, Pair),
    Rung(pairs.by_core, Pair),
    Rung(measuring_pairs.by_running_both, Pair),
    Rung(measuring_pairs.by_channels, Pair, _PROVING),
    Rung(measuring_pairs.with_clean_ancillas, Pair),
    Rung(pairs.by_qcec, Pair, _PATIENT),
    Rung(widths.by_each_form, Constructions, settles=True),
    Rung(widths.by_theorem, AllWidths),
    Rung(widths.by_single_widths, AllWidths),
    Rung(widths.by_sweeps, Theorem),
    Rung(widths.by_invariants, Theorem),
)


def verify(
    claim: Claim[Any] | Likeness | Constructions, effort: Effort, rungs: Sequence[Rung] = LADDER
) -> Verdict:
    started, is_circuit = time.perf_counter(), isinstance(_subject(claim), Circuit)
    if isinstance(claim, Claim) and is_circuit:
        validate_ports(claim.ports, claim.spec, claim.subject)
    verdict = _climb(claim, effort, rungs)
    if isinstance(claim, Claim) and is_circuit and verdict.counterexample and effort.shrinks:
        hint = hints.bit_order_hint(Attempt(claim, effort, _climb), verdict.counterexample)
        verdict = replace(verdict, reason=verdict.reason + hint)
    return replace(verdict, seconds=time.perf_counter() - started)


def equivalent(new: Circuit, old: Circuit, effort: Effort) -> Verdict:
    """Whether an optimizer kept the circuit. What its input asserts is not its concern."""
    return verify(Likeness(new, selected(old, slice(None))), effort)


def verify_composed(claim: Claim[Any], effort: Effort) -> Verdict:
    """Block by block, however small the program is."""
    by_blocks = Rung(composed.by_blocks, BlockOracle, settles=True)
    return verify(claim, effort, (_REAL, by_blocks, *LADDER))


def verify_on_unknowns(claim: Claim[Any], effort: Effort) -> Verdict:
    """Block by block, and only by the proofs that need not run every input."""
    on_unknowns = Rung(composed.on_unknowns, BlockOracle, settles=True)
    return verify(claim, effort, (_REAL, on_unknowns, *LADDER))


def cross_simulate(claim: Claim[Circuit], cases: int, seed: int = 0) -> Verdict:
    """By DDSim alone."""
    rungs = (_REAL, *_ROLES, Rung(ddsim.by_ddsim, Circuit))
    return verify(claim, Effort(cases, seed, shrinks=False), rungs)


def _climb(claim: Any, effort: Effort, rungs: Sequence[Rung] = LADDER) -> Verdict:
    attempt, subject = Attempt(claim, effort, partial(_climb, rungs=rungs)), _subject(claim)
    for method, about, efforts, settles in rungs:
        if not isinstance(subject, about) or effort.proof not in efforts:
            continue
        try:
            verdict = method(attempt)
        except OutOfReachError as obstacle:
            verdict = undecided(str(obstacle))
        except TimeoutError:
            attempt.verdicts.append(undecided(f"no proof within {effort.seconds:g} s"))
            break
        if verdict is None:
            continue
        if settles or verdict.evidence in ("proved", "failed"):
            return _labelled(verdict, claim)
        attempt.verdicts.append(verdict)
    return _labelled(_strongest(attempt), claim)


def _subject(claim: Any) -> object:
    return claim.subject if isinstance(claim, Claim) else claim


def _strongest(attempt: Attempt[Any]) -> Verdict:
    """With neither a proof nor a failure: the widest test, if a test will do."""
    tests = [verdict for verdict in attempt.verdicts if verdict]
    if tests and attempt.effort.proof != "required" and not attempt.is_disputed:
        return max(tests, key=lambda test: test.seed is None)
    unknown = [verdict for verdict in attempt.verdicts if not verdict]
    reason = "; ".join(dict.fromkeys(verdict.reason for verdict in unknown))
    return replace(unknown[0], reason=reason) if unknown else undecided("no method applies")


def _labelled(verdict: Verdict, claim: Any) -> Verdict:
    """With its scope, and all that weakens it."""
    assert verdict.proof is None or verdict.proof.claim == claim.serial
    subject = _subject(claim)
    if isinstance(subject, AllWidths | Constructions):
        verdict = replace(verdict, all_widths=True)
    elif isinstance(subject, Caller):
        verdict = replace(verdict, scope="composed")
    elif isinstance(subject, FlatOracle) and verdict.scope == "gates":
        verdict = replace(verdict, scope="program")
    if not verdict:
        return replace(verdict, caveats=(), tolerance=0.0)
    caveats = list(claim.caveats if isinstance(claim, Claim) else ())
    if verdict.tolerance:
        caveats.append(f"tolerance {rounded_up(verdict.tolerance)}")
    caveats += [caveat for caveat in verdict.caveats if not caveat.startswith("tolerance")]
    return replace(verdict, caveats=tuple(dict.fromkeys(caveats)))
