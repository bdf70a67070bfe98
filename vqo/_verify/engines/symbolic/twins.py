"""Watches which nodes of a formula have been equal, or opposite, in every case so far."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from vqo._verify.engines.symbolic.logic import Bit, Logic
from vqo._verify.engines.symbolic.machine import Function
from vqo._verify.inputs.planes import Planes, first_case


class Twins:
    """It starts from the `values` of the `nodes`. The first, node 0, is the twin of constants."""

    def __init__(
        self, logic: Logic, inputs: Sequence[Bit], nodes: Sequence[int], values: Planes
    ) -> None:
        in_first_case = values[:, :1] & np.uint64(1)
        first = _first_alike(np.zeros(len(nodes), np.int64), values ^ -in_first_case)
        rows = np.flatnonzero(np.bincount(first)[first] > 1)
        self._first = np.searchsorted(rows, first[rows])
        self._bits = (np.array(nodes)[rows] << 1 | in_first_case[rows, 0].astype(np.int64)).tolist()
        self._function = Function(logic, inputs, self._bits)

    def told_apart(self, cases: Planes) -> Iterator[tuple[int, Bit | None]]:
        """A case for each node that leaves its twins, with its bit if that was never 1 before."""
        values = self._function(cases)
        gaps = values ^ values[self._first]
        rows = np.flatnonzero(gaps.any(axis=1))
        earlier = self._first[rows]
        self._first[rows] = rows[_first_alike(earlier, gaps[rows])]
        for row, twin in zip(rows.tolist(), earlier.tolist(), strict=True):
            case = first_case(gaps[row], 64 * cases.shape[1])
            assert case is not None
            yield case, None if self._bits[twin] else self._bits[row]


def _first_alike(groups: NDArray[np.int64], values: Planes) -> NDArray[np.int64]:
    """For each row, the first of its group with the same values."""
    rows = np.column_stack([groups.astype(np.uint64), values])
    whole = rows.view(f"V{8 * rows.shape[1]}").ravel()
    _, first, kind = np.unique(whole, return_index=True, return_inverse=True)
    return first[kind]
