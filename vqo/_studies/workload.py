"""The counts that a machine is sized for: those of a circuit, or the figures of a paper."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation

from vqo._errors import InputError, unknown_name
from vqo._studies.estimate import LogicalEstimate, require_budget
from vqo.circuit._limits import MAX_COMPOSED_GATES, MAX_QUBITS

_COUNTS = ("qubits", "toffoli", "t", "rotations", "rotation_depth", "measurements")
_T_PER_TOFFOLI, _T_PER_AND = 7, 4


@dataclass(frozen=True)
class Workload:
    """Each of `toffoli` takes a CCZ state, and `t` are the T gates beside them."""

    qubits: int
    toffoli: int
    t: int
    rotations: int
    rotation_depth: int
    measurements: int
    error_budget: float


def require_charge(charge: str) -> None:
    if charge not in ("t", "ccz"):
        raise InputError(f"--toffoli takes t or ccz, not {charge!r}")


def of_circuit(logical: LogicalEstimate, charge: str = "t") -> Workload:
    """What qdk would count in the circuit's file. It drops no rotation, and a reset is free.

    An AND or a relative-phase Toffoli is its four T gates, or with the `charge` "ccz" a CCZ.
    """
    ands = logical.toffoli - logical.exact_toffoli if charge == "ccz" else 0
    work = Workload(
        logical.qubits,
        logical.exact_toffoli + ands,
        logical.t - _T_PER_TOFFOLI * logical.exact_toffoli - _T_PER_AND * ands,
        logical.rotations,
        logical.rotation_depth,
        logical.measurements - logical.resets,
        logical.error_budget,
    )
    return _taking_time(work)


def of_counts(counts: Mapping[str, object], error_budget: float = 1e-3) -> Workload:
    """A count may be written as papers do, as in 6.5e9."""
    require_budget(error_budget)
    given = {name: _whole(name, value) for name, value in counts.items()}
    qubits, rotations = given.get("qubits", 0), given.get("rotations", 0)
    if not 1 <= qubits <= MAX_QUBITS:
        raise InputError(f"the counts need qubits, from 1 to {MAX_QUBITS:,}")
    if not any(given.get(name) for name in ("toffoli", "t", "rotations", "measurements")):
        raise InputError("the counts need one of toffoli, t, rotations and measurements")
    if given.get("toffoli") and qubits < 3:
        raise InputError("a Toffoli needs 3 qubits")
    depth = given.setdefault("rotation_depth", rotations)
    if not depth <= rotations <= depth * qubits:
        raise InputError(f"{rotations} rotations on {qubits} qubits do not fit {depth} layers")
    return Workload(**dict.fromkeys(_COUNTS, 0) | given, error_budget=error_budget)


def _whole(name: str, value: object) -> int:
    if name not in _COUNTS:
        raise InputError(unknown_name("count", name, _COUNTS))
    try:
        number = Decimal(str(value))
        if 0 <= number <= MAX_COMPOSED_GATES and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise InputError(f"{name} cannot be {value!r}: it must be a whole number from 0 to 10^30")


def _taking_time(work: Workload) -> Workload:
    """qdk refuses a circuit that takes no time, so a Clifford one is read out once."""
    if work.toffoli or work.t or work.rotations or work.measurements:
        return work
    return replace(work, measurements=1)
