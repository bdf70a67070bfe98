"""A graph of two-input Boolean gates, in which functions of one normal form are one node.

A node's normal form is the set of atoms whose XOR it is; an atom is an input or a product. The
products f·g, f·(f^g) and g·(f^g) differ only by XORs, so they share an atom. An uncomputed wire
then returns to its old node, and every way of writing a carry gives the same one.

Normal forms are never written out, since those of a wide product would fill gigabytes. Each atom
has a random mark, and a node has the XOR of its atoms' marks. A mark only suggests an equal node:
the two are merged after their definitions have been expanded until they cancel.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from enum import IntEnum
from functools import reduce
from operator import and_, or_, xor
from random import Random

Bit = int  # twice a node's number, plus 1 for its negation
FALSE, TRUE = 0, 1

_SAMPLES = 128
_MARK_BITS = 60
_FEW_PARTS = 16  # more are quicker to XOR as sets


class OutOfReachError(Exception):
    """A method does not cover something, or it is past a limit. The message says what."""


class TooLargeError(OutOfReachError):
    """A formula is past its limit of memory."""


class Op(IntEnum):
    """Each gives 0 on zeros, so every node is 0 when every input is."""

    XOR = 0
    AND = 1
    AND_NOT = 2  # the first operand and not the second
    OR = 3
    LEAF = 4  # an input, or node 0, which is FALSE


# As plain numbers, which are quicker to reach, and whose tuples the garbage collector leaves alone.
_XOR, _AND, _AND_NOT, _OR, _LEAF = map(int, Op)

ON_SAMPLES: dict[int, Callable[[int, int], int]] = {
    Op.XOR: xor,
    Op.AND: and_,
    Op.AND_NOT: lambda a, b: a & ~b,
    Op.OR: or_,
}


class Logic:
    def __init__(self, max_nodes: int = 1 << 20) -> None:
        self.gates = [(_LEAF, 0, 0)]  # an Op and its operands, which are earlier nodes
        self.atoms: list[int] = []  # the inputs, and the first node of each kind of product
        self.domain = TRUE  # holds on the inputs that matter
        self._samples, self._random = [0], Random(0)
        self._max_nodes = max_nodes
        self._marks, self._node_of = [0], {0: 0}
        self._atom_of: dict[int, int] = {}  # by the marks of the factors
        # Earlier nodes whose XOR a node is, where its gate does not say so.
        self._parts: dict[int, tuple[int, ...]] = {}

    def new_input(self) -> Bit:
        return self._new_atom((_LEAF, 0, 0)) << 1

    def xor(self, a: Bit, b: Bit) -> Bit:
        if a <= TRUE or b <= TRUE:
            return a ^ b
        f, g = (a >> 1, b >> 1) if a < b else (b >> 1, a >> 1)
        mark = self._marks[f] ^ self._marks[g]
        node = self._node_of.get(mark)
        if node is None or not self._is_xor(node, f, g):
            node = self._new_node((_XOR, f, g), mark)
        return node << 1 | (a ^ b) & 1

    def both(self, a: Bit, b: Bit) -> Bit:
        if a <= TRUE or b <= TRUE:
            return a * b
        if a >> 1 == b >> 1:
            return a if a == b else FALSE
        if a & 1:
            a, b = b, a
        f, g = a >> 1, b >> 1
        gate = (_OR if a & 1 else _AND_NOT if b & 1 else _AND), f, g
        marks = self._marks
        least, middle, _ = sorted((marks[f], marks[g], marks[f] ^ marks[g]))
        kind = least << _MARK_BITS | middle
        node = self._atom_of.get(kind)
        if node is not None and self.gates[node] != gate:
            node = self._product_beside(node, gate)
        if node is None:
            node = self._atom_of[kind] = self._new_atom(gate)
        return node << 1 | a & 1

    def either(self, a: Bit, b: Bit) -> Bit:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def all_of(self, bits: Iterable[Bit]) -> Bit:
        return reduce(self.both, bits, TRUE)

    def any_of(self, bits: Iterable[Bit]) -> Bit:
        return reduce(self.either, bits, FALSE)

    def choose(self, condition: Bit, then: Bit, otherwise: Bit) -> Bit:
        return self.xor(otherwise, self.both(condition, self.xor(then, otherwise)))

    def full_adder(self, a: Bit, b: Bit, c: Bit) -> tuple[Bit, Bit]:
        """The sum and the carry."""
        a, b, c = sorted((a, b, c))
        differ = self.xor(b, c)
        if a <= TRUE:
            return differ ^ a, self.either(b, c) if a else self.both(b, c)
        return self.xor(differ, a), self.choose(differ, a, b)

    def cone(self, bits: Iterable[Bit], cut: Collection[int] = ()) -> list[int]:
        """The nodes that `bits` depend on, operands first, from node 0. It ends at the `cut`."""
        needed = bytearray(len(self.gates))
        needed[0] = True
        for bit in bits:
            needed[bit >> 1] = True
        nodes = []
        for node in reversed(range(len(self.gates))):
            if needed[node]:
                if node not in cut:
                    _, a, b = self.gates[node]
                    needed[a] = needed[b] = True
                nodes.append(node)
        return nodes[::-1]

    def is_often_set(self, bit: Bit) -> bool:
        """Whether one of some random inputs of the domain sets it."""
        values = self.samples()
        first, second = (values[each >> 1] ^ -(each & 1) for each in (bit, self.domain))
        return bool(first & second)

    def samples(self) -> Sequence[int]:
        """Per node, its value on some random inputs."""
        values = self._samples
        for op, a, b in self.gates[len(values) :]:
            is_input = op == Op.LEAF
            values.append(
                self._random.getrandbits(_SAMPLES)
                if is_input
                else ON_SAMPLES[op](values[a], values[b])
            )
        return values

    def with_zeros(self, bits: Sequence[Bit], inputs: Collection[Bit]) -> list[Bit]:
        """What `bits` are when these inputs are 0."""
        new: dict[int, Bit] = {}
        for node in self.cone(bits):
            op, a, b = self.gates[node]
            if op == Op.LEAF:
                new[node] = FALSE if node << 1 in inputs else node << 1
            else:
                new[node] = self._gate(op, new[a], new[b])
        return [new[bit >> 1] ^ bit & 1 for bit in bits]

    def absorbed(self, bits: Sequence[Bit], cut: Collection[int]) -> list[Bit]:
        """The same functions, with each f·(f·g) above the `cut` written as f·g."""
        new: dict[int, Bit] = {}
        for node in self.cone(bits, cut):
            op, a, b = self.gates[node]
            older, newer = sorted((a, b))
            if op == Op.LEAF or node in cut:
                new[node] = node << 1
            elif op == self.gates[newer][0] == Op.AND and older in self.gates[newer][1:]:
                new[node] = new[newer]
            else:
                new[node] = self._gate(op, new[a], new[b])
        return [new[bit >> 1] ^ bit & 1 for bit in bits]

    def _gate(self, op: int, a: Bit, b: Bit) -> Bit:
        gate = self.xor if op == Op.XOR else self.either if op == Op.OR else self.both
        return gate(a, b ^ (op == Op.AND_NOT))

    def forget_products(self) -> None:
        """Later products get nodes of their own."""
        self._atom_of.clear()

    def factors(self, atom: int) -> tuple[Bit, Bit, Bit] | None:
        """Two bits, and the atom or its negation, which is their product. None for an input."""
        op, f, g = self.gates[atom]
        if op == _LEAF:
            return None
        is_or = op == _OR
        return f << 1 | is_or, g << 1 | (op != _AND), atom << 1 | is_or

    def newest(self, bit: Bit) -> int:
        """The last atom of a bit's normal form, or 0 for a constant."""
        node = bit >> 1
        nodes = [node]
        atom = self.expand(nodes)
        if atom != node:
            self._parts[node] = tuple(nodes)  # so that no later expansion walks this way again
        return atom

    def atoms_of(self, *bits: Bit) -> Iterator[int]:
        """The normal form of the bits' XOR, from the newest atom back."""
        nodes = toggle([], sorted(bit >> 1 for bit in bits))
        while self.expand(nodes):
            yield nodes.pop()

    def expand(self, nodes: list[int]) -> int:
        """Rewrites an XOR of ascending nodes until the last is an atom. Returns that, or 0."""
        while nodes:
            node = nodes[-1]
            parts = self._parts.get(node)
            if parts is None:
                gate = self.gates[node]
                if gate[0] != _XOR:
                    return node
                parts = gate[1:]
            del nodes[-1]
            if len(parts) > _FEW_PARTS and 4 * len(parts) > len(nodes):
                nodes[:] = sorted({*nodes} ^ {*parts})
            else:
                toggle(nodes, parts)
        return 0

    def guess_xor(self, *bits: Bit) -> Bit | None:
        """The bit that is most likely their XOR, if there is such a node yet. For searches only."""
        mark = negation = 0
        for bit in bits:
            mark ^= self._marks[bit >> 1]
            negation ^= bit & 1
        node = self._node_of.get(mark)
        return None if node is None else node << 1 | negation

    def _is_xor(self, node: int, f: int, g: int) -> bool:
        """Whether the node is f ^ g, for f ≤ g."""
        if f == g:
            return not node
        gates = self.gates
        if gates[node] == (_XOR, f, g) or gates[g] in ((_XOR, f, node), (_XOR, node, f)):
            return True
        return not self.expand(toggle([f, g], (node,)))

    def _product_beside(self, atom: int, gate: tuple[int, int, int]) -> int | None:
        """The gate's node, as the atom XOR some factors. None if their marks agreed by chance."""
        first = self.gates[atom]
        parts = [atom]
        for op, f, g in (first, gate):
            if op != _AND:
                toggle(parts, (f, g) if op == _OR else (f,))
        if others := {*first[1:]} ^ {*gate[1:]}:
            shared = {*first[1:]} & {*gate[1:]}
            if not shared or self.expand(sorted(others | shared)):
                return None
            toggle(parts, shared)  # f·(f ^ g) is f·g ^ f
        mark = reduce(xor, (self._marks[part] for part in parts))
        node = self._node_of.get(mark)
        if node is None or self.expand(toggle([*parts], (node,))):
            node = self._new_node(gate, mark)
            self._parts[node] = tuple(parts)
        return node

    def _new_atom(self, gate: tuple[int, int, int]) -> int:
        node = self._new_node(gate, self._random.getrandbits(_MARK_BITS))
        self.atoms.append(node)
        return node

    def _new_node(self, gate: tuple[int, int, int], mark: int) -> int:
        node = len(self.gates)
        if node > self._max_nodes:
            raise TooLargeError(f"its formula has more than {self._max_nodes:,} gates")
        self.gates.append(gate)
        self._marks.append(mark)
        self._node_of[mark] = node
        return node


def toggle(nodes: list[int], others: Iterable[int]) -> list[int]:
    """XORs more nodes into an ascending list, in place."""
    for other in others:
        place = bisect_left(nodes, other)
        if place < len(nodes) and nodes[place] == other:
            del nodes[place]
        else:
            nodes.insert(place, other)
    return nodes
