"""How hard to try, and what the methods of the ladder share while they work on one claim."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from vqo._claims.verdict import Verdict
from vqo._errors import InputError
from vqo._verify.kernel.miter import Miter
from vqo._verify.kernel.trial import Trial
from vqo._verify.limits import Limit

AnyClaim = TypeVar("AnyClaim")


@dataclass(frozen=True)
class Effort:
    """`cases` inputs are tested first, and before those any `suspects`.

    A "cheap" proof has a fixed number of steps, so it ends alike on every machine. A "required"
    one may take `seconds`, and without it the verdict is unknown; a "wanted" one may take as
    long, but without it the test's verdict stands.
    """

    cases: int = 1000
    seed: int = 0
    proof: Literal["never", "cheap", "wanted", "required"] = "cheap"
    seconds: float = 120
    shrinks: bool = True  # a failing input, and looks for a hint
    suspects: tuple[dict[str, int], ...] = ()

    def __post_init__(self) -> None:
        if not self.seconds > 0:
            raise InputError(f"the time limit must be above 0 seconds, not {self.seconds}")

    @property
    def is_patient(self) -> bool:
        return self.proof in ("wanted", "required")

    def allows(self, limit: Limit) -> int:
        return limit.patient if self.is_patient else limit.cheap


@dataclass(eq=False)
class Attempt(Generic[AnyClaim]):
    """`verify` is the ladder itself, for a method that reduces the claim to others."""

    claim: AnyClaim
    effort: Effort
    verify: Callable[[Any, Effort], Verdict]
    verdicts: list[Verdict] = field(default_factory=list)  # of the methods so far
    # Set by a method that saw a fault which it could not confirm. No test then counts as a pass.
    is_disputed: bool = False
    has_sought_rare_gates: bool = False
    miter: Miter | None = None  # of a method that has run the claim on symbols

    @cached_property
    def trial(self) -> Trial:
        claim: Any = self.claim
        return Trial(claim)

    @cached_property
    def deadline(self) -> float:
        """By time.monotonic, from when it is first asked for. A cheap proof has no clock."""
        return time.monotonic() + self.effort.seconds if self.effort.is_patient else math.inf

    @property
    def seconds_left(self) -> float:
        """Raises TimeoutError if there are none."""
        seconds = min(self.deadline - time.monotonic(), self.effort.seconds)
        if seconds <= 0:
            raise TimeoutError
        return seconds


def undecided(reason: str = "", method: str = "none") -> Verdict:
    return Verdict("unknown", method, reason=reason)
