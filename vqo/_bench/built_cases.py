"""The cases of a table whose circuits a toolchain builds. Lists multiply out."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase

from vqo._bench.cases import Case
from vqo._bench.commands import toolchain_words
from vqo._bench.tables import WIRING_KEYS, CaseTable, is_pattern
from vqo._catalogue.operator import Construction, Operator
from vqo._catalogue.widths import form_of
from vqo._errors import InputError, unknown_name
from vqo._results.row import OURS
from vqo.toolchains._building import offered

_Form = tuple[str, bool]  # uncompute, controlled
_ANY_FORM = list(itertools.product(("unitary", "measure"), (False, True)))


def omitted_cases(table: CaseTable) -> Iterator[Case]:
    """The constructions that a toolchain has, and says why it leaves out."""
    patterns = table.values("operator", "*")
    for name in table.values("toolchain"):
        tool = table.tools.toolchain(name)
        for operator, construction, _ in tool.toolchain.left_out if tool.toolchain else ():
            if any(fnmatchcase(operator, pattern) for pattern in patterns):
                yield Case("omitted", operator, 0, construction, {}, name, external=tool.external)


def counts_cases(table: CaseTable) -> Iterator[Case]:
    """Figures that stand in for a circuit, as those of `--counts` do."""
    from vqo._studies.workload import of_counts  # imports numpy

    for counts in table.settings(table.keys.get("set", {}), 0):
        work = of_counts(counts)
        yield Case("counts", "", 0, "", {name: getattr(work, name) for name in counts}, "")


def built_cases(table: CaseTable) -> Iterator[Case]:
    if table.kind == "all-widths":
        yield from _all_widths_cases(table)
        return
    _require_known_parameters(table)
    forms = itertools.product(
        table.values("uncompute", "unitary"), table.values("controlled", False)
    )
    choices = list(itertools.product(table.values("toolchain", OURS), forms))
    for name, by_pattern in _operators(table):
        operator = _operator(table, name)
        fixed = operator.bits and (by_pattern or "bits" not in table.keys)
        widths = [operator.bits] if fixed else table.values("bits")
        for (toolchain, form), bits in itertools.product(choices, widths):
            assert bits is not None
            constructions = list(_constructions(table, toolchain, name, operator, form))
            if not constructions and not by_pattern:
                table.gaps[_gap(toolchain, name, form)] = f"{toolchain}/{name}"
            for construction in constructions:
                for case in _cases(table, name, operator, bits, toolchain, construction, form):
                    # What a pattern picks up may not fit the table: that is a skipped row.
                    if not by_pattern:
                        _check_settings(table, case, operator)
                    yield from _for_each_target(table, case)


def _all_widths_cases(table: CaseTable) -> Iterator[Case]:
    """A pattern takes only the constructions that have a form."""
    choices = itertools.product(
        table.values("toolchain", OURS), table.values("uncompute", "unitary")
    )
    for (name, _), (toolchain, uncompute) in itertools.product(_operators(table), choices):
        operator = _operator(table, name)
        wanted = {c.name for c in operator.constructions if form_of(c)}
        wanted.update(table.values("construction", "*"))
        for construction in _constructions(table, toolchain, name, operator, (uncompute, False)):
            if construction in wanted:
                yield table.case(name, 0, construction, uncompute=uncompute)


def _operator(table: CaseTable, name: str) -> Operator:
    return table.catalogue.find(table.case(name, 0, "").program or name)


def _require_known_parameters(table: CaseTable) -> None:
    """A misspelt one would leave the default in its place."""
    operators = {name: _operator(table, name) for name, _ in _operators(table)}
    known = {name for one in operators.values() for name in _parameters(one, one.constructions)}
    for unknown in sorted(table.keys.get("set", {}).keys() - known):
        whose = next(iter(operators)) if len(operators) == 1 else "these operators"
        raise InputError(unknown_name(f"parameter of {whose}:", unknown, known))


def _for_each_target(table: CaseTable, case: Case) -> list[Case]:
    """Another toolchain's circuit says by its ports what it needs of a one-bit result."""
    if case.toolchain == OURS and table.takes_target:
        with suppress(InputError):  # the worker meets it too, and the row is skipped
            if table.catalogue.targets(case.program or case.operator, case.bits, case.settings):
                return [replace(case, target=target) for target in table.values("target", "any")]
    return [case]


