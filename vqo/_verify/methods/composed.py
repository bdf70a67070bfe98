"""Evidence block by block: chooses which of the composition's premises to check, and how hard."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

from vqo._claims.claim import Claim
from vqo._claims.verdict import GATE_BY_GATE, Verdict
from vqo._verify import limits
from vqo._verify.attempt import Attempt, Effort, undecided
from vqo._verify.engines.blocks.callers import Caller
from vqo._verify.engines.blocks.survey import Use
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.engines.symbolic.trace import trace
from vqo._verify.inputs.batches import domain_size
from vqo._verify.inputs.planes import word_count
from vqo._verify.kernel.composition import EVERY, Composition, Premise
from vqo._verify.methods.cuts import cuts_for
from vqo._verify.methods.tables import indexes_a_table
from vqo.oqasm._blocks import Block
from vqo.oqasm._composition import BlockOracle, Callee
from vqo.oqasm._lookup import Lookup
from vqo.oqasm._lowering.blocks import TOP, name_of
from vqo.oqasm._spec import Spec

_METHOD = "each block as gates, and its callers on its spec"
_Parts = Iterator[tuple[str, Verdict]]


def if_too_large_to_flatten(attempt: Attempt[Claim[BlockOracle]]) -> Verdict | None:
    return by_blocks(attempt) if attempt.claim.subject.is_large else None


def by_blocks(attempt: Attempt[Claim[BlockOracle]]) -> Verdict:
    """A proof that may take its time is first tried on unknowns, and then by running every case."""
    if not attempt.effort.is_patient:
        return _composed(attempt, _Check)
    if (first := on_unknowns(attempt)).verdict != "unknown":
        return first
    verdict = _composed(attempt, _Check)
    if verdict.verdict != "unknown" or verdict.reason == first.reason:
        return verdict
    return replace(verdict, reason=f"{verdict.reason}; {first.reason}")


def on_unknowns(attempt: Attempt[Claim[BlockOracle]]) -> Verdict:
    required = replace(attempt, effort=replace(attempt.effort, proof="required"))
    return _composed(required, _Check if indexes_a_table(attempt.claim.spec) else _CheckOnUnknowns)


def _composed(attempt: Attempt[Claim[BlockOracle]], kind: type[_Check]) -> Verdict:
    verdicts: dict[str, list[Verdict]] = {}
    whole = Verdict("pass", _METHOD, seed=attempt.effort.seed, scope="composed")
    try:
        check = kind(attempt)
        for name, verdict in check.parts():
            verdicts.setdefault(name, []).append(verdict)
            done = sum(map(len, verdicts.values()))
            logging.getLogger(__name__).info("checked %d parts; the last is %s", done, name)
            if not verdict:
                reason = verdict.reason if name == TOP else f"in {name}: {verdict.reason}"
                found = verdict.counterexample if name == TOP else None
                whole = replace(whole, verdict=verdict.verdict, reason=reason, counterexample=found)
                break
    except OutOfReachError as error:
        whole = replace(whole, verdict="unknown", reason=str(error))
    parts = {name: _weakest(several) for name, several in verdicts.items()}
    whole = replace(whole, cases=parts[TOP].cases if TOP in parts else 0, parts=parts)
    if not whole:
        return whole
    whole = check.composition.concluded(replace(whole, tolerance=check.tolerance))
    if whole.proved:
        return whole
    if check.tolerance > limits.LOOSEST_TOLERANCE:
        reason = "the tolerances of its blocks, once for each call, add up to too much"
        return replace(whole, verdict="unknown", reason=reason)
    if attempt.effort.proof == "required":
        tested = "; ".join(name for name, part in parts.items() if not part.proved)
        return replace(whole, verdict="unknown", reason=f"these parts are only tested: {tested}")
    return replace(whole, caveats=tuple(check.what_was_sampled(parts)))


def _weakest(verdicts: Sequence[Verdict]) -> Verdict:
    """One part for all blocks of a name."""
    if not verdicts[-1] or len(verdicts) == 1:
        return replace(verdicts[-1], seconds=None)
    weakest = min(verdicts, key=lambda verdict: (verdict.proved, verdict.cases))
    caveats = tuple(dict.fromkeys(c for verdict in verdicts for c in verdict.caveats))
    method = f"{weakest.method}; the weakest of {len(verdicts):,}"
    return replace(weakest, method=method, caveats=caveats, seconds=None)


class _Check:
    def __init__(self, attempt: Attempt[Claim[BlockOracle]]) -> None:
        self._claim, self._verify, self._effort = attempt.claim, attempt.verify, attempt.effort
        self._wants_proof = attempt.effort.proof == "required"
        self._cases = min(
            max(self._effort.cases, limits.LEAST_BLOCK_CASES), limits.MOST_BLOCK_CASES
        )
        self._random = Random(self._effort.seed)
        self._tables = self._tables_checked = self._entries = 0
        self.composition = Composition(attempt.claim)
        self._runners = self.composition.runners
        self.tolerance = 0.0

    def parts(self) -> _Parts:
        """Blocks are checked before their callers, so a fault is found in the block that has it."""
        cases, calls = self._effort.cases, self._calls(self._claim.subject)
        if self._wants_proof and indexes_a_table(self._claim.spec):
            cases = limits.LEAST_BLOCK_CASES  # a short test, and then its formula
        elif self._wants_proof:
            cases = domain_size(self._claim.spec)
            if cases * calls > limits.PROVED_CALLS:
                raise OutOfReachError(
                    "it is too large to flatten, and has too many inputs to run all"
                )
        if cases * calls > limits.MOST_CALLS:
            raise OutOfReachError(
                f"{cases:,} cases of {calls:,} calls are over {limits.MOST_CALLS:,} calls"
            )
        for callee, use in self.composition.uses.items():
            if isinstance(callee, Lookup):
                yield from self._lookup(callee, use)
            elif isinstance(callee, Block) and isinstance(callee.flat, BlockOracle):
                yield from self._caller(callee, callee.flat, use)
            else:
                for index in range(use.count):
                    yield from self._both_ways(callee, index, self._cases)
        yield TOP, self._checked(Premise(None), cases)
        if not self._wants_proof:
            yield from self._gate_by_gate()

    def what_was_sampled(self, parts: dict[str, Verdict]) -> Iterator[str]:
        if self._tables_checked < self._tables:
            yield f"gates of {self._tables_checked:,} of {self._tables:,} tables"
        callers = (part for part in parts.values() if part.scope == "composed")
        read = len(self._runners.specs.entries_read)
        if read < self._entries and not all(part.proved for part in callers):
            yield f"{read:,} of {self._entries:,} entries read"

    def _lookup(self, lookup: Lookup, use: Use) -> _Parts:
        chosen: Sequence[int] = range(use.count)
        if use.count > limits.ALL_TABLES or use.count * lookup.size > limits.ALL_TABLE_STEPS:
            chosen = self._random.sample(chosen, min(limits.SOME_TABLES, use.count))
        self._tables += use.count
        self._tables_checked += len(chosen)
        self._entries += use.count * lookup.entries
        for index in chosen:
            cases = min(lookup.entries, lookup.size)  # a tree has far more addresses than gates
            for name, verdict in self._both_ways(lookup, index, cases):
                yield name, verdict if len(chosen) == use.count else replace(verdict, proof=None)

    def _caller(self, block: Block, flat: BlockOracle, use: Use) -> _Parts:
        """All constants share one wiring, so but for a proof only the first is run backwards."""
        calls = self._calls(flat)
        if calls * use.count > limits.MOST_CALLS:
            raise OutOfReachError(
                f"one case of each {block!r} takes over {limits.MOST_CALLS:,} calls"
            )
        for index, constant in enumerate(use.constants):
            spec = block.spec_for(constant)
            assert spec is not None
            affordable = limits.BLOCK_CALLS // (calls * (use.count if index else 1))
            cases = max(min(domain_size(spec) if self._wants_proof else self._cases, affordable), 1)
            backwards_too = not index or cases >= domain_size(spec)
            for name, verdict in self._both_ways(block, index, cases, backwards_too):
                if constant is not None and not verdict:
                    reason = f"with the constant {constant}, {verdict.reason}"
                    verdict = replace(verdict, reason=reason)
                yield name, verdict

    def _both_ways(
        self, callee: Callee, index: int, cases: int, backwards_too: bool = True
    ) -> _Parts:
        yield callee.name, self._checked(Premise(callee, index), cases)
        if backwards_too and True in self.composition.uses[callee].inverted:
            yield name_of(callee, True), self._checked(Premise(callee, index, True), cases)

    def _claim_of(self, premise: Premise) -> Claim[Any]:
        return self.composition.claim_of(premise)

    def _checked(self, premise: Premise, cases: int) -> Verdict:
        claim, proof = self._claim_of(premise), self._effort.proof
        is_caller = isinstance(claim.subject, Caller)
        if self._wants_proof:
            proof = "wanted"
        elif is_caller or (premise.callee and premise.callee.size > limits.PROVABLE_BLOCK_STEPS):
            proof = "never"
        effort = replace(self._effort, cases=cases, proof=proof, shrinks=not is_caller, suspects=())
        verdict = self._verify(claim, effort)
        self.composition.record(claim, verdict)
        calls = self.composition.uses[premise.callee].calls if premise.callee else 1
        self.tolerance += calls * verdict.tolerance
        return verdict

    def _gate_by_gate(self) -> _Parts:
        """A second check, that uses no spec but the outermost. A proof has no need of it."""
        top, cases = self._claim.subject, max(self._effort.cases, limits.LEAST_BLOCK_CASES)
        if self._fits(top, limits.WHOLE_STEPS):
            words = min(word_count(cases), limits.WORD_STEPS // (top.size + 1))
            whole = self._as_gates(self.composition.claim_of(Premise(None)), min(cases, 64 * words))
            yield TOP + GATE_BY_GATE, whole
            return
        fitting = [
            block
            for block in self.composition.uses
            if isinstance(block, Block) and isinstance(block.flat, BlockOracle)
            if self._fits(block.flat, limits.ONE_CALL_STEPS)
        ]
        if not fitting:
            return
        block = max(fitting, key=lambda block: block.size)
        count = self.composition.uses[block].count
        some = min(max(limits.SOME_STEPS // (block.size + 1), 1), count, limits.SOME_TABLES)
        for index in self._random.sample(range(count), some):
            claim = self.composition.claim_of(Premise(block, index))
            yield block.name + GATE_BY_GATE, self._as_gates(claim, limits.LEAST_BLOCK_CASES)

    def _as_gates(self, claim: Claim[Any], cases: int) -> Verdict:
        gates = replace(claim.subject, on_specs=False)
        effort = Effort(cases, self._effort.seed, "never", shrinks=False)
        verdict = self._verify(replace(claim, subject=gates), effort)
        return replace(verdict, method=f"simulation of {gates.gates_run:,} gates", scope="gates")

    def _fits(self, flat: BlockOracle, steps: int) -> bool:
        return flat.size <= steps and self._calls(flat, on_specs=False) <= limits.PIECES

    def _calls(self, flat: BlockOracle, on_specs: bool = True) -> int:
        return self._runners.load(flat, False, on_specs).calls


class _CheckOnUnknowns(_Check):
    """Ends at the first part that is not proved. A short test of each comes before its proof."""

    def parts(self) -> _Parts:
        if (calls := self._calls(self._claim.subject)) > limits.BLOCK_CALLS:
            raise OutOfReachError(f"its {calls:,} calls are too many to follow on unknowns")
        # The program itself takes least, and most often shows that this way leads nowhere.
        if not (top := self._on_unknowns(None, 0, self._deadline())):
            yield TOP, top
        for callee, use in self.composition.uses.items():
            for name, verdict in self._parts_of(callee, use):
                if verdict and not verdict.proved:
                    verdict = undecided("it is only tested", verdict.method)
                yield name, verdict
        yield TOP, top

    def _parts_of(self, callee: Callee, use: Use) -> _Parts:
        if isinstance(callee, Lookup) and not _fits_unknown_table(callee):
            size = f"{callee.entries:,} entries of {callee.width} bits"
            yield callee.name, undecided(f"a table of {size} is past the limit for unknown tables")
        elif isinstance(callee, Block) and (not callee.calls or _is_a_plain_product(callee)):
            for index in range(use.count):
                yield from self._both_ways(callee, index, self._cases)
        else:
            for verdict in self._for_all_constants(callee, use):
                yield callee.name, verdict
                if True in use.inverted:
                    yield name_of(callee, True), verdict

    def _for_all_constants(self, callee: Callee, use: Use) -> Iterator[Verdict]:
        """At once if that can be done, and else one by one."""
        deadline = self._deadline()
        at_once = self._on_unknowns(callee, EVERY, deadline)
        if at_once.verdict != "unknown" or isinstance(callee, Lookup) or use.count == 1:
            yield at_once
        else:
            yield from (self._on_unknowns(callee, index, deadline) for index in range(use.count))

    def _deadline(self) -> float:
        return time.monotonic() + self._effort.seconds

    def _on_unknowns(self, callee: Callee | None, index: int, deadline: float) -> Verdict:
        """Of a block's constants, the first is tested, and any with which the proof fails."""
        if index <= 0 and not (test := self._tested(callee, 0)):
            return test
        try:
            return self.composition.prove_on_unknowns(callee, index, deadline)
        except OutOfReachError as obstacle:
            reason = str(obstacle)
        except TimeoutError:
            reason = f"no proof within {self._effort.seconds:g} s"
        if index > 0 and not (test := self._tested(callee, index)):
            return test
        return undecided(reason)

    def _tested(self, callee: Callee | None, index: int) -> Verdict:
        def test(cases: int, undone: bool = False) -> Verdict:
            claim = self.composition.claim_of(Premise(callee, index, undone))
            return self._verify(claim, Effort(cases, self._effort.seed, "never", shrinks=False))

        if isinstance(callee, Lookup):
            return test(callee.entries) and test(callee.entries, undone=True)
        return test(limits.CASES_BEFORE_UNKNOWNS)

    def _claim_of(self, premise: Premise) -> Claim[Any]:
        block, index, undone = premise
        if isinstance(block, Block) and block.calls:
            return self.composition.claim_of_gates(premise)
        claim = super()._claim_of(premise)
        if isinstance(block, Block) and block.algorithm and not undone:
            try:
                return self.composition.claim_of_algorithm(block, index, cuts_for(claim.spec))
            except OutOfReachError as obstacle:
                raise OutOfReachError(f"in {block.name}: {obstacle}") from None
        return claim


def _is_a_plain_product(block: Block) -> bool:
    """Whether the full adders of its gates prove it sooner than its calls would."""
    if block.takes_constant or block.outline or block.size > limits.QUICK_TOFFOLI_GATES:
        return False
    assert isinstance(block.spec, Spec)
    with suppress(OutOfReachError):
        return not block.spec.domain and {"*"} == {
            node.op for node in trace(block.spec).nodes if node.operands
        }
    return False


def _fits_unknown_table(lookup: Lookup) -> bool:
    """A split multiplies polynomials, which have 5^k terms in all for k high address bits."""
    terms = lookup.entries * lookup.width
    if lookup.split:
        terms = 5 ** (lookup.rows - 1).bit_length() * lookup.width << lookup.split
    return lookup.entries <= limits.UNKNOWN_ENTRIES and terms <= limits.UNKNOWN_TABLE_TERMS
