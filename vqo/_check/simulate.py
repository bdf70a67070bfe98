"""Runs a flat OQASM program on a batch of basis inputs, 64 to a machine word.

A Phi register is held as the number in its phase, one bit plane per bit. A transform is then free
and a rotation is an addition, so the simulation is exact at any width.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numba
import numpy as np
from numpy.typing import NDArray

from vqo._errors import InputError
from vqo.oqasm._steps import FlatOracle, Kind

Planes = NDArray[np.uint64]  # one row per wire, one bit per case

_BLOCK = 32  # words of each plane that a thread keeps in its cache


class Simulator:
    """After the program's wires come `phase_bits` planes, which count the global phase."""

    def __init__(self, flat: FlatOracle) -> None:
        self.flat = flat
        self.phase_bits = max(
            (abs(s.amount) for s in flat.steps if s.kind == Kind.PHASE), default=0
        )
        phase_wires = tuple(range(flat.qubits, flat.qubits + self.phase_bits))
        code: list[int] = []
        for kind, controls, wires, amount in flat.steps:
            if kind == Kind.HADAMARD:
                raise InputError("a program with H has no basis-state output to simulate")
            if kind == Kind.PHASE:
                controls, wires = controls + wires, phase_wires[self.phase_bits - abs(amount) :]
            elif kind == Kind.ADD:
                wires = wires[abs(amount).bit_length() - 1 :]
            elif kind != Kind.FLIP:
                continue
            code += (len(controls), len(wires), amount < 0, *controls, *wires)
        self._code = np.array(code, dtype=np.int32)

    def run_planes(self, planes: Planes) -> None:
        _run(self._code, planes)

    def run(
        self, inputs: Mapping[str, Sequence[int]]
    ) -> tuple[dict[str, list[int]], list[int], list[int]]:
        """Per case: each output, the ancillas as one number, and the phase."""
        flat = self.flat
        cases = len(next(iter(inputs.values()), [0]))
        planes = np.zeros((flat.qubits + self.phase_bits, -(-cases // 64)), dtype=np.uint64)
        for port, wires in flat.inputs.items():
            planes[list(wires)] = to_planes(inputs[port], len(wires))
        self.run_planes(planes)
        outputs = {port: from_planes(planes[list(w)], cases) for port, w in flat.outputs.items()}
        ancillas = from_planes(planes[flat.wires_outside(flat.outputs)], cases)
        return outputs, ancillas, from_planes(planes[flat.qubits :], cases)


def to_planes(numbers: Sequence[int], width: int) -> Planes:
    size = -(-width // 8)
    data = b"".join(number.to_bytes(size, "little") for number in numbers)
    bits = np.zeros((-(-len(numbers) // 64) * 64, width), dtype=np.uint8)
    rows = np.frombuffer(data, dtype=np.uint8).reshape(len(numbers), size)
    bits[: len(numbers)] = np.unpackbits(rows, axis=1, count=width, bitorder="little")
    return np.ascontiguousarray(np.packbits(bits.T, axis=1, bitorder="little")).view(np.uint64)


def from_planes(planes: Planes, cases: int) -> list[int]:
    bits = np.unpackbits(planes.view(np.uint8), axis=1, count=cases, bitorder="little")
    rows = np.packbits(bits.T, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


@numba.njit(cache=True, nogil=True)
def _run(code: NDArray[np.int32], planes: Planes) -> None:
    """Every instruction adds or subtracts 1 on a list of wires, where its controls are all 1."""
    for start in range(0, planes.shape[1], _BLOCK):
        block = planes[:, start : start + _BLOCK].copy()
        carry = np.empty(block.shape[1], np.uint64)
        at = 0
        while at < len(code):
            first_wire = at + 3 + code[at]
            end = first_wire + code[at + 1]
            borrow = ~np.uint64(0) if code[at + 2] else np.uint64(0)
            carry[:] = ~np.uint64(0)
            for k in range(at + 3, first_wire):
                for word in range(len(carry)):
                    carry[word] &= block[code[k], word]
            for k in range(first_wire, end):
                alive = np.uint64(0)
                for word in range(len(carry)):
                    old = block[code[k], word]
                    block[code[k], word] = old ^ carry[word]
                    carry[word] &= old ^ borrow
                    alive |= carry[word]
                if not alive:
                    break
            at = end
        planes[:, start : start + _BLOCK] = block
