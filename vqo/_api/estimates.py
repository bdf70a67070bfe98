"""Fault-tolerant resources."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, cast

from vqo._api.arguments import public
from vqo._api.checked import optimized_circuit, optimized_instance
from vqo._api.circuits import refuse_operator_options
from vqo._api.loading import load
from vqo._api.operators import (
    Additions,
    AnyConstruction,
    AnyOperator,
    Settings,
    _is_a_circuit,
    instance_of,
    refuse_form,
    unusual_options,
)
from vqo._api.searching import require_right_search, search_on
from vqo._errors import InputError, Note
from vqo._files import PathLike

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from vqo._api.machines import Machine
    from vqo._studies.block_costs import Subject
    from vqo._studies.grover import Grover
    from vqo.circuit import Block, Circuit
    from vqo.toolchains import Optimizer


@public
def estimate(
    circuit: AnyOperator | QuantumCircuit | Circuit | Block | None = None,
    bits: int | None = None,
    *,
    construction: AnyConstruction = None,
    settings: Settings = None,
    max_qubits: int | None = None,
    uncompute: str = "unitary",
    controlled: bool = False,
    target: str = "any",
    xor: bool = False,
    inverse: bool = False,
    optimizer: str | Optimizer = "none",
    unchecked: bool = False,
    error_budget: float = 1e-3,
    model: PathLike | Mapping[str, Any] | None = None,
    toffoli: str = "t",
    counts: Mapping[str, int | float | str] | None = None,
    frontier: bool = False,
    plot: PathLike | None = None,
    breakdown: bool = False,
    search: bool = False,
    solutions: int | None = None,
    max_depth: int | None = None,
    operators: Additions = (),
) -> dict[str, Any]:
    """Fault-tolerant resources of a circuit or a catalogue operator: "logical" and "physical".

    `counts` prices figures in place of a circuit. When nothing about the hardware is asked, and
    qdk is absent or has no answer, "physical" is None and "no_physical" says why. `frontier` and
    `breakdown` add the keys "frontier" and "blocks". The circuit is checked as `emit` checks it.
    The logical "toffoli" is None if an optimizer spelt Toffolis out in T gates.

    With `search` or `max_depth`, the key "search" has the cost of a whole Grover search on the
    oracle, as `grover` counts it, and the other figures are those of one of its machines.
    """
    from vqo._api.machines import Machine
    from vqo._catalogue.catalogue import Catalogue
    from vqo._studies.estimate import require_budget
    from vqo._studies.workload import require_charge
    from vqo.toolchains._registry import find_optimizer

    require_charge(toffoli)
    require_budget(error_budget)
    machine, choice = Machine(model, frontier, plot), (bits, construction, settings)
    form: dict[str, Any] = {"uncompute": uncompute, "controlled": controlled, "target": target}
    form |= {"xor": xor, "inverse": inverse, "max_qubits": max_qubits}
    if (circuit is None) == (counts is None):
        raise InputError("give a circuit or an operator, or else --counts")
    search = search or max_depth is not None
    if search and (counts is not None or _is_a_circuit(circuit)):
        raise InputError("a search is built on an operator, a program or a netlist")
    if solutions is not None and not search:
        raise InputError("--solutions goes with --search")
    if counts is not None:
        if any(choice) or unusual_options(**form) or breakdown or optimizer != "none":
            raise InputError("with --counts there is no circuit to build, optimize or break down")
        return _of_counts(counts, error_budget, machine)

    catalogue, operator = Catalogue(operators), cast(AnyOperator, circuit)
    tool = find_optimizer(optimizer, catalogue)
    if breakdown and optimizer != "none":
        raise InputError("an optimizer works on the flat circuit, which has no breakdown by block")
    source: Subject
    whole: dict[str, Any] = {}
    if search:
        if {*unusual_options(**form)} - {"uncompute", "max_qubits"} or optimizer != "none":
            raise InputError(
                "a search takes no --controlled, --target, --xor, --inverse or --optimizer"
            )
        grover = search_on(catalogue, operator, *choice, uncompute, max_qubits)
        source, whole = _one_machine(grover, solutions, max_depth)
    elif _is_a_circuit(circuit):
        refuse_operator_options(*choice)
        refuse_form(**form)
        source = _read(circuit)
    else:
        source = instance_of(catalogue, operator, *choice, **form)
    return whole | _of_circuit(source, tool, unchecked, error_budget, toffoli, machine, breakdown)


def _of_counts(
    counts: Mapping[str, object], error_budget: float, machine: Machine
) -> dict[str, Any]:
    from vqo._studies.workload import of_counts

    work = of_counts(counts, error_budget)
    return {"logical": asdict(work) | {"upper_bounds": []}} | machine.figures(work, required=True)


def _one_machine(
    grover: Grover, solutions: int | None, max_depth: int | None
) -> tuple[Block, dict[str, Any]]:
    """The circuit that each machine of a search runs, and the cost of them all."""
    cost = grover.cost(solutions, max_depth)
    require_right_search(grover)
    return grover.block(cost.iterations), {"search": asdict(cost)}


def _of_circuit(
    source: Subject,
    tool: Optimizer,
    unchecked: bool,
    error_budget: float,
    charge: str,
    machine: Machine,
    breakdown: bool,
) -> dict[str, Any]:
    from vqo._catalogue.instance import Instance
    from vqo._studies.block_costs import as_block, as_circuit, is_large, toffolis_by_block
    from vqo._studies.estimate import logical_estimate
    from vqo._studies.workload import of_circuit
    from vqo.toolchains._optimizers import BUNDLED

    block = as_block(source) if breakdown else None
    hidden: tuple[str, ...] = ()
    if tool is BUNDLED["none"] and is_large(source):
        if isinstance(source, Instance) and source.is_users and not unchecked:
            note = (
                "this circuit is too large to check along with its estimate: run `vqo test` on it"
            )
            warnings.warn(Note(note), stacklevel=4)
        counted = block or as_block(source)
        logging.getLogger(__name__).info("counting the gates")
        logical = logical_estimate(counted, error_budget)
    else:
        if isinstance(source, Instance):
            optimized = optimized_instance(source, tool, unchecked)
        else:
            optimized = optimized_circuit(as_circuit(source), tool, unchecked)
        logical = logical_estimate(optimized.circuit, error_budget)
        hidden = ("toffoli", "toffoli_depth") if optimized.hides_toffolis else ()
    figures = asdict(logical) | {"upper_bounds": list(logical.upper_bounds)}  # as in its JSON
    figures |= dict.fromkeys(hidden)
    if hidden and charge == "ccz":
        raise InputError("the optimizer has spelt Toffolis out, so they cannot be charged as CCZs")
    resources = {"logical": figures} | machine.figures(of_circuit(logical, charge))
    if isinstance(source, Instance) and (attack := source.attack(figures)):
        resources["attack"] = attack
    return resources | ({} if block is None else {"blocks": toffolis_by_block(block)})


def _read(circuit: Any) -> Subject:
    from vqo.circuit import Block

    return circuit if isinstance(circuit, Block) else load(circuit).content
