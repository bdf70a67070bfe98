"""Proofs that a claim's formula is false everywhere. Each way gives a proof, or a suspect."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._verify import limits
from vqo._verify.engines.blocks.callers import Caller
from vqo._verify.engines.blocks.on_bits import execute_caller
from vqo._verify.engines.gates.code import encode
from vqo._verify.engines.symbolic.arithmetic import Arithmetic
from vqo._verify.engines.symbolic.blast import blast
from vqo._verify.engines.symbolic.diagrams import first_case
from vqo._verify.engines.symbolic.exhaustive import Enumeration, inputs_of
from vqo._verify.engines.symbolic.logic import FALSE, TRUE, Bit, Logic
from vqo._verify.engines.symbolic.low_degree import degree_bound, sparse_search
from vqo._verify.engines.symbolic.paths import execute_gates
from vqo._verify.engines.symbolic.programs import execute_program
from vqo._verify.engines.symbolic.smt import solve
from vqo._verify.engines.symbolic.trace import Trace
from vqo._verify.inputs.batches import printable_size, true_trace
from vqo._verify.kernel.grant import granted
from vqo._verify.kernel.miter import Bits, Execute, Miter, Suspect
from vqo.circuit import Circuit

Finding = tuple[str, Verdict | Suspect]  # with the name of the way that found it

RESTS_ON = ("symbolic execution", "the traced reference")


class Formula:
    """Raises OutOfReachError if the claim has none, and TimeoutError past `deadline`.

    With `algebraic`, sums are multiplied out as polynomials, in which more identities show.
    """

    def __init__(
        self, claim: Claim[Any], deadline: float, logic: Logic, algebraic: bool = False
    ) -> None:
        assert not claim.ports.dirty
        self.claim, self._deadline, self.caveats = claim, deadline, tuple[str, ...]()
        execute: Execute = partial(execute_program, claim.subject)
        if isinstance(claim.subject, Circuit):
            code = encode(claim.subject, claim.ports)
            execute, self.caveats = partial(execute_gates, code, deadline), code.caveats
        elif isinstance(claim.subject, Caller):
            execute = partial(execute_caller, claim.subject, deadline)
        self.trace: Trace = true_trace(claim.spec)
        self.logic, self._arithmetic = logic, Arithmetic(logic, algebraic)
        self.miter = Miter(claim, execute, self._arithmetic)

    @cached_property
    def faults(self) -> Bits:
        return self.miter.faults(self._expected())

    @cached_property
    def wrong(self) -> Bit:
        return self.logic.both(self.logic.any_of(self.faults), self.logic.domain)

    @cached_property
    def nodes(self) -> list[int]:
        return self.logic.cone([self.wrong])

    @property
    def port_bits(self) -> int:
        spec = self.claim.spec
        return sum(spec.inputs.values()) + sum(spec.outputs.values())

    @property
    def can_enumerate(self) -> bool:
        return len(inputs_of(self.logic, self.nodes)) <= limits.ENUMERATED_BITS

    @cached_property
    def enumeration(self) -> Enumeration:
        return Enumeration(self.logic, self.wrong)

    def output(self, port: str) -> Bits:
        return self.miter.on(self.claim.ports.outputs[port], self.claim.spec.outputs[port])

    def by_normal_form(self, method: str = "Boolean normal form") -> Finding | None:
        return self._finding(method, None) if self.wrong == FALSE else None

    def by_low_degree(self) -> Finding | None:
        """None if the degree is too high."""
        logic, faults = self.logic, self.faults
        variables = inputs_of(logic, logic.cone(faults))
        if logic.domain != TRUE or not (degree := degree_bound(logic, faults, len(variables))):
            return None
        ones = sparse_search(logic, faults, variables, degree)
        return self._finding("evaluation of a polynomial of low degree", ones)

    def by_diagrams(self, patient: bool = False) -> Finding:
        """Within as many nodes as a few carry chains take, or if patient their square."""
        nodes = limits.DIAGRAM_NODES_PER_BIT * self.port_bits
        if patient:
            nodes += limits.DIAGRAM_NODES_PER_PAIR * self.port_bits**2
        nodes = min(nodes, limits.FORMULA_DIAGRAM_NODES)
        ones = first_case(self.logic, self.wrong, nodes, self._deadline)
        return self._finding("decision diagrams", ones, "OxiDD")

    def by_enumeration(self) -> Finding:
        ones = self.enumeration.search(self._deadline)
        return self._finding("exhaustive bit-sliced evaluation", ones)

    def by_solver(self, polls: float) -> Finding:
        ones = solve(self.logic, self.logic.domain, self.faults, self._deadline, polls)
        return self._finding("SMT", ones, "Bitwuzla")

    def _expected(self) -> dict[str, Bits]:
        return blast(self.trace, self._arithmetic, self.miter.inputs, self.claim.spec.outputs)

    def _finding(self, method: str, ones: set[int] | None, *solvers: str) -> Finding:
        if ones is not None:
            return method, self.miter.suspect(ones, set(self.nodes))
        passed = Verdict("pass", method, printable_size(self.claim.spec), caveats=self.caveats)
        return method, granted(passed, self.claim, [*RESTS_ON, *solvers])
