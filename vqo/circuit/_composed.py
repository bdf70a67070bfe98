"""The counts of a Block, from those of its parts."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vqo.circuit._block import Block, Call, acting_steps, callees_first
from vqo.circuit._circuit import UNUSED, Circuit
from vqo.circuit._compiled import fastest
from vqo.circuit._costs import ComposedCounts
from vqo.circuit._walk import CLOSES_IN_RUN, OPENS_IN_RUN, TOUCHED, USED, Profile, Totals

Profiler = Callable[[Circuit], Profile]
_DEPTHS = ("depth", "t_depth", "toffoli_depth")
_GATES_PER_PART = 4  # joining a part takes about as long as walking so many gates


@dataclass(frozen=True)
class Share:
    """What all calls of the blocks of one name cost. The `own_` figures leave out named callees.

    A run of one-qubit gates that a call continues is counted in the callee and taken off the
    caller, so the `own_gates` of all shares add up to the whole, and one may be negative.
    """

    name: str
    calls: int
    toffoli: int
    gates: int
    own_toffoli: int
    own_gates: int


def composed_counts(root: Block, profiler: Profiler) -> ComposedCounts:
    found = profiles(root, profiler)
    loose = ("gates", "cx") if any(block.at_most for block in found) else ()
    totals, depths = (
        found[root].totals._asdict(),
        dict(zip(_DEPTHS, found[root].depths, strict=True)),
    )
    return ComposedCounts(
        qubits=root.qubits - root._helpers,
        **totals,
        **depths,
        added_ancillas=root._helpers,
        upper_bounds=(*loose, *_DEPTHS),
    )


def calls_of_each(root: Block) -> dict[Block, int]:
    """How often each distinct block runs, callers first."""
    calls = dict.fromkeys(reversed(callees_first(root)), 0) | {root: 1}
    for block in calls:
        for step in acting_steps(block):
            if isinstance(step, Call):
                calls[step.block] += calls[block] * step.times
    return calls


def circuits_in(root: Block) -> Iterator[tuple[Circuit, int]]:
    """Each list of gates, and how often it runs."""
    for block, calls in calls_of_each(root).items():
        yield from ((step, calls) for step in acting_steps(block) if isinstance(step, Circuit))


def shares(root: Block, profiler: Profiler) -> list[Share]:
    found = profiles(root, profiler)
    # Per block, the calls of named blocks that it makes itself or through nameless ones.
    named: dict[Block, Counter[Block]] = {}
    for block in found:
        named[block] = Counter()
        for step in acting_steps(block):
            if isinstance(step, Call):
                inner = {step.block: 1} if step.block.name else named[step.block]
                named[block].update({callee: n * step.times for callee, n in inner.items()})
    rows: dict[str, Counter[str]] = {}
    for block, calls in calls_of_each(root).items():
        if not block.name and block is not root:
            continue
        row = rows.setdefault(block.name, Counter())
        row["calls"] += calls
        for cost in ("toffoli", "gates"):
            whole = getattr(found[block].totals, cost)
            parts = [(b.name, n * getattr(found[b].totals, cost)) for b, n in named[block].items()]
            row[cost] += calls * (whole - sum(part for name, part in parts if name == block.name))
            row[f"own_{cost}"] += calls * (whole - sum(part for _, part in parts))
    return [Share(name, **row) for name, row in rows.items()]


def profiles(root: Block, profiler: Profiler) -> dict[Block, Profile]:
    found: dict[Block, Profile] = {}
    for block in callees_first(root):
        parts = [
            _Part(found[step.block], step.qubits, step.times, bool(step.bits or step.condition))
            if isinstance(step, Call)
            else _narrowed(step, profiler)
            for step in acting_steps(block)
        ]
        found[block] = _joined(block.qubits, parts)
    return found


class _Part(NamedTuple):
    profile: Profile
    qubits: Sequence[int]
    times: int
    has_bits: bool


def _narrowed(circuit: Circuit, profiler: Profiler) -> _Part:
    """The gates on just the qubits that they use, so that a few in a wide block cost little."""
    if len(circuit) < circuit.qubits and circuit._table.spans is None:
        table = replace(circuit._table, rows=circuit._table.rows.copy())
        used = np.unique(table.operands[table.operands != UNUSED])
        table.operands[:] = np.where(
            table.operands == UNUSED, UNUSED, np.searchsorted(used, table.operands)
        )
        circuit = Circuit(len(used), table, circuit.bits)
    else:
        used = np.arange(circuit.qubits)
    return _Part(profiler(circuit), used.tolist(), 1, circuit.bits > 0)


def _joined(qubits: int, parts: list[_Part]) -> Profile:
    """A part starts when all the qubits that it touches are free, and keeps them to its end.

    All classical bits are taken as one wire. Both make the depths upper bounds.
    """
    if not parts:
        return Profile(Totals(*[0] * len(Totals._fields)), (0, 0, 0), np.zeros(qubits, np.uint8))
    distinct = {id(part.profile): part.profile for part in parts}
    rounds: Counter[int] = Counter()
    repeats: Counter[int] = Counter()
    for part in parts:
        rounds[id(part.profile)] += part.times
        repeats[id(part.profile)] += part.times - 1
    totals = Totals(
        *(
            sum(rounds[key] * profile.totals[i] for key, profile in distinct.items())
            for i in range(len(Totals._fields))
        )
    )
    both = OPENS_IN_RUN | CLOSES_IN_RUN
    merged = sum(
        n * int(np.count_nonzero(distinct[key].edges & both == both))
        for key, n in repeats.items()
        if n
    )
    starts = np.cumsum([0, *(len(profile.edges) for profile in distinct.values())]).tolist()
    start_of = dict(zip(distinct, starts, strict=False))
    layout = [(start_of[id(part.profile)], len(part.qubits), part.has_bits) for part in parts]
    # Compiled code cannot hold integers past 2^63, and the same function runs on Python's.
    is_small = sum(rounds[key] * max(1, *p.depths) for key, p in distinct.items()) < 1 << 63
    kind = np.int64 if is_small else object
    levels, edges = np.zeros((3, qubits + 1), kind), np.zeros(qubits, np.uint8)
    chain = fastest(_chain, _GATES_PER_PART * len(parts)) if is_small else _chain
    merged += chain(
        np.array(layout, np.int64),
        np.fromiter(itertools.chain.from_iterable(part.qubits for part in parts), np.int32),
        np.concatenate([profile.edges for profile in distinct.values()]),
        np.array([p.profile.depths for p in parts], kind)
        * np.array([[p.times] for p in parts], kind),
        levels,
        edges,
    )
    depths = tuple(int(level.max()) for level in levels)
    return Profile(totals._replace(gates=totals.gates - merged), depths, edges)


def _chain(
    layout: NDArray[np.int64],
    wires: NDArray[np.int32],
    part_edges: NDArray[np.uint8],
    depths: NDArray[np.int64],
    levels: NDArray[np.int64],
    edges: NDArray[np.uint8],
) -> int:
    """Fills `levels` and `edges`, and returns how many runs continue from one part to the next."""
    merged = first = 0
    for part in range(len(layout)):
        start, width, has_bits = layout[part, 0], layout[part, 1], layout[part, 2]
        own_edges = part_edges[start : start + width]
        used, edge = wires[first : first + width][own_edges != 0], own_edges[own_edges != 0]
        for k in range(3):
            row = levels[k]
            level = row[used].max() if len(used) else 0
            if has_bits:
                level = max(level, row[-1])
                row[-1] = level + depths[part, k]
            row[used] = level + depths[part, k]
        before, is_touched = edges[used], edge & TOUCHED != 0
        merged += int(np.count_nonzero((edge & OPENS_IN_RUN != 0) & (before & CLOSES_IN_RUN != 0)))
        opening = np.where(before & TOUCHED != 0, before, edge) & OPENS_IN_RUN
        after = USED | TOUCHED | opening | edge & CLOSES_IN_RUN
        edges[used] = np.where(is_touched, after, before | edge)
        first += width
    return merged
