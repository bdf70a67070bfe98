"""The commands that take a catalogue operator or an `.oqimp` program."""

from __future__ import annotations

import builtins
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vqo._api.arguments import public
from vqo._api.checked import in_phase, optimized_instance
from vqo._api.circuits import (
    names_a_circuit_file,
    refuse_operator_options,
    require_sampling,
    require_time_limit,
)
from vqo._api.claims import Claimed
from vqo._api.emitted import Emitted, output_path, written_instance
from vqo._api.loading import is_path
from vqo._catalogue.operator import Construction, Operator, Spec
from vqo._catalogue.oqimp_operator import ARITHMETICS
from vqo._errors import InputError
from vqo._files import NETLIST_SUFFIXES, PathLike, Setting, is_operator_file
from vqo.oqasm import Oracle
from vqo.oqasm._composition import BlockOracle

if TYPE_CHECKING:
    from vqo._api.references import Reference
    from vqo._catalogue.catalogue import Catalogue
    from vqo._catalogue.instance import Instance
    from vqo._claims.verdict import Distance, Verdict
    from vqo._verify.ladder import Effort
    from vqo.circuit import Circuit
    from vqo.toolchains import Optimizer

Settings = Mapping[str, Setting] | None
AnyOperator = PathLike | Operator | Spec | Oracle
AnyConstruction = str | Construction | Oracle | None
Additions = Sequence[Any]  # folders, Operators and Constructions


@dataclass(frozen=True)
class Listed:
    operator: str
    summary: str
    constructions: builtins.list[str]
    parameters: builtins.list[str]


@public
def list(*, operators: Additions = ()) -> builtins.list[Listed]:
    """The catalogue. Here and elsewhere, `operators` adds folders, Operators and Constructions."""
    listed = []
    for name, operator in sorted(_catalogue(operators).operators.items()):
        constructions = operator.constructions
        parameters = [*operator.parameters, *(p for c in constructions for p in c.parameters)]
        names = [*dict.fromkeys(parameter.name for parameter in parameters)]
        listed.append(Listed(name, operator.summary, [c.name for c in constructions], names))
    return listed


@public
def emit(
    operator: AnyOperator,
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
    output: PathLike | None = None,
    operators: Additions = (),
) -> Emitted:
    """Build a circuit. With `output`, write it there, and its ports beside it as `.toml`.

    A result z of one bit may start with any value, and becomes z ^ f(inputs). With the `target`
    "clean" it must start at 0, which can be cheaper. With `xor`, wider results are XORed too.
    With `max_qubits`, the circuit is the cheapest that has no more. The `inverse` takes the
    operator's outputs back to its inputs.

    A user's construction, and whatever an optimizer changed, is checked first. One that does not
    pass raises CheckError, and nothing is written, unless it is asked for `unchecked`.
    """
    from vqo._formats.write import is_kickmix
    from vqo.toolchains._registry import find_optimizer

    catalogue, with_ports = _catalogue(operators), not isinstance(operator, Spec | Oracle)
    tool, path = find_optimizer(optimizer, catalogue), output_path(output)
    form = {"uncompute": uncompute, "controlled": controlled, "target": target, "xor": xor}
    more = {"inverse": inverse, "max_qubits": max_qubits, "plain_toffolis": is_kickmix(path)}
    instance = instance_of(catalogue, operator, bits, construction, settings, **form, **more)
    circuit = in_phase(optimized_instance(instance, tool, unchecked).circuit, instance)
    return written_instance(instance, circuit, tool.name, path, with_ports)


@public
def test(
    operator: AnyOperator,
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
    no_wrap: bool = False,
    cases: int = 10_000,
    seed: int = 0,
    operators: Additions = (),
) -> Verdict:
    """Property-test an operator's OQASM program, or under `measure` its gates."""
    from vqo._verify.ladder import Effort

    require_sampling(cases, seed)
    if is_path(operator) and _is_a_circuit(operator) and Path(str(operator)).is_file():
        raise InputError("test takes an operator: give a circuit to check", str(operator))
    form = {"uncompute": uncompute, "controlled": controlled, "target": target, "xor": xor}
    more = {"inverse": inverse, "max_qubits": max_qubits}
    catalogue = _catalogue(operators)
    instance = instance_of(catalogue, operator, bits, construction, settings, **form, **more)
    return _verified(instance, Effort(cases, seed, proof="never"), no_wrap)


