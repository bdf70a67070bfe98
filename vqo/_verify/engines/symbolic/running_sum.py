"""Decision diagrams that ask the bits of a running sum, beside the inputs.

A product has no small diagram in its inputs. But what a multiplier holds between two rows is a
simple function of the sum so far, and the sum before a row is the sum after it less that row. So
after each row, every diagram that is still needed is rewritten in the bits of the new sum. The
result is its image: a diagram that has the same value on every real input.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from vqo._verify.engines.symbolic.diagrams import Diagrams
from vqo._verify.engines.symbolic.logic import Bit, Logic


class RunningSum(Diagrams):
    """`total` has the diagrams of the sum's bits, which start at 0.

    Numbers below 0 in the `order` are slots: variables that can stand for those bits.
    """

    def __init__(
        self, logic: Logic, order: Sequence[int], nodes: int, deadline: float, width: int
    ) -> None:
        assert all(node < 0 or not logic.factors(node) for node in order)
        super().__init__(logic, order, nodes, deadline)
        self.total = [self.manager.false()] * width
        self._slots: dict[int, int] = {}  # of the places that were not 0 at the last rewriting
        self._added: list[list[Any]] = []  # since then

    def add(self, number: Sequence[Bit]) -> None:
        in_inputs_alone: dict[int, Any] = {}  # so that it means the same after a rewriting
        self._added.append([self._built(bit, in_inputs_alone) for bit in number])
        with self._within_limit():
            self.total = self._sum(self.total, self._added[-1])

    def rewrite(self, slots: Sequence[int], kept: Iterable[int]) -> None:
        """From now on, each place of the sum is asked in its slot. Only `kept` nodes stay known."""
        assert len(set(slots)) == len(slots) == len(self.total) and max(slots) < 0
        zero, old = self.manager.false(), {node: self.of(node << 1) for node in kept}
        new_slots = {place: slots[place] for place, bit in enumerate(self.total) if bit != zero}
        with self._within_limit():
            total = [zero] * len(slots)
            for place, slot in new_slots.items():
                total[place] = self._variable(slot)
            images = {bit: bit for bit in (self._variable(n) for n in self.variable_of if n > 0)}
            images |= zip(self.total, total, strict=True)
            plain = self._restart(images)
            new = {node: self.of(node << 1) for node in old if node in plain}
            if others := {node: diagram for node, diagram in old.items() if node not in plain}:
                given = images | {old[node]: diagram for node, diagram in new.items()}
                images = self._images(others.values(), given, self._substitution(total))
        self._known = new | {node: images[diagram] for node, diagram in others.items()}
        self.total, self._slots, self._added = total, new_slots, []
        self.manager.gc()

    def _restart(self, images: dict[Any, Any]) -> set[int]:
        """Keeps only nodes that have images. Returns them, and the gates on top of them.

        Those gates may be the next row's. One of them may equal a new top bit only because that
        carry says something of the inputs, so it is not taken for that bit again.
        """
        old, self._known, plain, taken = self._known, {}, set[int](), set[Any]()
        old_top = max(self._slots, default=len(self.total))
        tops = {*self.total[old_top + 1 :]} - {self.manager.false()}
        for node in sorted(node for node in old if node > 0):
            diagram, is_on_top = old[node], plain.issuperset(self._logic.gates[node][1:])
            if diagram in images and not (is_on_top and diagram in taken):
                self._known[node] = images[diagram]
                taken |= tops & {diagram}
            elif not is_on_top:
                continue
            plain.add(node)
        return plain

    def _substitution(self, total: list[Any]) -> Any:
        """Of the sum at the last rewriting."""
        for number in self._added:
            total = self._sum(total, number, subtracts=True)
        pairs = [(self.variable_of[slot], total[place]) for place, slot in self._slots.items()]
        return self.manager.false().make_substitution(pairs)

    def _images(self, diagrams: Iterable[Any], given: dict[Any, Any], back: Any) -> dict[Any, Any]:
        """The diagrams in the new sum. An XOR of them that is `given` has just that image.

        The substitution alone would do, but for a new top bit: its image is the slot's variable
        only for sums that can occur, and so would never lose the row that it came from.
        """
        zero, images = self.manager.false(), {}
        basis: dict[frozenset[int], tuple[Any, Any]] = {}  # by the first case that sets each
        for diagram in [*given, *diagrams]:
            rest, image = diagram, zero
            while (ones := self.first_case(rest)) is not None:
                if (case := frozenset(ones)) not in basis:
                    new = given[diagram] ^ image if diagram in given else rest.substitute(back)
                    basis[case] = rest, new
                rest, image = rest ^ basis[case][0], image ^ basis[case][1]
            images[diagram] = image
        return images

    def _sum(self, first: list[Any], second: list[Any], subtracts: bool = False) -> list[Any]:
        total, carry = [], self.manager.false()
        for a, b in zip(first, second, strict=True):
            differ = a ^ b
            total.append(differ ^ carry)
            carry = differ.ite(b, carry) if subtracts else differ.ite(carry, b)
        return total
