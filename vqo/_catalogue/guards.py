"""Holds a user's operator to the contract in `operator`, and reports its faults as bad input.

`path` is the file that declares it, or None for one held in memory.
"""

from __future__ import annotations

import reprlib
import traceback
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral, Number
from pathlib import Path
from types import FunctionType
from typing import Any
from weakref import WeakKeyDictionary

from vqo._catalogue.operator import Construction, Operator, Parameter, Spec
from vqo._errors import InputError, unknown_name
from vqo._files import Setting
from vqo._oqimp.limits import require_bits
from vqo.circuit._limits import MAX_QUBITS
from vqo.oqasm import Oracle, Qubit


@contextmanager
def blaming(path: Path | None) -> Iterator[None]:
    """Report an exception as bad input, at its last line in that file or one beside it."""
    try:
        yield
    except (Exception, SystemExit) as error:
        raise _blamed(error, path) from error


def _blamed(error: BaseException, path: Path | None) -> InputError:
    if isinstance(error, MemoryError) or (isinstance(error, InputError) and error.file):
        raise error
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    beside = [place for place in places if path and Path(place[0]).parent == path.parent]
    return InputError(cause, *(beside[-1] if beside else (path, None)))


def guarded_operator(operator: Operator, path: Path | None) -> Operator:
    guard = _Guard(operator.name, path)
    with blaming(path):
        _require_name("an Operator", operator.name)
        parameters = guard.parameters(operator.parameters)
        constructions = [
            replace(guarded_construction(c, operator.name, parameters, path), operator=None)
            for c in guard.listed(Construction, "constructions", operator.constructions)
        ]
        names = [construction.name for construction in constructions]
        guard.require_distinct("constructions", names)
        for named in (operator.default, operator.default_measured):
            if named is not None:
                wanted = [named] if isinstance(named, str) else guard.listed(str, "defaults", named)
                if not wanted:
                    raise guard.fault("its default names no construction")
                for name in wanted:
                    if name not in names:
                        raise guard.fault(unknown_name("default construction", name, names))
        if operator.bits is not None:
            require_bits(_whole("bits", operator.bits, least=1))
        spec = guard.function("spec", operator.spec, guard.spec)
        shortlist = operator.shortlist
        if shortlist is not None:
            shortlist = guard.function(
                "shortlist", shortlist, partial(_names, "the shortlist", "construction", names)
            )
        if operator.completed is not None:
            checked = partial(_named_values, "completed")
            completed = guard.function("completed", operator.completed, checked)
            operator = replace(operator, completed=completed)
        if operator.attack is not None:
            attack = guard.function("attack", operator.attack, partial(_named_values, "attack"))
            operator = replace(operator, attack=attack)
        if operator.implied_bits is not None:
            implied = guard.function("implied_bits", operator.implied_bits, lambda bits: bits)
            operator = replace(operator, implied_bits=implied)
    return replace(
        operator, spec=spec, constructions=constructions, parameters=parameters, shortlist=shortlist
    )


def guarded_construction(
    construction: Construction, operator: str, shared: Iterable[Parameter], path: Path | None
) -> Construction:
    """`shared` are the operator's parameters."""
    guard, bound = _Guard(operator, path), construction.error_bound
    with blaming(path):
        _require_name("a Construction", construction.name)
        parameters = guard.parameters(construction.parameters)
        guard.require_distinct("parameters", [p.name for p in (*shared, *parameters)])
        if construction.max_bits is not None:
            _whole("max_bits", construction.max_bits, least=1)
        if bound is not None:
            bound = guard.function("error_bound", bound, lambda e: _whole("the error bound", e))
        build = UsersBuild(guard.function("build", construction.build, checked_oracle))
        spec = construction.spec and guard.function("spec", construction.spec, guard.spec)
    return replace(construction, build=build, parameters=parameters, error_bound=bound, spec=spec)


@dataclass(frozen=True)
class UsersBuild:
    """The `build` of a construction that a user wrote, and that nothing has checked yet."""

    build: Callable[..., Oracle]

    def __call__(self, bits: int, /, **settings: Any) -> Oracle:
        return self.build(bits, **settings)


_GUARDED: WeakKeyDictionary[Callable[..., Any], Callable[..., Any]] = WeakKeyDictionary()


def unguarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """A `spec` or a `build` as the user wrote it."""
    if type(function) is UsersBuild:
        return unguarded(function.build)
    is_guard = type(function) is FunctionType and function in _GUARDED
    return unguarded(_GUARDED[function]) if is_guard else function


def checked_oracle(oracle: Any) -> Oracle:
    _require_type(Oracle, "build must return", oracle)
    for side, ports in (("inputs", oracle.inputs), ("outputs", oracle.outputs)):
        _require_type(Mapping, f"an Oracle's {side} must be a", ports)
        for port, qubits in ports.items():
            if not isinstance(qubits, Collection) or not all(isinstance(q, Qubit) for q in qubits):
                raise InputError(f"the port {port} must be a Register, not {reprlib.repr(qubits)}")
    result: Oracle = oracle
    return result


class _Guard:
    def __init__(self, operator: str, path: Path | None) -> None:
        self.operator, self.path = operator, path

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.operator}: {cause}")

    def listed(self, kind: type, what: str, items: Any) -> list[Any]:
        found = list(items) if isinstance(items, Iterable) else None
        if found is None or not all(isinstance(item, kind) for item in found):
            raise self.fault(f"its {what} must be a list of {kind.__name__}")
        return found

    def require_distinct(self, what: str, names: list[str]) -> None:
        for name, uses in Counter(names).items():
            if uses > 1:
                raise self.fault(f"two {what} are called {name!r}")

    def function(self, what: str, function: Any, finish: Callable[[Any], Any]) -> Any:
        """The function, with `finish` to check each result."""
        if not callable(function):
            raise self.fault(f"{what} must be a function, not {reprlib.repr(function)}")

        def guarded(*arguments: Any, **keywords: Any) -> Any:
            try:
                result = function(*arguments, **keywords)
            except (Exception, SystemExit) as error:
                raise _blamed(error, self.path) from error
            try:
                return finish(result)
            except InputError as error:
                code = getattr(function, "__code__", None)
                line = code.co_firstlineno if code and code.co_filename == str(self.path) else None
                raise InputError(f"{self.operator}: {error.cause}", self.path, line) from None

        _GUARDED[guarded] = function
        return guarded

    def parameters(self, parameters: Any) -> list[Parameter]:
        guarded = [self.parameter(p) for p in self.listed(Parameter, "parameters", parameters)]
        self.require_distinct("parameters", [parameter.name for parameter in guarded])
        return guarded

    def parameter(self, parameter: Parameter) -> Parameter:
        name = parameter.name
        _require_name("a Parameter", name)
        read = self.function(f"parse of {name}", parameter.parse, _storable)

        def stable(value: Any, bits: int) -> Any:
            if (again := read(value, bits)) != value:
                cause = f"{self.operator}: parse of {name} must leave a stored value as it is"
                raise InputError(f"{cause}, but it turns {value!r} into {again!r}", self.path)
            return value

        guarded = replace(parameter, parse=lambda setting, bits: stable(read(setting, bits), bits))
        if parameter.typed is not None:
            guarded = replace(
                guarded, typed=self.function(f"typed of {name}", parameter.typed, _storable)
            )
        if parameter.choices is not None:
            choices = self.function(f"choices of {name}", parameter.choices, _choices)
            guarded = replace(guarded, choices=choices)
        if parameter.default is None:
            return guarded
        default = self.function(f"the default of {name}", parameter.default, _storable)
        return replace(guarded, default=lambda bits: stable(default(bits), bits))

    def spec(self, spec: Any) -> Spec:
        _require_type(Spec, "spec must return", spec)
        inputs, outputs = _widths("inputs", spec.inputs), _widths("outputs", spec.outputs)
        _require_type(Mapping, "the domain must be a", spec.domain)
        for port, values in spec.domain.items():
            if port not in inputs:
                raise InputError(f"the domain names an {unknown_name('input', str(port), inputs)}")
            _require_type(range, f"the domain of {port} must be a", values)
            if not values:
                raise InputError(f"the domain of {port} is empty, so nothing would be checked")
            if not all(0 <= end < 1 << inputs[port] for end in (values[0], values[-1])):
                raise InputError(f"the domain of {port} does not fit {inputs[port]} unsigned bits")
        domain = {port: r if r.step > 0 else r[::-1] for port, r in spec.domain.items()}

        def complete(result: Any) -> dict[str, Any]:
            _require_type(Mapping, "reference must return", result)
            if missing := outputs.keys() - result.keys():
                raise InputError(f"reference returns no {', '.join(sorted(missing))}")
            return {port: _output(port, result[port]) for port in outputs}

        def drawn(result: Any) -> Any:
            _require_type(Mapping, "draw must return", result)
            return {port: _whole(f"the drawn {port}", value) for port, value in result.items()}

        def listed_edges(result: Any) -> Any:
            _require_type(Iterable, "edges must return an", result)
            with blaming(self.path):  # a generator runs only now
                edges = list(result)
            for edge in edges:
                if not isinstance(edge, Mapping) or edge.keys() != inputs.keys():
                    raise InputError(f"each edge must give {', '.join(inputs)} by name")
            return [{p: _whole(f"an edge's {p}", v) for p, v in edge.items()} for edge in edges]

        def optional(what: str, function: Any, finish: Callable[[Any], Any]) -> Any:
            return None if function is None else self.function(what, function, finish)

        guarded: Spec = replace(
            spec,
            inputs=inputs,
            outputs=outputs,
            reference=self.function("reference", spec.reference, complete),
            domain=domain,
            admits=optional("admits", spec.admits, _admitted),
            draw=optional("draw", spec.draw, drawn),
            edges=optional("edges", spec.edges, listed_edges),
            signed=_names("signed", "output", [*outputs], spec.signed),
            modular=_names("modular", "output", [*outputs], spec.modular),
        )
        return guarded


