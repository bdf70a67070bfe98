"""A program is right if each block is right on its spec, and each caller on its callees' specs.

Every premise must be exact. An error that one block is allowed would be made once for each call.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._formats.ports import Ports
from vqo._verify.engines.blocks.callers import Caller, Runners
from vqo._verify.engines.blocks.survey import survey
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.kernel import unknowns
from vqo._verify.kernel.grant import granted, proves
from vqo._verify.kernel.outlines import by_outline
from vqo.circuit import Circuit
from vqo.circuit._edits import joined
from vqo.oqasm._blocks import Block
from vqo.oqasm._composition import BlockOracle, Callee
from vqo.oqasm._lookup import Lookup


class Premise(NamedTuple):
    """That a callee is right with one constant; or that it undoes itself backwards.

    The premise about the program itself has no callee.
    """

    callee: Callee | None
    constant: int = 0  # its place in the list of that callee's constants, or EVERY
    undone: bool = False


EVERY = -1


class Composition:
    def __init__(self, claim: Claim[BlockOracle]) -> None:
        self._claim, self.runners = claim, Runners(claim.uncompute)
        # A block with no spec runs as a part of its callers.
        self.uses = {
            callee: use
            for callee, use in survey(claim.subject).items()
            if not isinstance(callee, Block) or callee.spec is not None
        }
        self._stated: dict[int, Premise] = {}  # by the serial number of its claim
        self._proofs: dict[Premise, Verdict] = {}
        self._lemmas: list[Verdict] = []

    def claim_of(self, premise: Premise) -> Claim[Any]:
        if premise.callee is None:
            top = Caller(self._claim.subject, None, self.runners)
            claim: Claim[Any] = replace(self._claim, subject=top)  # type: ignore[arg-type]
        else:
            claim = self._of_callee(premise.callee, premise.constant, premise.undone)
        self._stated[claim.serial] = premise
        return claim

    def claim_of_algorithm(
        self, block: Block, index: int, cuts: Mapping[str, Sequence[int]]
    ) -> Claim[Any]:
        """That its gates follow its algorithm, once that is shown to give what its spec does."""
        claim = self._of_callee(block, index, undone=False)
        assert block.algorithm is not None
        self._lemmas.append(unknowns.agreeing(claim.spec, block.algorithm, cuts))
        claim = replace(claim, spec=replace(claim.spec, reference=block.algorithm))
        self._stated[claim.serial] = Premise(block, index)
        return claim

    def prove_on_unknowns(self, callee: Callee | None, index: int, deadline: float) -> Verdict:
        """A look-up for EVERY table, or a caller; and backwards too, if it is called so."""
        undone = callee is not None and True in self.uses[callee].inverted
        if isinstance(callee, Lookup):
            verdict = unknowns.for_every_table(callee, self.runners.lowering, undone, deadline)
        else:
            verdict = self._prove_caller(callee, index, undone, deadline)
        for backwards in {False, undone}:
            self._proofs[Premise(callee, index, backwards)] = verdict
        return verdict

    def _prove_caller(
        self, callee: Callee | None, index: int, undone: bool, deadline: float
    ) -> Verdict:
        """By its outline if it has one. Else as polynomials, or as by an empty outline."""
        claim, constants = (
            self.claim_of(Premise(callee, max(index, 0))),
            self._constants(callee, index),
        )
        is_one = constants is None or constants[0] == constants[1]
        if is_one and isinstance(callee, Block) and callee.outline:
            return by_outline(claim, callee.outline, undone, deadline)
        spec_for = callee.spec_for if callee else lambda _: claim.spec
        try:
            return unknowns.on_integers(claim, spec_for, constants, undone, deadline)
        except OutOfReachError as first:
            if not is_one:
                raise
            try:
                return by_outline(claim, None, undone, deadline)
            except OutOfReachError as second:
                raise OutOfReachError(f"as polynomials, {first}; by lemmas, {second}") from None

    def claim_of_gates(self, premise: Premise) -> Claim[Circuit]:
        """The premise about a caller with no constant, on its own gates and all that it calls."""
        assert premise.callee is not None
        claim = self._of_callee(premise.callee, premise.constant, premise.undone)
        flat, lowering = claim.subject.flat, self.runners.lowering
        assert claim.subject.constant is None
        parts = [lowering.block(flat, True, back).flattened() for back in claim.subject.directions]
        gates = Claim(joined(parts), claim.ports, claim.spec)
        self._stated[gates.serial] = premise
        return gates

    def _constants(self, callee: Callee | None, index: int) -> tuple[int, int] | None:
        """The least and the greatest."""
        if callee is None or not callee.takes_constant:
            return None
        use = self.uses[callee]
        constants = list(use.constants) if index == EVERY else [use.constant(index)]
        if any(type(constant) is not int for constant in constants):
            raise OutOfReachError("a constant is no int")
        return min(constants), max(constants)

    def record(self, claim: Claim[Any], verdict: Verdict) -> None:
        premise = self._stated.pop(claim.serial)
        if proves(verdict, claim) and not verdict.tolerance:
            self._proofs[premise] = verdict

    def concluded(self, verdict: Verdict) -> Verdict:
        """The verdict as a proof, if every premise has one."""
        if not all(premise in self._proofs for premise in self._premises()):
            return verdict
        return granted(verdict, self._claim, [], premises=[*self._proofs.values(), *self._lemmas])

    def _premises(self) -> Iterator[Premise]:
        yield Premise(None)
        for callee, use in self.uses.items():
            for index in [EVERY] if Premise(callee, EVERY) in self._proofs else range(use.count):
                yield Premise(callee, index)
                if True in use.inverted:
                    yield Premise(callee, index, undone=True)

    def _of_callee(self, callee: Callee, index: int, undone: bool) -> Claim[Any]:
        """Backwards it has other gates. They are right if they undo the forward ones."""
        constant = self.uses[callee].constant(index)
        spec, outputs, directions = callee.spec_for(constant), callee.outputs, (False,)
        assert spec is not None
        if undone:
            spec = replace(spec, outputs=spec.inputs, reference=lambda **inputs: inputs)
            outputs, directions = callee.inputs, (False, True)  # type: ignore[assignment]
        ports = Ports(callee.name, callee.qubits, callee.inputs, outputs)
        if isinstance(callee, Block) and isinstance(callee.flat, BlockOracle):
            return Claim(Caller(callee.flat, constant, self.runners, True, directions), ports, spec)
        parts = [self.runners.lowering.leaf(callee, back, constant) for back in directions]
        return Claim(joined(parts) if undone else parts[0], ports, spec)
