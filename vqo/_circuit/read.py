"""Reading a circuit file in whichever format it holds."""

from __future__ import annotations

from vqo._circuit.gates import Circuit
from vqo._circuit.limits import MAX_CIRCUIT_BYTES
from vqo._circuit.qasm_reader import parse_qasm
from vqo._files import PathLike, read_text


def read_circuit(path: PathLike) -> Circuit:
    return parse_qasm(read_text(path, MAX_CIRCUIT_BYTES), path)
