"""A caller is right if, on its callees' specs, each output has the bits that its reference gives.

An outline only chooses the steps. The engine checks each, so a wrong outline can only fail.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable
from pathlib import Path

from vqo._claims.claim import Claim
from vqo._claims.verdict import Verdict
from vqo._verify.engines.blocks.callers import Caller
from vqo._verify.engines.outlines.following import Following
from vqo._verify.engines.outlines.knowledge import Knowledge
from vqo._verify.engines.outlines.machine import Machine
from vqo._verify.engines.outlines.reading import Numbers, Reader
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.kernel.grant import granted
from vqo.forms._branches import NotAFormError
from vqo.oqasm._composition import Wires

OUTLINE_FAILS = "its outline fails"

_TRUSTED = ["polynomials over the integers", "the traced reference", "Z3"]


def by_outline(
    claim: Claim[Caller], outline: Callable[..., None] | None, undone: bool, deadline: float
) -> Verdict:
    """With `undone`, the caller must also give its inputs back when it then runs backwards."""
    spec, ports, knowledge = claim.spec, claim.ports, Knowledge(deadline)
    assert not ports.dirty and ports.phase is None
    reader = Reader(knowledge)
    machine = Machine(claim.subject, knowledge, reader)
    ends = {port: (spec.range_of(port)[0], spec.range_of(port)[-1]) for port in spec.inputs}
    inputs = {port: knowledge.quantities.named(*sorted(ends[port])) for port in ends}
    for condition in reader.conditions(spec, inputs):
        knowledge.assume(condition)
    results = reader.results(spec.reference, inputs, spec.outputs)

    def require(wires: Wires, numbers: Numbers, widths: dict[str, int], how: str) -> None:
        machine.run()
        for port, number in numbers.items():
            if len(wires.get(port, ())) != widths[port] or not machine.holds(wires[port], number):
                raise OutOfReachError(f"{how}{port} may end wrong")
        if not machine.are_zero(claim.subject.flat.wires_outside(wires)):
            raise OutOfReachError(f"{how}an ancilla may not end at 0")

    for port, wires in ports.inputs.items():
        machine.write(tuple(wires), inputs[port])
    machine.start(inverted=False)
    if outline:
        _follow(lambda: outline(Following(machine, knowledge, reader), **reader.symbols(inputs)))
    require(ports.outputs, results, dict(spec.outputs), "")
    if undone:
        machine.start(inverted=True)
        require(ports.inputs, inputs, dict(spec.inputs), "backwards, ")
    verdict = Verdict("pass", "calls on their specs, by lemmas on integers", scope="composed")
    return granted(verdict, claim, [*_TRUSTED, "FLINT"] if knowledge.primes else _TRUSTED)


def _follow(outline: Callable[[], None]) -> None:
    """An obstacle is given the line of the outline that met it."""
    try:
        outline()
    except (TimeoutError, MemoryError):
        raise
    except Exception as error:
        frames = traceback.walk_tb(error.__traceback__)
        own = [f for f in frames if not f[0].f_globals.get("__name__", "").startswith("vqo.")]
        place = f" at {Path(own[-1][0].f_code.co_filename).name}:{own[-1][1]}" if own else ""
        cause = str(error) if isinstance(error, OutOfReachError) else repr(error)
        if isinstance(error, NotAFormError):
            cause = "it needs the value of a symbol, as an `if`, `and` or `abs` does"
        raise OutOfReachError(f"{OUTLINE_FAILS}{place}: {cause}") from None
