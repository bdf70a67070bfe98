"""What Shor's algorithm adds to its oracle, as `vqo estimate` states it.

The Fourier transform is the semiclassical one (Griffiths and Niu 1996). It turns and measures each
exponent qubit once the oracle has used it, so that qubit can serve again.
"""

import math
from collections.abc import Mapping
from typing import Any

from _curves import CUSTOM

_SUCCESS = 0.99  # every analysis cited here gives at least this


def _figures(
    logical: Mapping[str, Any], exponent_qubits: int, held: int | None, method: str | None
) -> dict[str, Any]:
    """`held` exponent qubits are in use at once. `method` is one that needs a single run."""
    figures: dict[str, Any] = {
        "exponent_qubits": exponent_qubits,
        "fourier_transform": (
            f"{exponent_qubits} measurements, at most as many rotations, and no Toffoli"
        ),
    }
    if held is not None:
        figures["qubits_if_recycled"] = logical["qubits"] - max(exponent_qubits - held, 0)
    if method is None:
        return figures | {"basis": "the exponent is too short for one run, so no total is given"}
    figures["expected_runs"] = round(1 / _SUCCESS, 2)
    if logical["toffoli"] is not None:
        figures["toffoli_in_all_runs"] = math.ceil(logical["toffoli"] / _SUCCESS)
    return figures | {"basis": f"{method}: a run without errors succeeds with {_SUCCESS:.0%}"}


def logarithm(
    bits: int, construction: str, logical: Mapping[str, Any], /, **settings: Any
) -> dict[str, Any]:
    exponent_bits, method, held = settings["exponent_bits"], None, None
    if exponent_bits >= settings["modulus"].bit_length():
        method = "a large prime order, and a classical search (Ekerå 2019, heuristic)"
        if settings["curve"] == CUSTOM:
            method = "if P has a large prime order, which is not checked (Ekerå 2019, heuristic)"
    if construction in ("inverse", "replay"):
        held = settings["window"] + 2  # the lowest bits of u and v are used first, and read last
    return _figures(logical, 2 * exponent_bits, held, method)


def factoring(
    bits: int, construction: str, logical: Mapping[str, Any], /, **settings: Any
) -> dict[str, Any]:
    exponent_bits, method, held = settings["exponent_bits"], None, None
    length = settings["modulus"].bit_length()
    if exponent_bits >= 2 * length:
        method = "order finding, and a classical search (Ekerå 2022)"
    elif 2 * exponent_bits >= 3 * length:
        method = "two primes of one length, by a short logarithm (Ekerå 2023)"
    if construction in ("windowed", "signed"):
        held = settings["window"] + settings["exponent_window"]  # as many as the first look-up
    return _figures(logical, exponent_bits, held, method)
