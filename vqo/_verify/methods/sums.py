"""Proves products and long sums by their full adders or rows, or else hunts for a rare fault."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._collection import without_collection
from vqo._verify import limits
from vqo._verify.attempt import Attempt
from vqo._verify.engines.symbolic.blast import outer_nodes
from vqo._verify.engines.symbolic.logic import Logic, OutOfReachError, TooLargeError
from vqo._verify.engines.symbolic.trace import Trace, trace
from vqo._verify.inputs.batches import printable_size
from vqo._verify.kernel.formula import Finding
from vqo._verify.kernel.reductions import Split
from vqo._verify.kernel.rows import Rows
from vqo._verify.kernel.sums import Addition, Step, Sums
from vqo._verify.methods.adders import Search, is_made_of_adders
from vqo._verify.methods.lookahead import addition_behind
from vqo._verify.methods.needles import most_quick_gates, parts_of_a_turn, search_for_a_needle
from vqo._verify.methods.rows import finding_by_rows
from vqo._verify.methods.symbolic import verdict_on
from vqo.circuit import Circuit
from vqo.oqasm._control import PORT
from vqo.oqasm._steps import StepKind

_BITWISE = ("input", "const", "&", "|", "^", ">>")

_Steps = list[tuple[str, Step]]


def by_full_adders(attempt: Attempt[Claim[Any]]) -> Verdict | None:
    """With its control fixed, a controlled product is a product, or does nothing."""
    claim, spec = attempt.claim, attempt.claim.spec
    if is_a_sum(claim):
        return _on_case(attempt, claim)
    has_control = PORT in spec.inputs and spec.range_of(PORT) == range(2)
    if not has_control or spec.admits or claim.classical_inputs:
        return None
    split = Split(claim, PORT)
    if not is_a_sum(split.cases[0]):
        return None
    parts = [_on_case(attempt, split.cases[0])]
    for case in split.cases[1:]:
        if parts[-1]:
            parts.append(_on_case(attempt, case, product=split.cases[0]))
    if not parts[-1]:
        return parts[-1]
    return split.lift(replace(parts[0], cases=printable_size(spec)), parts)


@without_collection()
def _on_case(
    attempt: Attempt[Claim[Any]], case: Claim[Any], product: Claim[Any] | None = None
) -> Verdict:
    """`product` is another case of the same circuit, which the full adders have proved."""
    effort = attempt.effort
    if not effort.is_patient and attempt.trial.engine.size > most_quick_gates(case):
        raise OutOfReachError("it is too long for a quick proof")
    new_sums = partial(new_formula, case, attempt)
    sums = new_sums()
    try:
        return verdict_on(attempt, *rewritten(sums, new_sums))
    except OutOfReachError as obstacle:
        return _without_adders(attempt, sums, obstacle, product)


def _without_adders(
    attempt: Attempt[Claim[Any]], sums: Sums, obstacle: OutOfReachError, product: Claim[Any] | None
) -> Verdict:
    """A proof by rows, or a failure. Else it raises, and bars a test's pass if a doubt is left."""
    finding = None
    with suppress(TooLargeError):
        finding = finding_by_rows(Rows(sums, _longest_output(sums.claim), attempt.deadline))
    if finding and (verdict := verdict_on(attempt, sums, finding)).verdict != "unknown":
        return verdict
    failure, unmet_conditions = search_for_a_needle(attempt, sums.miter)
    if failure is not None:
        return failure
    is_covered = _is_plain(product or sums.claim) and (product or is_made_of_adders(sums))
    if unmet_conditions >= sum(attempt.claim.spec.inputs.values()):
        doubt = "a gate has too many conditions for a test, and no proof covers it"
    elif finding:
        doubt = "its rows are wrong for some sum so far, which no test may reach"
    elif is_covered and not isinstance(obstacle, TooLargeError):
        doubt = (
            f"its full adders leave terms that may be a fault too rare for any test ({obstacle})"
        )
    else:
        raise obstacle
    attempt.is_disputed = True
    raise OutOfReachError(doubt)


def new_formula(claim: Claim[Any], attempt: Attempt[Any]) -> Sums:
    return Sums(claim, attempt.deadline, Logic(attempt.effort.allows(limits.NODES)))


def _is_plain(claim: Claim[Any]) -> bool:
    """Whether it is one product or one sum, in Toffolis. T gates may hide a right adder."""
    if not isinstance(claim.subject, Circuit) or parts_of_a_turn(claim) > 4:
        return False
    traced = trace(claim.spec)
    operations = (_operations(traced, *output) or [] for output in claim.spec.outputs.items())
    return all(ops == ["*"] or "*" not in ops for ops in operations)


def rewritten(
    sums: Sums, new_sums: Callable[[], Sums], steps: _Steps | None = None
) -> tuple[Sums, Finding]:
    """It records the `steps`. If they do not serve, it starts again behind a look-ahead adder."""
    try:
        return sums, _finding(sums, {}, steps)
    except TooLargeError:
        raise
    except OutOfReachError:
        found = {port: addition_behind(sums.logic, sums.output(port)) for port in sums.differences}
        if not (additions := {port: one for port, one in found.items() if any(one.second)}):
            raise
    sums = new_sums()
    return sums, _finding(sums, additions, steps)


def _finding(sums: Sums, additions: Mapping[str, Addition], steps: _Steps | None) -> Finding:
    if steps:
        steps.clear()
    for step in _searched(sums, additions):
        if steps is not None:
            steps.append(step)
    return sums.by_normal_form() or sums.by_diagrams()


def is_a_sum(claim: Claim[Any]) -> bool:
    """Whether the reference multiplies or adds much, and does nothing else but take bits apart."""
    # In a program, a Fourier register is a polynomial already.
    has_fourier = not isinstance(claim.subject, Circuit) and StepKind.ADD in claim.subject.kinds
    if has_fourier or claim.error_bound or claim.ports.phase is not None:
        return False
    traced = trace(claim.spec)
    operations = [_operations(traced, port, width) for port, width in claim.spec.outputs.items()]
    return None not in operations and any("*" in ops or len(ops) > 2 for ops in operations if ops)


def _longest_output(claim: Claim[Any]) -> str:
    traced, widths = trace(claim.spec), claim.spec.outputs
    return max(claim.wired_outputs, key=lambda p: len(_operations(traced, p, widths[p]) or ()))


def _operations(traced: Trace, port: str, width: int) -> list[str] | None:
    """The sums and products of an output, if their operands are just bits of the inputs."""
    outer = outer_nodes(traced, port, width)
    inner = {index for index, operands in outer.items() if operands is None}
    for index in reversed(range(len(traced.nodes))):
        if index in inner:
            if traced.nodes[index].op not in _BITWISE:
                return None
            inner.update(traced.nodes[index].operands)
    return [traced.nodes[index].op for index, parts in outer.items() if len(parts or ()) == 2]


def _searched(sums: Sums, additions: Mapping[str, Addition]) -> Iterator[tuple[str, Step]]:
    """Takes steps on each port's sum. Raises OutOfReachError if they leave too much of one."""
    most_left = limits.LEFT_PER_BIT * sums.port_bits
    for port, difference in sums.differences.items():
        if port in additions:
            sums.take(port, additions[port])
            yield port, additions[port]
        search = Search(sums, port)
        for step in search.steps():
            yield port, step
            if search.stuck > most_left:
                break
        if len(difference.weights) > most_left:
            raise OutOfReachError(f"the full adders that compute {port} were not found")
