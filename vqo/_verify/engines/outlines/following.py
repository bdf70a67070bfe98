"""What an outline is given. It can ask for any step, and each step is checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from vqo._verify.engines.outlines.knowledge import Knowledge
from vqo._verify.engines.outlines.machine import Machine
from vqo._verify.engines.outlines.reading import Reader
from vqo._verify.engines.symbolic.logic import OutOfReachError


class Following:
    """`vqo.oqasm.Reasoning` says what each method means."""

    def __init__(self, machine: Machine, knowledge: Knowledge, reader: Reader) -> None:
        self._machine, self._knowledge, self._reader = machine, knowledge, reader

    def after(self, block: str, /, **inputs: Any) -> dict[str, Any]:
        guesses = {port: self._reader.number(value) for port, value in inputs.items()}
        return self._reader.symbols(self._machine.run(block, guesses))

    def holds(self, using: Sequence[Any] = (), /, **ports: Any) -> None:
        hints = self._reader.hints(using)
        for port, value in ports.items():
            self._machine.restate(port, self._reader.number(value), hints)

    def name(self, number: Any) -> Any:
        return self._reader.symbol(self._knowledge.name(self._reader.number(number)))

    def show(self, *facts: Any, using: Sequence[Any] = ()) -> None:
        hints = self._reader.hints(using)
        for place, fact in enumerate(map(self._reader.statement, facts), 1):
            if not self._knowledge.shows(fact, hints):
                raise OutOfReachError(f"fact {place} may not hold")
            self._knowledge.assume(fact)

    def take_for_prime(self, number: int) -> None:
        self._knowledge.take_for_prime(number)