test.__test__ = False  # type: ignore[attr-defined]  # or pytest collects it where it is imported


@public
def prove(
    operator: AnyOperator | Circuit,
    bits: int | None = None,
    *,
    all_widths: bool = False,
    construction: AnyConstruction = None,
    settings: Settings = None,
    max_qubits: int | None = None,
    uncompute: str = "unitary",
    controlled: bool = False,
    target: str = "any",
    xor: bool = False,
    inverse: bool = False,
    no_wrap: bool = False,
    ports: PathLike | Mapping[str, Any] | None = None,
    reference: Reference | None = None,
    layout: bool = False,
    skip_preparation: bool = False,
    time_limit: float = 120,
    certificate: PathLike | None = None,
    operators: Additions = (),
) -> Verdict:
    """Prove an operator's OQASM program, or a circuit file with its ports, for all inputs.

    With `certificate`, the proof is about the gates, and is written to that folder for `recheck`.
    With `all_widths`, it holds at every width, and for every value of a parameter that is not set.
    """
    from vqo._api import certifying
    from vqo._verify.ladder import Effort

    require_time_limit(time_limit)
    effort = Effort(proof="required", seconds=time_limit)
    subject: Any = operator
    folder = None if certificate is None else certifying.folder_for(subject, certificate)
    form = {"uncompute": uncompute, "controlled": controlled, "target": target, "xor": xor}
    more = {"inverse": inverse, "max_qubits": max_qubits}
    if all_widths and (bits is not None or no_wrap):
        raise InputError("--all-widths takes neither --bits nor --no-wrap")
    if all_widths and (inverse or max_qubits is not None):
        raise InputError("--all-widths takes neither --inverse nor --max-qubits")
    if folder and reference is not None:
        raise InputError("a certificate names its operator, so make an Operator of the reference")
    if ports is not None or reference is not None or _is_a_circuit(subject):
        if all_widths:
            raise InputError("--all-widths applies to operators: a circuit has one width")
        refuse_operator_options(bits, construction, settings)
        refuse_form(**form, **more)
        if no_wrap:
            raise InputError("--no-wrap applies to OQIMP programs, not to circuit files")
        options = {"layout": layout, "skip_preparation": skip_preparation}
        claimed = Claimed(subject, ports, operators, reference=reference, **options)
        verdict = claimed.verdict(effort)
        if folder is None or not verdict:
            return verdict
        return certifying.certified_gates(claimed.claim, folder, time_limit)
    if layout or skip_preparation:
        raise InputError("--layout and --skip-preparation apply to circuit files, not to operators")
    if all_widths:
        from vqo._api.all_widths import prove_all_widths

        if isinstance(construction, Oracle) or isinstance(subject, Spec | Oracle):
            raise InputError("an Oracle or a Spec has one width: give an Operator with a Form")
        named = _catalogue(operators), _operator(subject), construction
        return prove_all_widths(*named, settings, form, effort, folder)
    catalogue = _catalogue(operators)
    instance = instance_of(catalogue, subject, bits, construction, settings, **form, **more)
    if folder is None and not no_wrap:
        return _proved(instance, effort)
    verdict = _verified(instance, effort, no_wrap)
    if folder is None or not verdict:
        return verdict
    return certifying.certified_instance(instance, verdict, folder, time_limit)


def _proved(instance: Instance, effort: Effort) -> Verdict:
    """A program that is small enough to flatten may still have a proof only block by block."""
    from vqo._verify import limits
    from vqo._verify.inputs.batches import domain_size
    from vqo._verify.kernel.outlines import OUTLINE_FAILS
    from vqo._verify.ladder import verify_on_unknowns

    flat, spec = instance.flat, instance.spec
    has_parts = isinstance(flat, BlockOracle) and flat.has_specs and not flat.is_large
    if not has_parts or spec.real or domain_size(spec) <= limits.ALL_CASES.cheap:
        return _verified(instance, effort, no_wrap=False)
    by_blocks = verify_on_unknowns(instance.program_claim, effort)
    if by_blocks or OUTLINE_FAILS in by_blocks.reason:  # its author should not wait for a solver
        return by_blocks
    whole = _verified(instance, effort, no_wrap=False)
    if whole.verdict != "unknown":
        return whole
    return replace(whole, reason=f"{whole.reason}; block by block, {by_blocks.reason}")


