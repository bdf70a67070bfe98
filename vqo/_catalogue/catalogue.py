"""Finds operators by path and binds them to a width, parameters and a construction."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import TypeVar, cast

from vqo._catalogue.array_settings import by_element
from vqo._catalogue.budget import within_budget
from vqo._catalogue.defaults import default_instance, eligible
from vqo._catalogue.guards import guarded_construction, guarded_operator
from vqo._catalogue.instance import (
    Form,
    Instance,
    Target,
    bound_instance,
    own_parameters,
    parameter_values,
    width_of,
)
from vqo._catalogue.netlist_operator import load_netlist
from vqo._catalogue.operator import Construction, Operator, Spec
from vqo._catalogue.oqimp_operator import load_oqimp
from vqo._catalogue.python_files import bound_in, run_folder
from vqo._catalogue.xored import one_bit_results, results_of, xored_spec
from vqo._claims.claim import Claim, error_bounds, inverse_claim
from vqo._errors import InputError, Note, unknown_name
from vqo._files import PathLike, Setting, bundled, is_operator_file
from vqo._formats.ports import Ports
from vqo._formats.settings import refuse_ambiguous
from vqo.circuit import Circuit
from vqo.oqasm._lowering.flat import Uncompute

__all__ = ["Catalogue", "Instance"]

_ANY_WIDTH = 8  # at which settings are read while the width is still to be found

T = TypeVar("T")
Additions = Sequence[PathLike | Operator | Construction]


class Catalogue:
    """The bundled operators, and the user's: folders, and objects held in memory.

    `sources` has the file of each operator that has one, and `construction_sources` that of each
    construction that was added to an operator.
    """

    def __init__(self, additions: Additions = ()) -> None:
        alone = isinstance(additions, str | os.PathLike | Operator | Construction)
        given = [additions] if alone else list(additions)
        folders = [item for item in given if not isinstance(item, Operator | Construction)]
        self.folders = [bundled("operators"), *map(_folder, folders)]
        self.operators: dict[str, Operator] = {}
        self.sources: dict[str, Path] = {}
        self.construction_sources: dict[tuple[str, str], Path] = {}
        self._programs: dict[str, Operator] = {}  # found by path, so not listed
        self._users_files: dict[Path, ModuleType] = {}
        self._as_declared: dict[str, Operator] = {}
        self._hideable: set[str] = set()
        ours, *theirs = dict.fromkeys(folder.resolve() for folder in self.folders)
        self._add_folder(ours, is_bundled=True)
        self._hideable = set(self.operators)
        for folder in theirs:
            self._add_folder(folder, is_bundled=False)
        for operator in (item for item in given if isinstance(item, Operator)):
            self._add(operator, None)
        for construction, path in self.declared(Construction):
            if construction.operator is not None:
                self._extend(construction, path)
        for construction in (item for item in given if isinstance(item, Construction)):
            self._extend(construction, None)

    def _add_folder(self, folder: Path, is_bundled: bool) -> None:
        if not folder.is_dir():
            raise InputError("the operators folder does not exist", folder)
        for path, module in run_folder(folder).items():
            if not is_bundled:
                self._users_files[path] = module
            for operator in bound_in(module, Operator):
                self._add(operator, path, trusted=is_bundled)
        for path in [] if is_bundled else sorted(folder.glob("[!_.]*.oqimp")):
            # A Python file beside it may already offer the program, with its own reference.
            if self.sources.get(path.stem, Path()).parent != folder:
                self._add(load_oqimp(path), path, trusted=True)

    def _add(self, declared: Operator, path: Path | None, trusted: bool = False) -> None:
        operator = declared if trusted else guarded_operator(declared, path)
        name = operator.name
        if name in self._hideable:
            self._hideable.remove(name)
            own = f"the operator {name} in {path or 'memory'}"
            warnings.warn(Note(f"{own} hides the bundled one"), stacklevel=1)
            del self.operators[name], self.sources[name], self._as_declared[name]
        if self._as_declared.setdefault(name, declared) is not declared:
            where = self.sources.get(name, "memory")
            raise InputError(f"operator {name!r} is already in {where}", path)
        if name not in self.operators:  # else one file has imported it from another
            self.operators[name] = operator
            if path:
                self.sources[name] = path

    def _extend(self, construction: Construction, path: Path | None) -> None:
        if (name := construction.operator) is None:
            raise InputError(f"the construction {construction.name!r} needs an operator= to join")
        if name not in self.operators:
            cause = unknown_name("operator", str(name), self.operators)
            raise InputError(f"the construction {construction.name!r} names an {cause}", path)
        operator = self.operators[name]
        added = guarded_construction(construction, name, operator.parameters, path)
        if any(other.name == added.name for other in operator.constructions):
            raise InputError(f"{name} already has a construction called {added.name!r}", path)
        self.operators[name] = replace(operator, constructions=[*operator.constructions, added])
        if path:
            self.construction_sources[name, added.name] = path

    def find(self, name: str | Operator) -> Operator:
        """`name` may also be the path of a program or a netlist, or an operator in memory."""
        if isinstance(name, Operator):
            return guarded_operator(name, None)
        if name not in self.operators and is_operator_file(name):
            if name not in self._programs:
                load = load_oqimp if name.endswith(".oqimp") else load_netlist
                self._programs[name] = replace(load(name), name=name)
                self.sources[name] = Path(name).resolve()
            return self._programs[name]
        if name not in self.operators:
            raise InputError(unknown_name("operator", name, self.operators))
        return self.operators[name]

    def declared(self, kind: type[T]) -> list[tuple[T, Path]]:
        """Every object of that kind that the user's Python files bind to a name, and its file."""
        found: dict[int, tuple[T, Path]] = {}
        for path, module in self._users_files.items():
            for item in bound_in(module, kind):
                found.setdefault(id(item), (item, path))
        return list(found.values())

    def typed(
        self, name: str | Operator, bits: int | None, given: Mapping[str, Setting] | None
    ) -> dict[str, Setting]:
        """Settings that a user typed, in a form that means the same in a ports file."""
        operator, settings = self.find(name), dict(given or {})
        width = operator.bits or _ANY_WIDTH if bits is None else width_of(operator, bits)
        settings = by_element(operator.parameters, settings, width)
        for parameter in operator.parameters:
            if parameter.name in settings:
                refuse_ambiguous(parameter.name, settings[parameter.name], parameter.parse, width)
                if parameter.typed and (bits or operator.bits):
                    settings[parameter.name] = parameter.typed(settings[parameter.name], width)
            elif parameter.default and parameter.unstated is not None:
                settings[parameter.name] = parameter.default(width)
        return settings

    def settings(self, name: str, bits: int, settings: Mapping[str, Setting]) -> dict[str, int]:
        """The value of each of the operator's parameters, given or by default."""
        operator = self.find(name)
        return parameter_values(operator, operator.parameters, width_of(operator, bits), settings)

    def spec(
        self, name: str, bits: int, settings: Mapping[str, Setting], *, controlled: bool = False
    ) -> Spec:
        """What the operator computes, whoever builds the circuit."""
        operator = self.find(name)
        spec = operator.spec(width_of(operator, bits), **self.settings(name, bits, settings))
        return Form(controlled=controlled).applied_to(spec, name)

    def claim(self, circuit: Circuit, ports: Ports) -> Claim[Circuit]:
        """What a ports file says of a circuit."""
        if ports.inverse:
            return inverse_claim(circuit, ports, self._undone_by(ports).gates_claim)
        return Claim(circuit, ports, *self.promised(ports))

    def _undone_by(self, ports: Ports) -> Instance:
        """The construction that the ports name, or else the default one."""
        operator, settings = self.find(ports.operator), self._stated(ports)
        is_known = any(c.name == ports.construction for c in operator.constructions)
        spec = self.spec(ports.operator, ports.bits, own_parameters(operator, settings))
        xored = {port for port in results_of(spec) if port in ports.outputs}
        return self.instance(
            ports.operator,
            ports.bits,
            ports.construction if is_known else None,
            settings,
            controlled=ports.controlled,
            xor=not xored <= {*one_bit_results(spec)},
            target="any" if xored else "clean",
            plain_toffolis=True,
        )

    def _stated(self, ports: Ports) -> dict[str, Setting]:
        parameters = self.find(ports.operator).parameters
        unstated = {p.name: p.unstated for p in parameters if p.unstated is not None}
        return {**unstated, **ports.settings}

    def promised(self, ports: Ports) -> tuple[Spec, dict[str, int]]:
        """The specification that ports name, and the error that they allow on each output.

        Ports that list a result among the inputs claim that it is XORed onto them.
        """
        name, bits, controlled = ports.operator, ports.bits, ports.controlled
        if ports.inverse:
            raise InputError("these are the ports of an inverse, which a suite does not rank")
        operator, settings = self.find(name), self._stated(ports)
        if ports.construction in {c.name for c in operator.constructions}:
            own = self.instance(name, bits, ports.construction, settings, controlled=controlled)
            spec, bound = own.spec, own.error_bound
        else:
            spec, bound = self.spec(name, bits, settings, controlled=controlled), 0
        xored = [port for port in results_of(spec) if port in ports.inputs]
        bounds = {
            port: most for port, most in error_bounds(spec, bound).items() if port not in xored
        }
        return xored_spec(spec, xored), bounds

    def targets(self, name: str, bits: int, settings: Mapping[str, Setting]) -> list[str]:
        """The operator's one-bit results. A construction's own settings are passed over."""
        return one_bit_results(self.spec(name, bits, own_parameters(self.find(name), settings)))

    def target_of(self, ports: Ports) -> Target | None:
        """Whether the ports claim a one-bit result for any start or only for 0, if there is one."""
        targets = self.targets(ports.operator, ports.bits, ports.settings)
        if not targets or ports.phase:
            return None
        return "any" if all(port in ports.inputs for port in targets) else "clean"

    def instance(
        self,
        name: str | Operator,
        bits: int | None = None,
        construction: str | Construction | None = None,
        settings: Mapping[str, Setting] | None = None,
        *,
        uncompute: str = "unitary",
        controlled: bool = False,
        xor: bool = False,
        plain_toffolis: bool = False,
        target: str = "clean",
        inverse: bool = False,
        max_qubits: int | None = None,
    ) -> Instance:
        way, start = cast(Uncompute, uncompute), cast(Target, target)
        form = Form(way, controlled, xor, plain_toffolis, start, inverse)
        operator, settings = self.find(name), settings or {}
        width = width_of(operator, bits, settings)
        bind = partial(bound_instance, operator, width, form=form)
        named = construction_of(operator, construction) if construction else None
        if max_qubits is not None:
            choices = [named] if named else eligible(operator, settings, uncompute)
            return within_budget(operator, width, choices, settings, max_qubits, bind)
        if named:
            return bind(named, settings)
        return default_instance(operator, width, settings, form, partial(bind, settings=settings))

    def pair(
        self,
        name: str | Operator,
        bits: int | None,
        first: str,
        second: str,
        settings: Mapping[str, Setting],
    ) -> tuple[Instance, Instance]:
        """Two constructions, each without the settings that only the other takes."""
        own = {c.name: {p.name for p in c.parameters} for c in self.find(name).constructions}

        def instance(construction: str, other: str) -> Instance:
            foreign = own.get(other, set()) - own.get(construction, set())
            taken = {key: value for key, value in settings.items() if key not in foreign}
            return self.instance(name, bits, construction, taken)

        return instance(first, second), instance(second, first)


def construction_of(operator: Operator, given: str | Construction) -> Construction:
    if isinstance(given, Construction):
        return guarded_construction(given, operator.name, operator.parameters, None)
    by_name = {c.name: c for c in operator.constructions}
    if given not in by_name:
        raise InputError(unknown_name(f"construction of {operator.name}:", str(given), by_name))
    return by_name[given]


def _folder(item: object) -> Path:
    if not isinstance(item, str | os.PathLike):
        found = type(item).__name__
        raise InputError(f"operators takes folders, Operators and Constructions, not {found}")
    return Path(item)
