"""What a block's outline can ask of a proof."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol


class Reasoning(Protocol):
    """A run of a block on all its inputs at once. Its numbers are symbols, so no `if` may ask them.

    A lemma sees the facts that speak only of the names in its goal and in `using`. For each product
    in `using`, it also knows the sign from those of the two factors.
    """

    def after(self, block: str, /, **inputs: int) -> dict[str, int]:
        """Runs through the next call of that name, and gives the ports that it leaves.

        If that call runs backwards and undoes no earlier one, `inputs` may say what it leaves.
        """

    def holds(self, using: Sequence[int] = (), /, **ports: int) -> None:
        """Shows that the last call left the bits of these numbers, and goes on with the numbers."""

    def name(self, number: int) -> int:
        """The same number, as one unknown. Only a lemma that sees its parts can look inside."""

    def show(self, *facts: int, using: Sequence[int] = ()) -> None:
        """Proves each fact in turn, and keeps it. `a % m == 0` is a congruence."""

    def take_for_prime(self, number: int) -> None:
        """Proves that it is prime, and lets lemmas use that."""
