"""The cost metric, which every toolchain's circuit goes through."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numba
import numpy as np
from numpy.typing import NDArray

from vqo._circuit.basis import DEFINITIONS
from vqo._circuit.gates import UNUSED, Angle, Circuit, Gate

_CLIFFORD, _T, _ROTATION = range(3)
# Files that round to six decimals still mean T by 0.785398.
_DECIMAL_SLACK = 1e-6


@dataclass(frozen=True)
class Counts:
    """What a circuit costs. `docs/metric.md` defines each field."""

    qubits: int
    gates: int
    cx: int
    depth: int
    toffoli: int
    t: int
    t_depth: int
    rotations: int
    resets: int
    measurements: int
    barriers: int


def count(circuit: Circuit) -> Counts:
    classes = np.array(
        [(_classify(a), _classify(a.scaled(Fraction(1, 2)))) for a in circuit.angles] or [(0, 0)],
        dtype=np.int8,
    )
    runs, cx, depth, t, t_depth, rotations = _walk(circuit.ops, circuit.qubits, classes, _PARTS)
    kinds = np.bincount(circuit.ops[:, 0], minlength=len(Gate)).tolist()
    return Counts(
        qubits=circuit.qubits,
        gates=runs + cx,
        cx=cx,
        depth=depth,
        toffoli=kinds[Gate.CCX] + kinds[Gate.RCCX],
        t=t,
        t_depth=t_depth,
        rotations=rotations,
        resets=kinds[Gate.RESET],
        measurements=kinds[Gate.MEASURE],
        barriers=kinds[Gate.BARRIER],
    )


def _classify(angle: Angle) -> int:
    eighths = angle.turns * 8
    if angle.radians:
        measured = float(angle) / (math.pi / 4)
        if round(measured) == 0 or abs(measured - round(measured)) > _DECIMAL_SLACK:
            return _ROTATION
        eighths = Fraction(round(measured))
    if eighths.denominator != 1:
        return _ROTATION
    return _T if eighths.numerator % 2 else _CLIFFORD


_OWN_ANGLE, _HALF_ANGLE = -1, -2


def _part_table() -> NDArray[np.int8]:
    """Per gate, its parts as (first operand, second operand or UNUSED, class); UNUSED ends them."""
    table = np.full((len(Gate), 16, 3), UNUSED, dtype=np.int8)
    table[Gate.X, 0] = table[Gate.H, 0] = (0, UNUSED, _CLIFFORD)
    table[Gate.P, 0] = (0, UNUSED, _OWN_ANGLE)
    table[Gate.CX, 0] = (0, 1, _CLIFFORD)
    for gate, parts in DEFINITIONS.items():
        for row, (_, operands, share) in enumerate(parts):
            phase_class = _HALF_ANGLE if gate == Gate.CP else _T
            table[gate, row] = (*(*operands, UNUSED)[:2], phase_class if share else _CLIFFORD)
    return table


_PARTS = _part_table()


@numba.njit(cache=True, nogil=True)
def _walk(
    ops: NDArray[np.int32], qubits: int, classes: NDArray[np.int8], parts: NDArray[np.int8]
) -> tuple[int, int, int, int, int, int]:
    in_run = np.zeros(qubits + 1, np.bool_)
    depth = np.zeros(qubits + 1, np.int64)
    t_depth = np.zeros(qubits + 1, np.int64)
    runs = cx = t = rotations = 0
    for op in ops:
        for part in parts[op[0]]:
            if part[0] == UNUSED:
                break
            a = op[1 + part[0]]
            if part[1] != UNUSED:
                b = op[1 + part[1]]
                cx += 1
                in_run[a] = in_run[b] = False
                depth[a] = depth[b] = max(depth[a], depth[b]) + 1
                t_depth[a] = t_depth[b] = max(t_depth[a], t_depth[b])
                continue
            if not in_run[a]:
                in_run[a] = True
                runs += 1
                depth[a] += 1
            kind = part[2] if part[2] >= 0 else classes[op[4], -1 - part[2]]
            if kind == _T:
                t += 1
                t_depth[a] += 1
            elif kind == _ROTATION:
                rotations += 1
    return runs, cx, depth.max(), t, t_depth.max(), rotations
