"""The exact gate-level kernel: one machine word holds a qubit, or a phase bit, of 64 cases.

A Hadamard on a definite qubit starts a *path*: a bit that is summed over, with one phase for each
of its values. Every qubit is then a known bit, XORed with at most one path. A Hadamard on the only
holder of a path ends it, if its two phases are equal or opposite. That covers Toffoli circuits,
decomposed or not, and Fourier arithmetic. A case that needs more is left PENDING.
"""

from __future__ import annotations

import math

import numba
import numpy as np
from numpy.typing import NDArray

from vqo._check.gate_code import (
    ARGUMENT,
    DONE,
    FAINT,
    FIRST,
    FLIP,
    KIND,
    LAST,
    MIX,
    PENDING,
    PHASE,
    RESET,
    SECOND,
    SUPERPOSED,
    TARGET,
    GateCode,
    rounding_floor,
)
from vqo._check.planes import Planes

BLOCK = 8  # words that go through the circuit together
MAX_PRECISION = 1000  # bits of a turn; the smallest phase must still be a double

_ZERO, _ONES = np.uint64(0), ~np.uint64(0)
_LOWEST, _HIGHEST, _NEGATIVE = range(3)
_FAINT_MARGIN = 1024


def phase_bits(code: GateCode) -> int | None:
    """How many bits of a turn hold every angle exactly, if any number within the limit does."""
    denominators = {0 if angle.radians else angle.turns.denominator for angle in code.angles}
    if any(denominator.bit_count() != 1 for denominator in denominators):
        return None
    bits = max(denominators).bit_length() - 1
    return bits if bits <= MAX_PRECISION else None


