"""Watches which nodes of a formula have been equal, or opposite, in every case so far."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vqo._verify.engines.symbolic.logic import Bit, Logic
from vqo._verify.engines.symbolic.machine import Function
from vqo._verify.inputs.planes import Planes


class Twins:
    """It starts from the `values` of the `nodes`. The first, node 0, is the twin of constants."""

    def __init__(
        self, logic: Logic, inputs: Sequence[Bit], nodes: Sequence[int], values: Planes
    ) -> None:
        in_first_case = values[:, :1] & np.uint64(1)
        first = _first_alike(np.zeros(len(nodes), np.int64), values ^ -in_first_case)
        rows = np.flatnonzero(np.bincount(first)[first] > 1)
        self._first = np.searchsorted(rows, first[rows])
        self._bits = np.array(nodes)[rows] << 1 | in_first_case[rows, 0].astype(np.int64)
        self._function = Function(logic, inputs, self._bits.tolist())
        self.work = len(rows) + len(nodes) // 32  # of a round: comparing is dearer than evaluating

    def told_apart(self, cases: Planes) -> tuple[list[int], dict[Bit, int]]:
        """The first cases in which nodes leave their twins, and those that first set a bit."""
        gaps = self._function(cases)
        gaps ^= gaps[self._first]
        rows = np.flatnonzero(gaps.any(axis=1))
        gaps, earlier = gaps[rows], self._first[rows]
        self._first[rows] = rows[_first_alike(earlier, gaps)]
        words = (gaps != 0).argmax(axis=1)
        lanes = gaps[np.arange(len(rows)), words]
        firsts = 64 * words + np.bitwise_count((lanes & -lanes) - np.uint64(1))
        were_constant = self._bits[earlier] == 0
        bits, theirs = self._bits[rows[were_constant]].tolist(), firsts[were_constant].tolist()
        return np.unique(firsts).tolist(), dict(zip(bits, theirs, strict=True))


def _first_alike(groups: NDArray[np.int64], values: Planes) -> NDArray[np.int64]:
    """For each row, the first of its group with the same values."""
    rows = np.column_stack([groups.astype(np.uint64), values])
    whole = rows.view(f"V{8 * rows.shape[1]}").ravel()
    _, first, kind = np.unique(whole, return_index=True, return_inverse=True)
    return first[kind]