def _cases(
    table: CaseTable,
    name: str,
    operator: Operator,
    bits: int,
    toolchain: str,
    construction: str,
    form: _Form,
) -> Iterator[Case]:
    tool = table.tools.toolchain(toolchain)
    own = [c for c in operator.constructions if (toolchain, c.name) == (OURS, construction)]
    wiring = {key: table.keys[key] for key in WIRING_KEYS if key in table.keys}
    for settings in table.settings(_parameters(operator, own), bits):
        yield table.case(
            name,
            bits,
            construction,
            settings=settings,
            toolchain=toolchain,
            uncompute=form[0],
            controlled=form[1],
            toolchain_command=tool.command,
            libraries=list(tool.libraries),
            external=tool.external,
            ports=wiring if tool.command and wiring else None,
        )


def _parameters(operator: Operator, constructions: Sequence[Construction]) -> set[str]:
    extra = (parameter for c in constructions for parameter in c.parameters)
    return {parameter.name for parameter in (*operator.parameters, *extra)}


def _check_settings(table: CaseTable, case: Case, operator: Operator) -> None:
    names = _parameters(operator, ())
    settings = {name: value for name, value in case.settings.items() if name in names}
    name = case.program or case.operator
    table.catalogue.spec(name, case.bits, settings)
    if case.toolchain_command:
        toolchain_words(case, table.catalogue.settings(name, case.bits, settings), "", "")


def _gap(toolchain: str, operator: str, form: _Form, construction: str = "construction") -> str:
    uncompute, controlled = form
    problem = f"controlled {operator}" if controlled else operator
    if uncompute == "measure":
        problem += " that uncomputes by measurement"
    return f"{toolchain} has no {construction} for {problem}"


def _operators(table: CaseTable) -> Iterator[tuple[str, bool]]:
    """Each operator, and whether a pattern found it."""
    for entry in table.values("operator"):
        if not is_pattern(entry):
            yield entry, False
            continue
        names = [name for name in table.catalogue.operators if fnmatchcase(name, entry)]
        if not names:
            raise InputError(f"no operator matches {entry!r}")
        yield from ((name, True) for name in names if not _left_out(table, name))


def _left_out(table: CaseTable, name: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in table.values("except", ""))


def _constructions(
    table: CaseTable, toolchain: str, name: str, operator: Operator, form: _Form
) -> Iterator[str]:
    entries = table.values("construction", "*")
    tool, is_formula = table.tools.toolchain(toolchain), table.kind == "formula"
    if toolchain != OURS and table.kind != "circuit" and not (is_formula and tool.toolchain):
        raise InputError(f"a {table.kind} case takes no {'command' if is_formula else 'toolchain'}")
    if tool.command:  # it is asked for whatever the table names
        yield from ("default" if is_pattern(entry) else entry for entry in entries)
        return

    def offers(form: _Form) -> Sequence[str]:
        if tool.toolchain:
            return offered(tool.toolchain, name, *form, formula=is_formula)
        if is_formula:
            raise InputError("a formula case needs another toolchain than vqo")
        return [construction.name for construction in operator.constructions]

    fitting = offers(form)
    for entry in entries:
        if is_pattern(entry):
            yield from (n for n in fitting if fnmatchcase(n, entry) and not _left_out(table, n))
        elif entry in fitting:
            yield entry
        elif entry not in (known := {n for other in _ANY_FORM for n in offers(other)}):
            raise InputError(unknown_name(f"construction of {name}:", entry, known))
        else:
            table.gaps[_gap(toolchain, name, form, entry)] = f"{toolchain}/{name}"