def _verified(instance: Instance, effort: Effort, no_wrap: bool) -> Verdict:
    from vqo._verify.ladder import verify

    if no_wrap:
        from vqo._catalogue.oqimp_wraps import verify_no_wrap  # imports lark

        return verify_no_wrap(instance.forward, effort) and verify(instance.claim, effort)
    return verify(instance.claim, effort)


@public
def distance(
    operator: AnyOperator,
    first: str,
    second: str,
    bits: int | None = None,
    *,
    settings: Settings = None,
    cases: int = 10_000,
    seed: int = 0,
    operators: Additions = (),
) -> Distance:
    """The largest distance between two constructions' outputs, and the input that shows it."""
    from vqo._studies.distance import largest_distance

    require_sampling(cases, seed)
    catalogue, subject = _catalogue(operators), _operator(operator)
    pair = catalogue.pair(subject, bits, first, second, catalogue.typed(subject, bits, settings))
    return largest_distance(*pair, cases, seed)


@public
def compile(
    program: PathLike,
    bits: int | None = None,
    *,
    arith: str | None = None,
    settings: Settings = None,
    max_qubits: int | None = None,
    uncompute: str = "unitary",
    controlled: bool = False,
    target: str = "any",
    xor: bool = False,
    inverse: bool = False,
    optimizer: str | Optimizer = "none",
    unchecked: bool = False,
    output: PathLike | None = None,
    operators: Additions = (),
) -> Emitted:
    """Compile an `.oqimp` program or a netlist, as `emit` builds an operator.

    `arith` is "toffoli", "qft" or "and-ripple", and by default the cheapest.
    """
    if not is_operator_file(program):
        cause = "an OQIMP program's name must end in .oqimp, and a netlist's in one of"
        raise InputError(f"{cause} {', '.join(NETLIST_SUFFIXES)}", program)
    if arith is not None and arith not in ARITHMETICS:
        raise InputError(f"the arithmetic must be {' or '.join(ARITHMETICS)}, not {arith!r}")
    return emit(
        program,
        bits,
        construction=arith,
        settings=settings,
        max_qubits=max_qubits,
        uncompute=uncompute,
        controlled=controlled,
        target=target,
        xor=xor,
        inverse=inverse,
        optimizer=optimizer,
        unchecked=unchecked,
        output=output,
        operators=operators,
    )


@public
def run(
    program: PathLike, bits: int, *, settings: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Interpret an `.oqimp` program. `settings` holds its parameters and its inputs.

    An input may be an array, and the outputs then are too.
    """
    from vqo._catalogue.oqimp_run import run_file

    return run_file(program, bits, settings or {})


def instance_of(
    catalogue: Catalogue,
    operator: AnyOperator,
    bits: int | None,
    construction: AnyConstruction,
    settings: Settings,
    **form: Any,
) -> Instance:
    from vqo._catalogue.in_memory import as_construction

    if isinstance(operator, Spec) and construction is None:
        raise InputError("a Spec has no circuit: give an Oracle as the construction")
    if isinstance(construction, Oracle):
        construction = as_construction(construction)
    subject = _operator(operator)
    settings = catalogue.typed(subject, bits, settings)
    return catalogue.instance(subject, bits, construction, settings, **form)


def unusual_options(**form: object) -> Sequence[str]:
    """Those that differ from their defaults."""
    usual = {"uncompute": "unitary", "target": "any", "max_qubits": None}
    return [name for name, value in form.items() if value != usual.get(name, False)]


def refuse_form(**given: object) -> None:
    """For a circuit, which is already built."""
    if names := unusual_options(**given):
        flag = f"--{names[0].replace('_', '-')}"
        raise InputError(f"options such as {flag} apply to operators, not to files")


def _is_a_circuit(subject: object) -> bool:
    if isinstance(subject, str | os.PathLike):
        return names_a_circuit_file(subject)
    return not isinstance(subject, Operator | Spec | Oracle)


def _operator(operator: AnyOperator) -> str | Operator:
    from vqo._catalogue.in_memory import as_operator

    if isinstance(operator, Spec | Oracle):
        return as_operator(operator)
    if not isinstance(operator, str | os.PathLike | Operator):
        found = type(operator).__name__
        raise InputError(f"an operator is a name, a path, an Operator or an Oracle, not {found}")
    return operator if isinstance(operator, Operator) else os.fspath(operator)


def _catalogue(additions: Additions) -> Catalogue:
    from vqo._catalogue.catalogue import Catalogue

    return Catalogue(additions)