class SlicedKernel:
    """A phase is a whole number of 1/2^`precision` turns."""

    def __init__(self, code: GateCode, precision: int) -> None:
        self.code = code
        self.precision = precision
        turn, size = 1 << precision, -(-precision // 8)
        amounts = [a.turns.numerator * (turn // a.turns.denominator) % turn for a in code.angles]
        sizes = [min(amount, turn - amount) for amount in amounts]
        self._spans = np.array(
            [
                (max((n & -n).bit_length() - 1, 0), n.bit_length(), n != amount)
                for n, amount in zip(sizes, amounts, strict=True)
            ],
            np.int64,
        )
        packed = np.frombuffer(b"".join(n.to_bytes(size, "little") for n in sizes), np.uint8)
        self._digits = np.unpackbits(packed.reshape(-1, size), axis=1, bitorder="little")
        self._paths = min(code.qubits, int(np.count_nonzero(code.rows[:, KIND] == MIX)))
        visible = _FAINT_MARGIN * rounding_floor(code) / math.tau
        self._faint_bits = precision + math.ceil(math.log2(visible))

    def run(
        self,
        planes: Planes,
        status: NDArray[np.int8],
        culprit: NDArray[np.int32],
        seen: NDArray[np.bool_],
    ) -> tuple[Planes, Planes]:
        """The final qubits and phases of up to BLOCK words of cases; the rest is filled in."""
        qubits, words = planes.shape
        bits = np.zeros((qubits + 1, BLOCK), np.uint64)
        bits[:qubits, :words], bits[qubits] = planes, _ONES
        # Phase 0 is the global one; path p has phases 2p and 2p + 1. Path 0 means no path.
        phases = np.zeros((2 * self._paths + 2, self.precision, BLOCK), np.uint64)
        scratch = np.zeros((3, BLOCK), np.uint64)
        scratch[0] = np.packbits(np.arange(64 * BLOCK) < len(status), bitorder="little").view("<u8")
        path, holders, free = np.zeros((3, qubits + 2), np.int64)
        free[: self._paths] = range(self._paths, 0, -1)
        status[:] = DONE
        finished = _run(
            self.code.rows, self._spans, self._digits, self._faint_bits, bits, phases,
            path, holders, free, self._paths, scratch, status, culprit, seen,
        )  # fmt: skip
        if not finished or path.any():
            status[status == DONE] = PENDING
        return bits[:qubits, :words], phases[0, :, :words]


@numba.njit(cache=True, nogil=True, _nrt=False)
def _run(
    rows: NDArray[np.int32],
    spans: NDArray[np.int64],
    digits: NDArray[np.uint8],
    faint_bits: int,
    bits: Planes,
    phases: NDArray[np.uint64],
    path: NDArray[np.int64],
    holders: NDArray[np.int64],
    free: NDArray[np.int64],
    spare: int,
    scratch: Planes,
    status: NDArray[np.int8],
    culprit: NDArray[np.int32],
    seen: NDArray[np.bool_],
) -> bool:
    """Returns False at a gate that takes the state out of the form above."""
    alive, mask, carry = scratch[0], scratch[1], scratch[2]
    one, top = len(bits) - 1, phases.shape[1] - 1
    for at in range(len(rows)):
        kind, argument = rows[at, KIND], np.uint32(rows[at, ARGUMENT])
        a, b = np.uint32(rows[at, FIRST]), np.uint32(rows[at, SECOND])
        t = np.uint32(rows[at, TARGET])
        p, q = path[a], path[t]
        if kind == FLIP:
            if p or path[b]:
                if b != one or (q and q != p):
                    return False
                path[t] = p - q
                holders[p] += -1 if q else 1
            for w in range(BLOCK):
                bits[t, w] ^= bits[a, w] & bits[b, w]
        elif kind == PHASE:
            if p and q and p != q:
                return False
            for value in range(2 if p or q else 1):
                flip_a = _ONES if value and p else _ZERO
                flip_t = _ONES if value and q else _ZERO
                for w in range(BLOCK):
                    mask[w] = (bits[a, w] ^ flip_a) & (bits[t, w] ^ flip_t)
                _turn(phases[2 * (p | q) + value], spans[argument], digits[argument], mask, carry)
        elif kind == MIX and not q:
            spare -= 1
            q = path[t] = free[spare]
            holders[q] = 1
            for w in range(BLOCK):
                phases[2 * q + 1, top, w], bits[t, w] = bits[t, w], _ZERO
        elif kind == MIX and holders[q] == 1:
            low, high = phases[2 * q], phases[2 * q + 1]
            if _interfere(low, high, phases[0], bits[t], alive, mask, carry):
                ending = SUPERPOSED if rows[at, LAST] else PENDING
                if not _retire(high, faint_bits, ending, t, alive, mask, status, culprit):
                    return False
            for k in range(top + 1):
                for w in range(BLOCK):
                    low[k, w] = high[k, w] = _ZERO
            path[t], free[spare] = 0, q
            spare += 1
        elif q:
            return False
        else:
            for w in range(BLOCK):
                if ~bits[t, w] & alive[w]:
                    seen[argument, 0] = True
                if bits[t, w] & alive[w]:
                    seen[argument, 1] = True
                if kind == RESET:
                    bits[t, w] = _ZERO
    return True


@numba.njit(cache=True, nogil=True, _nrt=False)
def _turn(
    phase: Planes, span: NDArray[np.int64], digits: NDArray[np.uint8], mask: Planes, carry: Planes
) -> None:
    """Add an angle to the phase of the cases in `mask`."""
    borrow = _ONES if span[_NEGATIVE] else _ZERO
    for w in range(BLOCK):
        carry[w] = _ZERO
    for k in range(np.uint64(span[_LOWEST]), np.uint64(len(phase))):
        digit = _ONES if digits[k] else _ZERO
        carried = _ZERO
        for w in range(BLOCK):
            old, added = phase[k, w], mask[w] & digit
            phase[k, w] = old ^ added ^ carry[w]
            carry[w] = (added & carry[w]) | ((old ^ borrow) & (added | carry[w]))
            carried |= carry[w]
        if not carried and k >= span[_HIGHEST]:
            break


@numba.njit(cache=True, nogil=True, _nrt=False)
def _interfere(
    low: Planes,
    high: Planes,
    total: Planes,
    qubit: Planes,
    alive: Planes,
    split: Planes,
    carry: Planes,
) -> bool:
    """End a path. `split` gets the cases that stay superposed; if any, `high` gets the gap."""
    top = len(low) - 1
    for w in range(BLOCK):
        split[w] = carry[w] = _ZERO
    for k in range(top):
        for w in range(BLOCK):
            old, added = total[k, w], low[k, w]
            split[w] |= (added ^ high[k, w]) & alive[w]
            total[k, w] = old ^ added ^ carry[w]
            carry[w] = (old & added) | (carry[w] & (old | added))
    any_split = _ZERO
    for w in range(BLOCK):
        outcome = low[top, w] ^ high[top, w]
        total[top, w] ^= low[top, w] ^ carry[w] ^ (outcome & qubit[w])
        qubit[w] = outcome
        any_split |= split[w]
    if any_split:
        for w in range(BLOCK):
            borrow = _ZERO
            for k in range(top):
                old, taken = high[k, w], low[k, w]
                high[k, w] = old ^ taken ^ borrow
                borrow = (taken & borrow) | (~old & (taken | borrow))
    return bool(any_split)


@numba.njit(cache=True, nogil=True, _nrt=False)
def _retire(
    gap: Planes,
    faint_bits: int,
    ending: int,
    qubit: int,
    alive: Planes,
    split: Planes,
    status: NDArray[np.int8],
    culprit: NDArray[np.int32],
) -> bool:
    """Take the cases in `split` out of the run. Returns whether any case is left."""
    sign = len(gap) - 2
    left = _ZERO
    for w in range(BLOCK):
        faint = _ONES if faint_bits > 0 and ending == PENDING else _ZERO
        for k in range(max(faint_bits, 0), sign):
            faint &= ~(gap[k, w] ^ gap[sign, w])
        for lane in range(64):
            bit = np.uint64(1) << np.uint64(lane)
            if split[w] & bit:
                status[64 * w + lane] = FAINT if faint & bit else ending
                culprit[64 * w + lane] = qubit
        alive[w] &= ~split[w]
        left |= alive[w]
    return bool(left)
