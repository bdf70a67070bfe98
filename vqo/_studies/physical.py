"""Physical qubits and run times, by `qdk.qre`. `docs/reference/estimates.md` gives the search."""

from __future__ import annotations

import io
import os
import sys
import tempfile
from collections.abc import Sequence
from contextlib import AbstractContextManager, redirect_stdout
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any
from unittest import mock

from vqo._errors import InputError
from vqo._studies.estimate import logical_estimate, t_per_rotation
from vqo._studies.hardware import Hardware, hardware_of
from vqo._studies.workload import Workload, of_circuit
from vqo.circuit import Block, Circuit

DISTANCES = range(3, 100, 2)
# qdk tries every sequence of up to three of these, so the large ones are thinned out.
FACTORY_DISTANCES = (*range(3, 26, 2), 29, 33, 39, 45, 55, 65, 81, 99)
SLOW_DOWNS = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 64.0)
_CYCLES_PER_CCZ = 3
_WIDEST_LAYER = 10_000  # qdk copies each of its rotations for every layout
_WRAPS_AT = 1 << 64
_OVERFLOW = "the circuit is too large for qdk, whose time and volume must fit in 64 bits"


@dataclass(frozen=True)
class Layout:
    """One machine that meets the error budget. `physical_qubits` includes `factory_qubits`."""

    model: str
    code: str
    factory: str
    code_distance: int
    physical_qubits: int
    factory_qubits: int
    seconds: float


def frontier(work: Workload, hardware: Hardware) -> list[Layout]:
    """The layouts that no other beats on both qubits and time, the fastest first."""
    if work.rotations > _WIDEST_LAYER * work.rotation_depth:
        raise InputError(f"a layer has more than the limit of {_WIDEST_LAYER:,} rotations")
    cycles = _most_cycles(work)
    # qdk would answer with figures that have wrapped round.
    distances = [d for d in DISTANCES if cycles * _longest_cycle(hardware, d) < _WRAPS_AT]
    if not distances or cycles * _most_patches(work) >= _WRAPS_AT:
        raise InputError(_OVERFLOW)
    longest = cycles * max(_longest_cycle(hardware, distances[-1]), _most_patches(work))
    slow_downs = [factor for factor in SLOW_DOWNS if factor == 1 or factor * longest < _WRAPS_AT]

    # The code is asked about first, since a search for factories is slow when it fails.
    idle = replace(work, toffoli=0, t=0, rotations=0, rotation_depth=0, measurements=cycles)
    if _search(idle, hardware, distances, [1.0]):
        if layouts := _search(work, hardware, distances, slow_downs):
            return sorted(layouts, key=lambda layout: layout.seconds)
        cause = f"the factory {hardware.factory} makes no magic states that are good enough"
    elif distances[-1] < DISTANCES[-1]:
        raise InputError(_OVERFLOW)
    else:
        cause = f"even at distance {distances[-1]}, {hardware.code} lets too many errors through"
    raise InputError(
        f"no layout of {hardware.name} meets the error budget of {work.error_budget:g}: {cause}"
    )


def stored_figures(work: Workload) -> dict[str, Any]:
    """The fastest layout of the default machine, as a row of results holds it."""
    figures = asdict(frontier(work, hardware_of())[0])
    figures["estimated_seconds"] = float(f"{figures.pop('seconds'):.4g}")
    return figures | {"error_budget": work.error_budget}


def physical_figures(circuit: Circuit | Block) -> dict[str, Any]:
    """The physical figures of `vqo.estimate` with its defaults, for a study's row."""
    return stored_figures(of_circuit(logical_estimate(circuit)))


def rotation_prices(work: Workload) -> list[int]:
    """The numbers of T gates for one rotation that are tried, near its usual price."""
    price = t_per_rotation(work.error_budget, work.rotations)
    return list(range(max(price - 1, 5), price + 4)) if work.rotations else [20]


def _most_cycles(work: Workload) -> int:
    in_turn = work.t + work.rotations + work.measurements + _CYCLES_PER_CCZ * work.toffoli
    return in_turn + max(rotation_prices(work)) * work.rotation_depth


def _most_patches(work: Workload) -> int:
    """With routing space, n qubits take 2n + √(8n) + 1."""
    return 6 * work.qubits


def _longest_cycle(hardware: Hardware, distance: int) -> int:
    """A bound on the nanoseconds of one logical cycle, for either code."""
    slowest = max(hardware.gate_time, hardware.two_qubit_gate_time or 0, hardware.measurement_time)
    return (hardware.cycle_time or 6 * slowest) * distance


