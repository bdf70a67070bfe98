"""For your own tests: an assertion on a circuit, and Hypothesis strategies for inputs."""

from __future__ import annotations

from typing import Any

from hypothesis import strategies

from vqo._api.arguments import public
from vqo._api.circuits import check
from vqo._api.operators import Additions, AnyOperator, Settings, _operator
from vqo._catalogue.catalogue import Catalogue
from vqo._catalogue.instance import Form, parameter_values, width_of
from vqo._claims.verdict import Verdict
from vqo._errors import InputError
from vqo._verify.inputs.batches import edges_of
from vqo._verify.inputs.sampling import length
from vqo.oqasm._spec import Spec, in_domain, random_input

__all__ = ["assert_passes", "cases", "inputs"]

_PROOF_SECONDS = 120


def assert_passes(
    subject: Any, ports: Any = None, *, proved: bool = False, **options: Any
) -> Verdict:
    """`subject` is a Verdict, or a circuit for `vqo.check`, which gets the other arguments.

    With `proved`, a test is not enough. The error has the whole counterexample, and the suspects.
    """
    __tracebackhide__ = True
    if isinstance(subject, Verdict):
        if ports is not None or options:
            raise InputError("a Verdict has been checked already, so it takes no other arguments")
        verdict = subject
    else:
        patience = {"time_limit": _PROOF_SECONDS} if proved else {}
        verdict = check(subject, ports, **{"explain": True, **patience, **options})
    if verdict.proved or (verdict and not proved):
        return verdict
    report = [f"no proof was found. {verdict}" if verdict else str(verdict)]
    if verdict.counterexample:
        report += ["", "The counterexample:"]
        fields = vars(verdict.counterexample).items()
        report += [f"  {name}: {value}" for name, value in fields if value]
    raise AssertionError("\n".join(report))


@public
def inputs(
    operator: AnyOperator,
    bits: int | None = None,
    *,
    settings: Settings = None,
    controlled: bool = False,
    operators: Additions = (),
) -> strategies.SearchStrategy[dict[str, int]]:
    """Each input of an operator by name, always within its domain."""
    return _inputs(_spec(operator, bits, settings, controlled, operators))


@public
def cases(
    operator: AnyOperator,
    bits: int | None = None,
    *,
    settings: Settings = None,
    controlled: bool = False,
    operators: Additions = (),
) -> strategies.SearchStrategy[tuple[dict[str, int], dict[str, int]]]:
    """The same inputs, each with the outputs that the operator's reference gives."""
    spec = _spec(operator, bits, settings, controlled, operators)
    return _inputs(spec).map(lambda row: (row, spec.expected(row)))


def _spec(
    given: AnyOperator, bits: int | None, settings: Settings, controlled: bool, operators: Additions
) -> Spec:
    catalogue = Catalogue(operators)
    operator = catalogue.find(_operator(given))
    typed = catalogue.typed(_operator(given), bits, settings)
    width = width_of(operator, bits, typed)
    spec = operator.spec(width, **parameter_values(operator, operator.parameters, width, typed))
    return Form(controlled=controlled).applied_to(spec, operator.name)


def _inputs(spec: Spec) -> strategies.SearchStrategy[dict[str, int]]:
    if spec.draw:
        drawn = strategies.randoms(use_true_random=True).map(lambda own: random_input(spec, own))
    else:
        ports = {port: _within(spec.range_of(port)) for port in spec.inputs}
        drawn = strategies.fixed_dictionaries(ports).filter(lambda row: in_domain(spec, row))
    edges = edges_of(spec)
    return drawn | strategies.sampled_from(edges).map(dict) if edges else drawn


def _within(values: range) -> strategies.SearchStrategy[int]:
    """Hypothesis prefers small numbers, and carries need large ones too."""
    places = strategies.integers(0, length(values) - 1)
    return places.map(values.__getitem__) | places.map(lambda place: values[-1 - place])
