"""The form of a circuit that both gate-level kernels run, and what they say about a case."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numba
import numpy as np
from numpy.typing import NDArray

from vqo._circuit.gates import Angle, Circuit, Gate

FLIP, PHASE, MIX, RESET, MEASURE = range(5)
# The columns of a row. An absent control is the wire after the last qubit, which holds 1.
# ARGUMENT numbers an angle, a matrix, or a reset or measurement. LAST marks the last gate that
# can bring its target out of a superposition.
KIND, FIRST, SECOND, TARGET, ARGUMENT, LAST = range(6)

# How a case ended.
DONE = 0
PENDING = 1  # not simulated to its end
SUPERPOSED = 2  # a qubit is in a superposition that no later gate can end
COLLAPSED = 3  # a reset or a measurement met a superposition
TOO_LARGE = 4
IMPRECISE = 5  # the amplitudes that were neglected add up to more than the tolerance
FAINT = 6  # exact arithmetic saw a superposition too small for floating point to follow

_X, _H, _P, _CX, _CP, _CCX, _RCCX, _RESET, _MEASURE, _BARRIER = map(int, Gate)

_FLOAT_FLOOR = 1e-13
_FLOAT_ERROR_PER_GATE = 1e-15
_DECIMAL_FLOOR = 2e-5
_DECIMAL_ERROR_PER_ANGLE = 1e-6
_LOOSEST = 1e-2


@dataclass(frozen=True, eq=False)
class GateCode:
    """Barriers and final measurements are gone, and each RCCX is a Toffoli between two phases."""

    qubits: int
    rows: NDArray[np.int32]
    angles: tuple[Angle, ...]
    probes: int  # resets and mid-circuit measurements


def encode(circuit: Circuit) -> GateCode:
    kinds = np.bincount(circuit.ops[:, 0], minlength=len(Gate))
    rows = np.empty((len(circuit) + 2 * kinds[Gate.RCCX], 6), np.int32)
    touched, mixed = np.zeros((2, circuit.qubits + 1), np.bool_)
    start, probes = _encode(
        np.ascontiguousarray(circuit.ops), len(circuit.angles), rows, touched, mixed
    )
    angles = (*circuit.angles, Angle(Fraction(1, 2)), Angle(Fraction(1, 4)))
    return GateCode(circuit.qubits, rows[start:], angles, probes)


def rounding_floor(code: GateCode) -> float:
    """What double precision may lose over the circuit, as an amplitude or in radians."""
    return _FLOAT_FLOOR + _FLOAT_ERROR_PER_GATE * len(code.rows)


def tolerance(code: GateCode) -> float:
    """The rounding floor, or more if some angles may have been cut to six decimals."""
    rounded = np.array([_may_be_rounded(angle) for angle in code.angles])
    if not rounded.any():
        return rounding_floor(code)
    uses = int(rounded[code.rows[code.rows[:, KIND] == PHASE, ARGUMENT]].sum())
    if not uses:
        return rounding_floor(code)
    return min(_DECIMAL_FLOOR + _DECIMAL_ERROR_PER_ANGLE * uses, _LOOSEST)


def _may_be_rounded(angle: Angle) -> bool:
    # Cirq writes pi*0.0004882812, which is a fraction of a turn, but not the one that was meant.
    return bool(angle.radians) or math.gcd(angle.turns.denominator, 5**4) == 5**4


@numba.njit(cache=True, nogil=True, _nrt=False)
def _encode(
    ops: NDArray[np.int32],
    half_turn: int,
    rows: NDArray[np.int32],
    touched: NDArray[np.bool_],
    mixed: NDArray[np.bool_],
) -> tuple[int, int]:
    """Fills `rows` from the end, since it takes the later gates to tell which is the last."""
    one = len(touched) - 1
    at, probes = len(rows), 0
    for i in range(len(ops) - 1, -1, -1):
        gate, a, b, c, argument = ops[i, 0], ops[i, 1], ops[i, 2], ops[i, 3], np.int64(ops[i, 4])
        if gate == _BARRIER or (gate == _MEASURE and not touched[a]):
            continue
        first, second, target = (a, b, c) if c >= 0 else (a, one, b) if b >= 0 else (one, one, a)
        touched[first] = touched[second] = touched[target] = True
        kind = PHASE if gate in (_P, _CP) else MIX if gate == _H else FLIP
        if gate in (_RESET, _MEASURE):
            kind, argument = RESET if gate == _RESET else MEASURE, probes
            probes += 1
        last = False
        if kind != PHASE and gate != _X:
            last, mixed[target] = not mixed[target], True
        if gate == _RCCX:  # Y = iXZ
            at = _put(rows, at, PHASE, first, one, second, half_turn + 1, False)
        at = _put(rows, at, kind, first, second, target, argument, last)
        if gate == _RCCX:
            at = _put(rows, at, PHASE, first, one, target, half_turn, False)
    return at, probes


@numba.njit("i8(i4[:, ::1], i8, i8, i8, i8, i8, i8, b1)", cache=True, nogil=True, _nrt=False)
def _put(
    rows: NDArray[np.int32],
    at: int,
    kind: int,
    first: int,
    second: int,
    target: int,
    argument: int,
    last: bool,
) -> int:
    at -= 1
    rows[at, KIND], rows[at, FIRST], rows[at, SECOND] = kind, first, second
    rows[at, TARGET], rows[at, ARGUMENT], rows[at, LAST] = target, argument, last
    return at
