"""An operator bound to a width, parameters and a construction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, get_args

from vqo._catalogue.controlled import controlled_spec, kept_inputs
from vqo._catalogue.guards import UsersBuild
from vqo._catalogue.in_memory import has_reference
from vqo._catalogue.operator import Construction, Operator, Parameter, Spec
from vqo._catalogue.xored import (
    changed_input,
    one_bit_results,
    require_xorable,
    results_of,
    xored_in_one_run,
    xored_in_two_runs,
    xored_spec,
)
from vqo._claims.claim import Claim, error_bounds, inverse_claim
from vqo._errors import InputError, unknown_name
from vqo._files import Setting
from vqo._formats.ports import Ports
from vqo._oqimp.limits import require_bits
from vqo.circuit import Circuit, Counts
from vqo.circuit._counts import count
from vqo.oqasm import Oracle
from vqo.oqasm._composition import MANY_STEPS, MAX_INLINED, BlockOracle, backwards
from vqo.oqasm._control import with_control
from vqo.oqasm._lowering.blocks import BlockLowering
from vqo.oqasm._lowering.flat import Uncompute
from vqo.oqasm._lowering.lower import lower
from vqo.oqasm._spec import first_input
from vqo.oqasm._steps import FlatOracle
from vqo.oqasm._typecheck import flatten

Target = Literal["any", "clean"]


@dataclass(frozen=True)
class Form:
    """How a construction becomes a circuit.

    `xor` lets all results start with any value, and the `target` "any" those of one bit.
    `plain_toffolis` avoids relative phases. The `inverse` is the program run backwards, and then
    lowered, so it may measure too.
    """

    uncompute: Uncompute = "unitary"
    controlled: bool = False
    xor: bool = False
    plain_toffolis: bool = False
    target: Target = "clean"
    inverse: bool = False

    def __post_init__(self) -> None:
        if self.uncompute not in get_args(Uncompute):
            raise InputError(f"uncompute must be unitary or measure, not {self.uncompute!r}")
        if self.target not in get_args(Target):
            raise InputError(f"the target must be any or clean, not {self.target!r}")

    def applied_to(self, spec: Spec, operator: str) -> Spec:
        """The spec with its control, if it has one. It refuses a form that cannot be had."""
        try:
            if self.xor:
                require_xorable(spec)
            return controlled_spec(spec) if self.controlled else spec
        except InputError as error:
            raise (error if error.file else InputError(f"{operator}: {error.cause}")) from None


@dataclass(frozen=True, eq=False)
class Instance:
    """One construction of one operator, at one width and one choice of parameters.

    Nothing is built until it is asked for. `plain_spec` is the operator's, whatever the form.
    """

    operator: Operator
    bits: int
    settings: Mapping[str, int]
    construction: Construction
    plain_spec: Spec
    form: Form

    @property
    def uncompute(self) -> Uncompute:
        return self.form.uncompute

    @property
    def controlled(self) -> bool:
        return self.form.controlled

    @property
    def is_users(self) -> bool:
        """Whether it comes from a user's Python code."""
        return isinstance(self.construction.build, UsersBuild)

    @property
    def has_reference(self) -> bool:
        return has_reference(self.operator)

    @cached_property
    def forward(self) -> Instance:
        """What an inverse undoes, in gates that are easy to check. Any other is its own."""
        if not self.form.inverse:
            return self
        form = replace(self.form, inverse=False, uncompute="unitary", plain_toffolis=True)
        return replace(self, form=form)

    @cached_property
    def spec(self) -> Spec:
        return xored_spec(self.spec_from_zero, self.xored_results)

    @cached_property
    def xored_results(self) -> list[str]:
        """The results that may start with any value."""
        return [port for port in self._to_xor if port in self.forward.flat.inputs]

    @property
    def _to_xor(self) -> list[str]:
        if self.form.xor:
            return results_of(self.plain_spec)
        is_wanted = self.form.target == "any" and not self.error_bound
        return one_bit_results(self.plain_spec) if is_wanted else []

    @cached_property
    def spec_from_zero(self) -> Spec:
        """With every result starting at 0. It takes no building."""
        if self.form.xor and self.error_bound:
            raise InputError(f"{self.construction.name} is approximate, so it is no XOR oracle")
        return self.form.applied_to(self.plain_spec, self.operator.name)

    @cached_property
    def oracle(self) -> Oracle:
        name, limit = self.construction.name, self.construction.max_bits
        if limit is not None and self.bits > limit:
            raise InputError(f"{name} is built up to {limit} bits, not at {self.bits}")
        oracle, spec = self.construction.build(self.bits, **self.settings), self.plain_spec
        for side, built, declared in (
            ("inputs", oracle.inputs, spec.inputs),
            ("outputs", oracle.outputs, spec.outputs),
        ):
            if (widths := {port: len(qubits) for port, qubits in built.items()}) != declared:
                raise InputError(
                    f"{name} of {self.operator.name} has the {side} {widths}, "
                    f"but the operator declares {dict(declared)}"
                )
        if not self.controlled:
            return oracle
        valid, returned_in = first_input(spec), {i: o for o, i in kept_inputs(spec).items()}
        result = None if self.error_bound else spec.expected(valid)
        return with_control(oracle, valid, returned_in, result)

    @cached_property
    def flat(self) -> FlatOracle:
        if self.form.inverse:
            return backwards(self.forward.flat)
        flat = flatten(self.oracle)
        if not self._to_xor:
            return flat
        if xored := xored_in_one_run(flat, self._to_xor):
            return xored
        if changed_input(self.plain_spec):  # the result may be all that tells two inputs apart
            return flat
        return xored_in_two_runs(flat, self._to_xor)

    @cached_property
    def circuit(self) -> Circuit:
        return lower(self.flat, self.construction.literal, self.uncompute, self.form.plain_toffolis)

    @cached_property
    def counts(self) -> Counts:
        """Of the circuit, or of its blocks where it is too large to write out."""
        if isinstance(self.flat, BlockOracle) and self.flat.size > MAX_INLINED:
            lowering = BlockLowering(self.uncompute, plain_toffolis=self.form.plain_toffolis)
            return count(lowering.block(self.flat, every_table=False))
        return count(self.circuit)

    def attack(self, logical: Mapping[str, Any]) -> Mapping[str, Setting]:
        """What a whole attack adds to these figures. It uses the oracle in its plain form."""
        if self.operator.attack is None or self.controlled or self.form.inverse:
            return {}
        return self.operator.attack(self.bits, self.construction.name, logical, **self.settings)

    @property
    def ports(self) -> Ports:
        return Ports(
            self.operator.name,
            self.bits,
            self.flat.inputs,
            self.flat.outputs,
            self.settings,
            self.construction.name,
            self.controlled,
            inverse=self.form.inverse,
        )

    @property
    def error_bound(self) -> int:
        bound = self.construction.error_bound
        return bound(self.bits, **self.settings) if bound else 0

    @property
    def gates_claim(self) -> Claim[Circuit]:
        if self.form.inverse:
            return inverse_claim(self.circuit, self.ports, self.forward.gates_claim)
        return Claim(self.circuit, self.ports, self.spec, error_bounds(self.spec, self.error_bound))

    @property
    def program_claim(self) -> Claim[FlatOracle]:
        bounds = error_bounds(self.spec, self.error_bound)
        return Claim(self.flat, self.ports, self.spec, bounds, uncompute=self.uncompute)

    @property
    def is_composed(self) -> bool:
        """Whether it is counted block by block."""
        return isinstance(self.flat, BlockOracle) and self.flat.size > MANY_STEPS

    @property
    def claim(self) -> Claim[Any]:
        """What a test or a proof must cover. Measurements exist only in the gates."""
        by_blocks = isinstance(self.flat, BlockOracle) and self.flat.is_large
        as_gates = self.uncompute == "measure" and not by_blocks
        return self.gates_claim if as_gates or self.form.inverse else self.program_claim