def _require_type(wanted: type, what: str, value: Any) -> None:
    if not isinstance(value, wanted):
        raise InputError(f"{what} {wanted.__name__}, not {type(value).__name__}")


def _require_name(owner: str, name: Any) -> None:
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise InputError(f"the name of {owner} must be text on one line, not {reprlib.repr(name)}")


def _whole(what: str, number: Any, least: int = 0) -> int:
    if not isinstance(number, Integral) or int(number) < least:
        raise InputError(f"{what} must be a whole number from {least} up, not {number!r}")
    return int(number)


def _widths(side: str, ports: Any) -> dict[str, int]:
    _require_type(Mapping, f"a Spec's {side} must be a", ports)
    for port, width in ports.items():
        _require_name("a port", port)
        if _whole(f"the width of {port}", width) > MAX_QUBITS:
            raise InputError(f"the width of {port} is past the limit of {MAX_QUBITS:,}")
    return {port: int(width) for port, width in ports.items()}


def _names(what: str, kind: str, known: list[str], names: Any) -> tuple[str, ...]:
    if isinstance(names, str) or not isinstance(names, Collection):
        raise InputError(f"{what} must be a list of {kind}s, not {reprlib.repr(names)}")
    for name in names:
        if name not in known:
            raise InputError(f"{what} names an {unknown_name(kind, str(name), known)}")
    return tuple(names)


def _storable(value: Any) -> Setting:
    if isinstance(value, Integral):
        return int(value)
    if type(value) not in (float, str):
        raise InputError(f"a parameter's value must be an int, not {reprlib.repr(value)}")
    result: Setting = value
    return result


def _named_values(hook: str, values: Any) -> dict[str, Setting]:
    _require_type(Mapping, f"{hook} must return", values)
    return {name: _storable(value) for name, value in values.items()}


def _choices(values: Any) -> list[Setting]:
    if isinstance(values, str) or not isinstance(values, Collection) or not len(values):
        raise InputError(f"choices must return a list of values, not {reprlib.repr(values)}")
    return [_storable(value) for value in values]


def _admitted(answer: Any) -> Any:
    if answer is None:
        raise InputError("admits must return True or False, not None")
    return answer


def _output(port: str, value: Any) -> Any:
    # Not isinstance, which a traced value takes for a branch on its type.
    kind = type(value)
    if kind is int or kind.__module__.startswith(("vqo._verify.", "vqo.forms.")):
        return value
    inexact = issubclass(kind, Number) and not issubclass(kind, Integral)
    if inexact or issubclass(kind, Collection) or not hasattr(kind, "__int__"):
        raise InputError(f"reference returns {reprlib.repr(value)} for {port}, not an int")
    return int(value)
