"""The ports file: which operator a circuit claims to compute, and on which qubits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Ports:
    """Qubits are listed least significant first. `operator` is a name or an `.oqimp` path."""

    operator: str
    bits: int
    inputs: Mapping[str, tuple[int, ...]]
    outputs: Mapping[str, tuple[int, ...]]
    settings: Mapping[str, int | float | str] = field(default_factory=dict)
    construction: str | None = None  # an approximate one brings its error bound
