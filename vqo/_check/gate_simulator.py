"""Runs any circuit on a batch of basis states: exactly where it can, and else in floating point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from vqo._check.gate_code import DONE, FAINT, PENDING, encode, rounding_floor, tolerance
from vqo._check.planes import Planes, to_bits
from vqo._check.sliced import BLOCK, SlicedKernel, phase_bits
from vqo._check.threads import thread_count
from vqo._circuit.gates import Circuit

if TYPE_CHECKING:
    from vqo._check.clusters import ClusterKernel

_T = TypeVar("_T")

_THREADED_FROM = 20_000  # gates times tasks; for less, threads cost more than they save


@dataclass(eq=False)
class Run:
    """The end of each case. Its qubits and its phase mean something only if it is DONE.

    The first word of cases in which floating point ends one otherwise is the last to be run.
    """

    planes: Planes
    status: NDArray[np.int8]
    culprit: NDArray[np.int32]  # the qubit that a status other than DONE is about
    exact: NDArray[np.bool_]
    phase: NDArray[np.float64]  # in turns
    lost: NDArray[np.float64]  # bounds the distance from the true state, rounding aside
    seen: NDArray[np.bool_]  # per reset or mid-circuit measurement: whether it met a 0, and a 1
    exact_phase: Planes | None = None
    in_floating_point: bool = False  # for some case

    def phase_from(self, anchor: int) -> NDArray[np.float64]:
        """In radians, within π of 0. Between exact cases, it is 0 only if they are equal."""
        turns = self.phase - self.phase[anchor]
        turns -= np.rint(turns)
        if self.exact_phase is not None and self.exact[anchor]:
            own = self.exact_phase[:, anchor // 64, None] >> np.uint64(anchor % 64) & np.uint64(1)
            gap = self.exact_phase ^ -own
            if gap.any():  # the differences of the bits add up without losing a small result
                signs = 1 - 2 * own[:, 0].astype(np.float64)
                tiny = self.exact & (np.abs(turns) < 2.0**-40)
                turns[tiny] = _in_turns(gap, len(turns), signs)[tiny]
        return turns * math.tau


class GateSimulator:
    def __init__(self, circuit: Circuit, exact: bool = True) -> None:
        """Without `exact`, every case goes through floating point."""
        self.code = encode(circuit)
        self.floor = rounding_floor(self.code)
        self.tolerance = tolerance(self.code)
        precision = phase_bits(self.code) if exact else None
        self._sliced = None if precision is None else SlicedKernel(self.code, precision)

    @cached_property
    def _clusters(self) -> ClusterKernel:
        from vqo._check.clusters import ClusterKernel

        return ClusterKernel(self.code, self.tolerance)

    def run(self, planes: Planes, cases: int) -> Run:
        """`planes` has a row for each qubit, and is left as it is."""
        run = Run(
            planes.copy(),
            np.full(cases, PENDING, np.int8),
            np.zeros(cases, np.int32),
            np.zeros(cases, np.bool_),
            np.zeros(cases),
            np.zeros(cases),
            np.zeros((self.code.probes, 2), np.bool_),
        )
        if self._sliced:
            self._run_sliced(self._sliced, planes, run)
        if np.isin(run.status, (PENDING, FAINT)).any():
            self._run_clusters(planes, run)
        return run

    def _run_sliced(self, kernel: SlicedKernel, planes: Planes, run: Run) -> None:
        phases = run.exact_phase = np.zeros((kernel.precision, planes.shape[1]), np.uint64)

        def run_block(start: int) -> None:
            words, cases = slice(start, start + BLOCK), slice(64 * start, 64 * (start + BLOCK))
            run.planes[:, words], phases[:, words] = kernel.run(
                planes[:, words], run.status[cases], run.culprit[cases], run.seen
            )

        starts = range(0, planes.shape[1], BLOCK)
        with _mapped(run_block, starts, len(self.code.rows)) as blocks:
            list(blocks)
        run.exact = run.status == DONE
        if phases.any():
            run.phase = _in_turns(phases, len(run.status), np.ones(len(phases)))

    def _run_clusters(self, planes: Planes, run: Run) -> None:
        kernel, faint = self._clusters, run.status == FAINT
        run.status[faint] = PENDING
        pending, run.in_floating_point = run.status == PENDING, True

        def run_word(word: int) -> tuple[NDArray[np.generic], ...]:
            cases = slice(64 * word, 64 * word + 64)
            status, culprit = run.status[cases].copy(), run.culprit[cases].copy()
            return status, culprit, *kernel.run(planes[:, word], status, culprit, run.seen)

        words = np.unique(np.flatnonzero(pending) // 64).tolist()
        with _mapped(run_word, words, 64 * len(self.code.rows)) as results:
            for word, (status, culprit, qubits, phase, lost) in zip(words, results, strict=True):
                lanes = np.flatnonzero(pending[64 * word : 64 * word + 64])
                cases = 64 * word + lanes
                unseen = faint[cases] & (status[lanes] == DONE)
                run.status[cases] = np.where(unseen, FAINT, status[lanes])
                run.culprit[cases] = np.where(unseen, run.culprit[cases], culprit[lanes])
                run.phase[cases], run.lost[cases] = phase[lanes], lost[lanes]
                mask = np.bitwise_or.reduce(np.uint64(1) << lanes.astype(np.uint64))
                run.planes[:, word] ^= (run.planes[:, word] ^ qubits) & mask
                if (status[lanes] != DONE).any():
                    break


def _in_turns(planes: Planes, cases: int, signs: NDArray[np.float64]) -> NDArray[np.float64]:
    """The signed sum of the bits of a fraction, within half a turn of 0."""
    turns = np.zeros(cases)
    for k in np.flatnonzero(planes.any(axis=1))[::-1]:
        turns += to_bits(planes[k : k + 1], cases)[0] * math.ldexp(signs[k], int(k) - len(planes))
        turns -= np.rint(turns)
    return turns


@contextmanager
def _mapped(task: Callable[[int], _T], items: Sequence[int], cost: int) -> Iterator[Iterator[_T]]:
    """The results in order. Tasks that have not started when the reader leaves are dropped."""
    threads = min(thread_count(), len(items))
    if threads < 2 or cost * len(items) < _THREADED_FROM:
        yield map(task, items)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield pool.map(task, items)
    finally:
        pool.shutdown(cancel_futures=True)
