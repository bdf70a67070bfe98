"""One pass over a flat circuit, which gives all its counts."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vqo.circuit._circuit import ARGUMENT, CONDITION, KIND, OPERANDS, UNUSED, Circuit
from vqo.circuit._classes import CLIFFORD, ROTATION, T_GATE, classify
from vqo.circuit._compiled import fastest
from vqo.circuit._gates import GATES, TOFFOLIS, Gate, Part
from vqo.circuit._global_phase import without_global_phase

# A P is one phase of its angle; a CP is three of half its angle.
_PHASES = {Gate.P: 1, Gate.CP: 3}


# What a circuit does to a qubit. One that is only measured or reset is USED but not TOUCHED.
USED, TOUCHED, OPENS_IN_RUN, CLOSES_IN_RUN = 1, 2, 4, 8

# From rotations' distances to a Clifford angle, to their weights.
Weigher = Callable[[NDArray[np.float64]], NDArray[np.int64]]


class Totals(NamedTuple):
    """The counts that add up, but for the runs of one-qubit gates that join."""

    gates: int
    cx: int
    toffoli: int
    t: int
    rotations: int
    resets: int
    measurements: int
    barriers: int


class Profile(NamedTuple):
    totals: Totals
    depths: tuple[int, ...]  # in gates, T gates and Toffolis
    edges: NDArray[np.uint8]  # per qubit


def profile(circuit: Circuit, rotation_weight: Weigher | None = None, t_weight: int = 1) -> Profile:
    """The weights are those in the T depth."""
    circuit = without_global_phase(circuit)
    classes, offsets = classify(circuit)
    prices = np.zeros(classes.shape, np.int64)
    if rotation_weight is not None:
        prices[:] = rotation_weight(offsets)
    edges, counted = np.zeros(circuit.qubits, np.uint8), np.zeros(len(Gate), np.int64)
    layers = np.zeros((3, circuit.qubits + circuit.bits + 1), np.int64)
    walk, tables = fastest(_walk, circuit._table.gates), (_PARTS, _IS_TOFFOLI, _HAS_BIT)
    found = [
        walk(rows, classes, prices, t_weight, *tables, layers, edges, counted)
        for rows in circuit._table.pieces()
    ]
    runs, cx, t, rotations = (int(sum(parts)) for parts in zip(*found, strict=True))
    kinds = counted.tolist()
    totals = Totals(
        gates=runs + cx,
        cx=cx,
        toffoli=sum(kinds[gate] for gate in TOFFOLIS),
        t=t,
        rotations=rotations,
        resets=kinds[Gate.RESET],
        measurements=kinds[Gate.MEASURE],
        barriers=kinds[Gate.BARRIER],
    )
    return Profile(totals, tuple(layers.max(axis=1).tolist()), edges)


def rotation_angles(circuit: Circuit) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """For each angle and its half: its distance from a Clifford angle, and its rotations."""
    circuit = without_global_phase(circuit)
    classes, offsets = classify(circuit)
    kinds, indices = circuit._table.kinds, circuit._table.arguments
    uses = [np.bincount(indices[kinds == gate], minlength=len(classes)) for gate in _PHASES]
    return offsets, np.stack(uses, axis=1) * tuple(_PHASES.values()) * (classes == ROTATION)


_OWN_ANGLE, _HALF_ANGLE = -1, -2


def _part_table() -> NDArray[np.int8]:
    """Per gate, its parts as (first operand, second operand or UNUSED, class); UNUSED ends them."""
    longest = max(len(record.definition) for record in GATES.values())
    table = np.full((len(Gate), longest, 3), UNUSED, dtype=np.int8)
    for gate, record in GATES.items():
        whole = (
            [Part(gate, tuple(range(record.arity)))] if record.is_unitary and record.arity else []
        )
        for row, (part, operands, share) in enumerate(record.definition or whole):
            if part in (Gate.X, Gate.H, Gate.CX):
                phase_class = CLIFFORD
            elif part != Gate.P:
                raise NotImplementedError(f"{part.name} has no cost")
            elif share is None:
                phase_class = _OWN_ANGLE
            elif record.has_angle:
                phase_class = _HALF_ANGLE
            else:
                phase_class = T_GATE if share.denominator == 8 else CLIFFORD
            table[gate, row] = (*(*operands, UNUSED)[:2], phase_class)
    return table


_PARTS = _part_table()
_IS_TOFFOLI = np.array([record.is_toffoli for record in GATES.values()])
_HAS_BIT = np.array([record.has_bit for record in GATES.values()])
_DEPTH, _T_DEPTH, _TOFFOLI_DEPTH = range(3)


def _walk(
    rows: NDArray[np.int32],
    classes: NDArray[np.int8],
    prices: NDArray[np.int64],
    t_weight: int,
    parts: NDArray[np.int8],
    is_toffoli: NDArray[np.bool_],
    has_bit: NDArray[np.bool_],
    layers: NDArray[np.int64],
    edges: NDArray[np.uint8],
    kinds: NDArray[np.int64],
) -> tuple[int, int, int, int]:
    """A conditional gate counts in full, and waits for the gates that its bit depends on."""
    qubits = len(edges)
    depth, t_depth, toffoli_depth = layers[_DEPTH], layers[_T_DEPTH], layers[_TOFFOLI_DEPTH]
    runs = cx = t = rotations = 0
    for row in rows:
        gate, first, argument = row[KIND], row[OPERANDS], row[ARGUMENT]
        written = qubits + argument if has_bit[gate] else UNUSED
        kinds[gate] += 1
        if first != UNUSED:
            edges[first] |= USED
        if row[CONDITION] != UNUSED:
            for wire in (first, row[OPERANDS + 1], row[OPERANDS + 2], np.int32(written)):
                for k in range(3 if wire != UNUSED else 0):
                    layers[k, wire] = max(layers[k, wire], layers[k, qubits + row[CONDITION] // 2])
        if written != UNUSED and first != UNUSED:
            for k in range(3):
                layers[k, written] = max(layers[k, written], layers[k, first])
        if is_toffoli[gate]:
            second, third = row[OPERANDS + 1], row[OPERANDS + 2]
            layer = 1 + max(toffoli_depth[first], toffoli_depth[second], toffoli_depth[third])
            toffoli_depth[first] = toffoli_depth[second] = toffoli_depth[third] = layer
        for part in parts[gate]:
            if part[0] == UNUSED:
                break
            a = row[OPERANDS + part[0]]
            if part[1] != UNUSED:
                b = row[OPERANDS + part[1]]
                cx += 1
                edges[a] = edges[a] & OPENS_IN_RUN | USED | TOUCHED
                edges[b] = edges[b] & OPENS_IN_RUN | USED | TOUCHED
                depth[a] = depth[b] = max(depth[a], depth[b]) + 1
                t_depth[a] = t_depth[b] = max(t_depth[a], t_depth[b])
                toffoli_depth[a] = toffoli_depth[b] = max(toffoli_depth[a], toffoli_depth[b])
                continue
            if not edges[a] & CLOSES_IN_RUN:
                opens = 0 if edges[a] & TOUCHED else OPENS_IN_RUN
                edges[a] |= USED | TOUCHED | CLOSES_IN_RUN | opens
                runs += 1
                depth[a] += 1
            kind = part[2] if part[2] >= 0 else classes[argument, -1 - part[2]]
            if kind == T_GATE:
                t += 1
                t_depth[a] += t_weight
            elif kind == ROTATION:
                rotations += 1
                t_depth[a] += prices[argument, -1 - part[2]]
    return runs, cx, t, rotations
