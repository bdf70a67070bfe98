"""The circuits that compete in a ranking: each construction, at each value that is asked for."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

from vqo._catalogue.budget import qubits_of, too_few_qubits, variants
from vqo._catalogue.catalogue import Catalogue, construction_of
from vqo._catalogue.defaults import taking
from vqo._catalogue.instance import Form, Instance, bound_instance, width_of
from vqo._catalogue.operator import Construction, Operator
from vqo._errors import InputError
from vqo._files import Setting

MOST_SETTINGS = 1000


class Entrant(NamedTuple):
    """One line of a ranking. It has several `choices` only where a budget leaves some to vqo."""

    name: str
    swept: dict[str, Setting]
    choices: list[Instance]


class Contest:
    """`swept` names the parameters that have several values. `refusals` says what was not built."""

    def __init__(
        self,
        catalogue: Catalogue,
        operator: str | Operator,
        bits: int | None,
        constructions: Sequence[str | Construction],
        settings: Mapping[str, Any],
        form: Form,
    ) -> None:
        self.operator = found = catalogue.find(operator)
        self.bits = width_of(found, bits, settings)
        named = [construction_of(found, given) for given in constructions]
        self._constructions = named or taking([*found.constructions], found, settings)
        if not self._constructions:
            raise InputError("a Spec has no circuit: give an Oracle as the construction")
        self._values = {name: self._listed(name, given) for name, given in settings.items()}
        if math.prod(map(len, self._values.values())) > MOST_SETTINGS:
            raise InputError(f"a ranking takes at most {MOST_SETTINGS} combinations of settings")
        self.swept = [name for name, values in self._values.items() if len(values) > 1]
        self.refusals: dict[str, InputError] = {}
        self._typed = partial(catalogue.typed, operator, self.bits)
        self._bind = partial(bound_instance, found, self.bits, form=form)

    def _listed(self, name: str, given: Any) -> list[Setting]:
        """What the parameter can read whole, such as a table or a formula, is one value."""
        own = (p for construction in self._constructions for p in construction.parameters)
        parameter = next((p for p in (*self.operator.parameters, *own) if p.name == name), None)
        if parameter is None or not hasattr(given, "__iter__"):
            return [given]
        try:
            typed = parameter.typed(given, self.bits) if parameter.typed else given
            parameter.parse(typed, self.bits)
        except InputError:
            parts = map(str.strip, given.split(",")) if isinstance(given, str) else given
            values = list(islice(parts, MOST_SETTINGS + 1))
            if not values:
                raise InputError(f"the parameter {name} has no value to try") from None
            return list({repr(value): value for value in values}.values())
        return [given]

    def entrants(self, max_qubits: int | None) -> Iterator[Entrant]:
        """Those that fit. If some were built and none fits, it names the least that would."""
        too_wide: list[Instance] = []
        is_empty = True
        for construction, values in product(self._constructions, product(*self._values.values())):
            given = dict(zip(self._values, values, strict=True))
            swept = {parameter: _as_typed(given[parameter]) for parameter in self.swept}
            name = ", ".join([construction.name, *(f"{p} = {v}" for p, v in swept.items())])
            try:
                built = fitting = self._built(construction, self._typed(given), max_qubits)
                if max_qubits is not None:
                    narrow = (one for one in built if one.flat.qubits <= max_qubits)
                    fitting = [one for one in narrow if qubits_of(one) <= max_qubits]
            except InputError as refusal:  # a construction may cover only some parameters
                self.refusals[name] = refusal
                continue
            if fitting:
                is_empty = False
                yield Entrant(name, swept, fitting)
            else:
                too_wide += built
        if is_empty and too_wide and max_qubits is not None:
            raise too_few_qubits(too_wide, max_qubits)

    def _built(
        self, construction: Construction, settings: Mapping[str, Setting], max_qubits: int | None
    ) -> list[Instance]:
        if max_qubits is None:
            return [self._bind(construction, settings)]
        return variants(self.operator, self.bits, construction, settings, max_qubits, self._bind)


def _as_typed(value: Any) -> Setting:
    """As a number if it is one, but not as it is parsed: a fixed-point 0.25 stays 0.25."""
    for number in (int, float):
        with suppress(ValueError):
            return number(str(value))
    return str(value)