def bound_instance(
    operator: Operator,
    bits: int,
    construction: Construction,
    settings: Mapping[str, Setting],
    form: Form,
) -> Instance:
    parameters = (*operator.parameters, *construction.parameters)
    values = parameter_values(operator, parameters, bits, settings)
    spec = operator.spec(bits, **{p.name: values[p.name] for p in operator.parameters})
    if construction.spec is not None:
        own = construction.spec(bits, **values)
        has_its_ports = (own.inputs, own.outputs) == (spec.inputs, spec.outputs)
        if not (own.real and construction.error_bound and has_its_ports):
            raise InputError(
                f"the spec of {construction.name} must be that of a real function, on the ports "
                f"of {operator.name}, and it needs an error_bound"
            )
        spec = own
    instance = Instance(operator, bits, values, construction, spec, form)
    instance.spec_from_zero  # noqa: B018  # refuses a form that the operator cannot take
    return instance


def width_of(
    operator: Operator, bits: int | None, settings: Mapping[str, Setting] | None = None
) -> int:
    if bits is None and settings and operator.implied_bits:
        bits = operator.implied_bits(settings)
    width = operator.bits if bits is None else bits
    if width is None:
        raise InputError(f"{operator.name} needs a width: give --bits")
    if not isinstance(width, Integral):
        raise InputError(f"the width must be a whole number, not {width!r}")
    require_bits(int(width))
    return int(width)


def own_parameters(operator: Operator, settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """The settings, without those that only a construction takes."""
    others = {p.name for c in operator.constructions for p in c.parameters}
    return {name: value for name, value in settings.items() if name not in others}


def parameter_values(
    operator: Operator, parameters: Sequence[Parameter], bits: int, settings: Mapping[str, Setting]
) -> dict[str, int]:
    names = [parameter.name for parameter in parameters]
    for name in settings:
        if name not in names:
            owners = [
                c.name for c in operator.constructions for p in c.parameters if p.name == name
            ]
            if owners:
                raise InputError(f"{name} applies only to the construction {' or '.join(owners)}")
            raise InputError(unknown_name(f"parameter of {operator.name}:", name, names))
    values = {}
    for parameter in parameters:
        if parameter.name in settings:
            try:
                values[parameter.name] = parameter.parse(settings[parameter.name], bits)
            except InputError as error:
                raise InputError(f"parameter {parameter.name}: {error}") from None
        elif parameter.default:
            values[parameter.name] = parameter.default(bits)
        else:
            raise InputError(f"{operator.name} needs a value: --set {parameter.name}=...")
    if operator.completed is not None:
        values |= operator.completed(bits, **{p.name: values[p.name] for p in operator.parameters})
    return values
