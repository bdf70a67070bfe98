"""Phases as sums of angles on parities, and the algebra that makes them cancel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import combinations

from vqo._check.symbolic.logic import FALSE, Bit, Logic, OutOfReachError

# A product of a basis's elements, as their numbers in ascending order, and its angle.
Expansion = dict[tuple[int, ...], int]

_MAX_PRODUCTS = 1 << 12
_MAX_DEGREE = 4


class Span:
    """A basis, chosen among the bits that are offered, of all their XORs."""

    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self.basis: list[Bit] = []
        self._rows: dict[int, tuple[int, int]] = {}  # by leading atom: a form, and its coordinates

    def coordinates(self, bit: Bit) -> int:
        """The basis elements whose XOR is the bit's node, as a mask. Adds it if it is new."""
        form, mask = self._logic.form(bit), 0
        while form and (row := self._rows.get(form.bit_length())):
            form, mask = form ^ row[0], mask ^ row[1]
        if not form:
            return mask
        self._rows[form.bit_length()] = form, mask | 1 << len(self.basis)
        self.basis.append(bit & ~1)
        return 1 << len(self.basis) - 1


def members(mask: int) -> list[int]:
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found


def expand(parities: Iterable[tuple[int, int]], turn: int) -> Expansion:
    """Angles on XORs of variables, as the one multilinear polynomial that equals them mod a turn.

    An XOR is the sum, over the subsets of its variables, of (−2)^(size − 1) times their product.
    """
    total: Expansion = defaultdict(int)
    for mask, angle in parities:
        variables, spent = members(mask), 0
        for size in range(1, len(variables) + 1):
            if angle % turn == 0:
                break
            for product in combinations(variables, size):
                total[product] += angle
                if (spent := spent + 1) > _MAX_PRODUCTS:
                    raise OutOfReachError("a fine rotation acts on the parity of too many bits")
            angle *= -2
    return {product: angle % turn for product, angle in total.items() if angle % turn}


class Phase:
    """A global phase, up to a constant: half a turn on `sign`, and less on each node of `angles`.

    Angles are whole numbers, of which `turn` make a turn.
    """

    def __init__(self, logic: Logic, turn: int) -> None:
        self._logic, self.turn = logic, turn
        self.angles: dict[Bit, int] = {}
        self.sign = FALSE

    def add(self, bit: Bit, angle: int) -> None:
        node = bit & ~1
        if node == FALSE:
            return
        total = self.angles.pop(node, 0) + (-angle if bit & 1 else angle)
        # Centred, so that a small negative angle brings no half turn with it.
        halves, rest = divmod(total + self.turn // 4 - 1, self.turn // 2)
        if rest := rest - self.turn // 4 + 1:
            self.angles[node] = rest
        if halves & 1:
            self.sign = self._logic.xor(self.sign, node)

    def terms(self) -> dict[Bit, int]:
        terms = dict(self.angles)
        if self.sign != FALSE:
            terms[self.sign] = terms.get(self.sign, 0) + self.turn // 2
        return terms

    def simplified(self) -> Mapping[Bit, int]:
        """Equal terms, and none if the relative phases of Toffolis cancel.

        From the newest atom back, the terms that hold it are rewritten in older ones.
        """
        logic = self._logic
        rest, stuck = Phase(logic, self.turn), Phase(logic, self.turn)
        rest.angles, rest.sign = dict(self.angles), self.sign
        by_atom: dict[int, set[Bit]] = defaultdict(set)
        for bit in rest.angles:
            by_atom[logic.form(bit).bit_length()].add(bit)
        for atom in range(len(logic.atoms), 0, -1):
            group = [(b, rest.angles.pop(b)) for b in sorted(by_atom[atom]) if b in rest.angles]
            if logic.form(rest.sign).bit_length() == atom:
                group.append((rest.sign, self.turn // 2))
                rest.sign = FALSE
            if not group:
                continue
            try:
                older = self._without(atom - 1, group)
            except OutOfReachError:
                for bit, angle in group:
                    stuck.add(bit, angle)
                if len(stuck.angles) > len(self.angles):
                    return self.terms()
                continue
            for bit, angle in older:
                rest.add(bit, angle)
                by_atom[logic.form(bit).bit_length()].add(bit & ~1)
        return stuck.terms()

    def _without(self, atom: int, group: list[tuple[Bit, int]]) -> list[tuple[Bit, int]]:
        """Terms whose newest atom is `atom`, as terms in older atoms."""
        logic, turn = self._logic, self.turn
        product = logic.atoms[atom]
        lead = product[2] if product else group[0][0]
        # θ·(lead ^ r) is θ·r + lead·θ·(1 − 2r).
        older = [(logic.xor(bit, lead), angle) for bit, angle in group]
        span = Span(logic)
        signed = [(bit, -angle if bit & 1 else angle) for bit, angle in older]
        change = expand([(span.coordinates(bit), -2 * angle) for bit, angle in signed], turn)
        if offset := sum(angle for _, angle in signed) % turn:
            change[()] = offset
        for variables, angle in change.items():
            size = len(variables) + 2
            if product is None or size > _MAX_DEGREE or angle % (1 << size - 1):
                raise OutOfReachError("the phase depends on the atom")
            # A product is the alternating sum of its factors' parities, over 2^(size − 1).
            factors = [*product[:2], *(span.basis[i] for i in variables)]
            share = (angle - turn if 2 * angle > turn else angle) >> size - 1
            for count in range(1, size + 1):
                for subset in combinations(factors, count):
                    older.append((reduce(logic.xor, subset), share if count % 2 else -share))
        return older
