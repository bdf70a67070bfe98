"""What a file in `operators/` declares: specifications, parameters and constructions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vqo._files import Setting
from vqo._formats.settings import whole_number
from vqo.oqasm import Oracle
from vqo.oqasm._spec import Spec

__all__ = ["Construction", "Operator", "Parameter", "Spec"]

BUDGET = "max_qubits"  # a parameter of this name is given --max-qubits


@dataclass(frozen=True)
class Parameter:
    """A classical constant, given with `--set`.

    `default` takes the width; without one the parameter is required. `parse` takes the setting
    and the width, and must give its own result back unchanged, since files store that.
    `unstated` is its value in a ports file that does not name it, if that is not the default. It
    lets a default change while stored files keep their meaning. `typed` takes what `parse` takes,
    and rewrites or refuses a setting from the command line or from Python, but none from a file.

    `choices` takes the width, and lists the values of a construction's parameter among which
    `--max-qubits` may choose when it is not set.
    """

    name: str
    default: Callable[[int], Any] | None = None
    parse: Callable[[Setting, int], Any] = whole_number
    unstated: Setting | None = None
    typed: Callable[[Setting, int], Setting] | None = None
    choices: Callable[[int], Sequence[Setting]] | None = None


@dataclass(frozen=True)
class Construction:
    """One circuit for an operator. `build` takes the width, then the parameters by name.

    `parameters` are those it has beyond the operator's. `error_bound` takes what `build` takes
    and marks it as approximate: no computed output is further from the reference, wrap-around
    counted. An input that the operator returns must still be exact.
    `literal` lowers each instruction alone, so that a published circuit stays as published.
    `operator` adds it to the operator of that name, whose default stays as it is. `max_bits`
    refuses a width at which building it would exhaust the memory.

    One with a parameter called `max_qubits` fills a budget: that is set to the qubits, ports and
    ancillas together, that `--max-qubits` leaves it. If it cannot fit, it builds its smallest.

    `spec` takes what `build` takes, and gives the spec of a real function from `vqo.reals`. An
    approximate construction is then held to that, in place of the operator's.
    """

    name: str
    build: Callable[..., Oracle]
    parameters: Sequence[Parameter] = ()
    error_bound: Callable[..., int] | None = None
    literal: bool = False
    operator: str | None = None
    max_bits: int | None = None
    spec: Callable[..., Spec] | None = None


@dataclass(frozen=True)
class Operator:
    """A catalogue entry. `spec` takes the width, then the parameters by name.

    `spec` raises InputError for values that make no sense. `default` names the default
    construction, or several, of which the one with fewest gates is taken; without it, that is
    chosen from the exact ones. `default_measured` is the same for uncomputation by measurement,
    which takes the fewest Toffolis with no rotations. `bits` is the width when none is given,
    unless `implied_bits` gives one. That takes the settings as they were typed, in a mapping.

    Choosing builds and counts every candidate. `shortlist` saves that time: it takes the width,
    `uncompute` and `controlled`, then the parameters by name, and names those that can be the
    cheapest. If it names none, all can.

    `completed` takes what `spec` takes, and gives the values of parameters whose defaults depend on
    other parameters.

    `attack` says what a whole attack adds to this oracle, for `estimate`. It takes the width, the
    construction's name and the logical figures, then all parameters by name, and gives figures.

    `program` is the OQIMP file that it is compiled from, which `load_oqimp` sets.
    """

    name: str
    summary: str
    spec: Callable[..., Spec]
    constructions: Sequence[Construction]
    parameters: Sequence[Parameter] = ()
    default: str | Sequence[str] | None = None
    bits: int | None = None
    default_measured: str | Sequence[str] | None = None
    shortlist: Callable[..., Sequence[str]] | None = None
    program: Path | None = None
    completed: Callable[..., Mapping[str, Setting]] | None = None
    attack: Callable[..., Mapping[str, Setting]] | None = None
    implied_bits: Callable[[Mapping[str, Setting]], int | None] | None = None