def _search(
    work: Workload, hardware: Hardware, distances: Sequence[int], slow_downs: Sequence[float]
) -> list[Layout]:
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"  # read once, when qdk is imported
    try:
        from qdk import qre
    except ImportError:
        raise InputError("physical estimates need qdk; it comes with the extra vqo[qdk]") from None
    from qdk.qre.instruction_ids import LATTICE_SURGERY
    from qdk.qre.property_keys import PHYSICAL_FACTORY_QUBITS

    instructions = _code(hardware, distances)
    if work.toffoli or work.t or work.rotations:
        instructions *= _factories(hardware)
    has_ccz_states = work.toffoli > 0 and hardware.factory != "distillation"
    synthesis = qre.PSSPC.q(
        num_ts_per_rotation=rotation_prices(work),
        ccx_magic_states=[False, True] if has_ccz_states else False,
    )
    # qdk prints its advice where it finds no layout.
    with redirect_stdout(io.StringIO()), _quantiles_that_end():
        table = qre.estimate(
            _application(work),
            _architecture(hardware),
            instructions,
            synthesis * qre.LatticeSurgery.q(slow_down_factor=list(slow_downs)),
            max_error=work.error_budget,
        )
    return [
        Layout(
            hardware.name,
            hardware.code,
            hardware.factory,
            entry.source[LATTICE_SURGERY].transform.distance,
            entry.qubits,
            entry.properties.get(PHYSICAL_FACTORY_QUBITS, 0),
            entry.runtime / 1e9,
        )
        for entry in table
    ]


def _quantiles_that_end() -> AbstractContextManager[Any]:
    """qdk 1.33 sums a binomial from its first term, and never ends if that has underflowed."""
    from qdk.qre.models import RoundBasedFactory

    names = vars(sys.modules[RoundBasedFactory.__module__])
    usual: Any = names.get("_binom_ppf")

    def quantile(share: float, trials: int, odds: float) -> Any:
        if not (trials < 1000 and odds < 0.6 and (1 - odds) ** trials < sys.float_info.min):
            return usual(share, trials, odds)
        from scipy.stats import binom

        return binom.ppf(share, trials, odds)

    return mock.patch.dict(names, _binom_ppf=quantile)


def _application(work: Workload) -> Any:
    """qdk's own application for counts imports Cirq, which takes longer than all the rest."""
    from qdk import qre
    from qdk.qre.instruction_ids import CCX, MEAS_Z, RZ, T

    trace = qre.Trace(work.qubits)
    width, wider_layers = divmod(work.rotations, work.rotation_depth or 1)
    layers = [
        (wider_layers, RZ, [[qubit] for qubit in range(width + 1)]),
        (work.rotation_depth - wider_layers, RZ, [[qubit] for qubit in range(width)]),
        (work.t, T, [[0]]),
        (work.toffoli, CCX, [[0, 1, 2]]),
        (work.measurements, MEAS_Z, [[0]]),
    ]
    for times, gate, places in layers:
        if times:
            block = trace.add_block(repetitions=times)
            for qubits in places:
                block.add_operation(gate, qubits)

    class Counted(qre.Application[None]):  # type: ignore[misc]
        def get_trace(self, parameters: None = None) -> Any:
            return trace

    return Counted()


def _architecture(hardware: Hardware) -> Any:
    from qdk.qre.models import GateBased, Majorana

    if hardware.code == "three_aux":
        return Majorana(
            error_rate=hardware.error_rate,
            t_error_rate=hardware.t_error_rate,
            time=hardware.measurement_time,
        )
    return GateBased(
        error_rate=hardware.error_rate,
        gate_time=hardware.gate_time,
        two_qubit_gate_time=hardware.two_qubit_gate_time,
        measurement_time=hardware.measurement_time,
    )


def _code(hardware: Hardware, distances: Sequence[int]) -> Any:
    from qdk.qre.models import SurfaceCode, ThreeAux

    if hardware.code == "three_aux":
        return ThreeAux.q(distance=list(distances), single_rail=False)
    return SurfaceCode.q(distance=list(distances), code_cycle_override=hardware.cycle_time)


def _factories(hardware: Hardware) -> Any:
    from qdk.qre import models

    code = _code(hardware, FACTORY_DISTANCES)
    if hardware.factory == "litinski":
        return models.MagicUpToClifford.q(source=models.Litinski19Factory.q())
    if hardware.factory == "cultivation":
        cultivated = models.GSJ24Factory.q()
        return cultivated * models.GSJ24CCXFactory.q(source=code * cultivated)
    # It makes its cache's folder even if it has no cache, so it is given one that exists.
    no_folder = Path(tempfile.gettempdir())
    return models.RoundBasedFactory.q(code_query=code, use_cache=False, cache_dir=no_folder)
