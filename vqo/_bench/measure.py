"""What a worker does with each kind of case.

A case is first built, which is cheap and gives the hashes that identify it, then measured.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import cast

from vqo._bench import circuits
from vqo._bench.composed import prepare_composed
from vqo._bench.fingerprint import BUILDING_CODE, bundled_operators_digest, code_digest
from vqo._bench.session import Outcome, Prepared, Session
from vqo._catalogue.instance import Form
from vqo._catalogue.widths import constructions_claim
from vqo._verify.ladder import Effort, verify
from vqo.oqasm._lowering.flat import Uncompute
from vqo.studies import Built, Finding
from vqo.studies._study import all_studies
from vqo.toolchains._building import formula_cost
from vqo.toolchains._registry import toolchains


def prepare(session: Session) -> Prepared:
    return _BY_KIND.get(session.case.kind, _study)(session)


def _checked(session: Session) -> Prepared:
    """A test or a proof: of the program, or of the gates if they measure."""
    case, instance = session.case, session.instance()
    claim, hashes = instance.claim, {"program": instance.flat.digest()}
    if case.uncompute == "measure":
        hashes |= session.hashes(claim)

    def measure() -> Outcome:
        effort = Effort(case.cases, case.seed, "never") if case.kind == "test" else session.effort()
        return hashes | {"evidence": session.verify(claim, effort)}

    return Prepared((hashes, instance.error_bound), measure)


def _all_widths(session: Session) -> Prepared:
    case = session.case
    form = Form(cast(Uncompute, case.uncompute), target="any")
    name = case.program or case.operator
    claim = constructions_claim(session.catalogue, name, case.construction, {}, form)

    def measure() -> Outcome:
        return {"evidence": verify(claim, replace(session.effort(), proof="required"))._as_row()}

    return Prepared([code_digest(BUILDING_CODE), bundled_operators_digest()], measure)


def _study(session: Session) -> Prepared:
    case, instance = session.case, session.instance()
    study = all_studies(session.catalogue)[case.kind]
    program = instance.flat.digest()

    def measure() -> Outcome:
        finding = study.measure(Built(instance, case.against), case.cases, case.seed)
        origin = {"program": program} if study.scope == "program" else {}
        return origin | _as_outcome(finding)

    # A study may lower programs of its own, so the code stands in for the gates.
    code = [code_digest(BUILDING_CODE), bundled_operators_digest()]
    return Prepared((program, instance.error_bound, code), measure)


def _as_outcome(finding: Finding) -> Outcome:
    if not isinstance(finding, Finding):
        raise TypeError(f"a study must return a Finding, not {type(finding).__name__}")
    outcome: Outcome = {"figures": json.loads(json.dumps(dict(finding.figures), allow_nan=False))}
    if finding.verdict is not None:
        outcome["evidence"] = finding.verdict._as_row()
    if finding.counts is not None:
        outcome["counts"] = finding.counts._for_ranking()
    return outcome


def _ddsim(session: Session) -> Prepared:
    from vqo._verify.ladder import cross_simulate

    case, claim = session.case, session.instance().gates_claim
    hashes = session.hashes(claim)

    def measure() -> Outcome:
        verdict = cross_simulate(claim, case.cases, case.seed)
        return hashes | {"evidence": verdict._as_row()}

    return Prepared(hashes, measure)


def _distance(session: Session) -> Prepared:
    from vqo._studies.distance import largest_distance

    case = session.case
    assert case.against is not None
    first, second = session.catalogue.pair(
        case.program or case.operator, case.bits, case.construction, case.against, case.settings
    )
    return Prepared(
        (first.flat.digest(), second.flat.digest()),
        lambda: {"figures": asdict(largest_distance(first, second, case.cases, case.seed))},
    )


def _formula(session: Session) -> Prepared:
    toolchain = toolchains(session.catalogue)[session.case.toolchain]
    figures = formula_cost(toolchain, session.case.construction, session.problem())
    return Prepared(figures, lambda: {"figures": figures})


def _counts(session: Session) -> Prepared:
    from vqo._studies.physical import stored_figures
    from vqo._studies.workload import of_counts

    return Prepared((), lambda: {"figures": stored_figures(of_counts(session.case.settings))})


def _omitted(session: Session) -> Prepared:
    case = session.case
    left_out = toolchains(session.catalogue)[case.toolchain].left_out
    reasons = [r for *name, r in left_out if name == [case.operator, case.construction]]
    return Prepared(reasons, lambda: {"status": "skipped", "reason": "; ".join(reasons)})


_BY_KIND: dict[str, Callable[[Session], Prepared]] = {
    "circuit": circuits.prepare_circuit,
    "equivalence": circuits.prepare_equivalence,
    "composed": prepare_composed,
    "test": _checked,
    "proof": _checked,
    "all-widths": _all_widths,
    "ddsim": _ddsim,
    "distance": _distance,
    "formula": _formula,
    "counts": _counts,
    "omitted": _omitted,
}
