"""Suite files: finding them, and gathering their cases, each under an id of its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from vqo._bench.built_cases import built_cases, counts_cases, omitted_cases
from vqo._bench.cases import KINDS, Case, Limits
from vqo._bench.file_cases import file_cases, takes_file
from vqo._bench.fingerprint import digest
from vqo._bench.paths import relative_name
from vqo._bench.schema import ExpectKeys, LimitKeys, SuiteKeys, migrated_case
from vqo._bench.tables import CaseTable
from vqo._bench.tools import Tools
from vqo._catalogue.catalogue import Catalogue
from vqo._errors import InputError, unknown_name
from vqo._files import PathLike, bundled, has_suffix, read_toml
from vqo._results.row import is_selected, require_metric
from vqo._schemas import validated

MAX_CASES = 100_000
# These follow from the other fields, and some differ from one machine to the next.
_DERIVED = ("path", "external", "libraries", "toolchain_command", "optimizer_command", "limits")


@dataclass(frozen=True)
class Suite:
    """`missing` names what it asks for and no toolchain offers.

    `expect` holds, for each fault that it declares, the patterns of the rows that have it.
    """

    name: str
    path: Path
    title: str | None
    cases: list[Case]
    is_bundled: bool
    expect: dict[str, list[str]] = field(default_factory=dict)
    rank_by: str | None = None
    columns: tuple[str, ...] = ()
    file_tables: list[CaseTable] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def expected_of(self, row_id: str, operator: str) -> list[str]:
        return [
            fault
            for fault, patterns in self.expect.items()
            if patterns and fault != "missing" and is_selected(row_id, operator, patterns)
        ]

    def has_lost(self, source: str) -> bool:
        """Whether a file is gone that one of the suite's patterns would still take."""
        taken = any(takes_file(table, source) for table in self.file_tables)
        return taken and not (self.path.parent / source).exists()


def bundled_suites() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("suites").glob("*.toml"))}


def find_suites(names: Sequence[PathLike]) -> list[Path]:
    """Paths for bundled names and users' files; with none, the default suites."""
    ours = bundled_suites()
    if not names:
        return [path for path in ours.values() if read_toml(path).get("default", True)]
    paths: dict[tuple[str, bool], Path] = {}
    for name in map(str, names):
        path = ours.get(name, Path(name))
        if not path.is_file() and not has_suffix(path, ".toml"):
            own = [file for file in (f"{name}.toml", f"suites/{name}.toml") if Path(file).is_file()]
            cause = f"{name!r} is no bundled suite; name yours by its file, {own[0]}" if own else ""
            raise InputError(cause or unknown_name("suite", name, ours))
        # A suite owns the results file of its name, so two of one name would lose rows.
        is_bundled = _is_bundled(path)
        rival = paths.setdefault((path.stem, is_bundled), path)
        if not is_bundled and rival.resolve() != path.resolve():
            raise InputError(f"another suite is already called {path.stem}: rename the file", path)
    return list(paths.values())


def _is_bundled(path: Path) -> bool:
    """A clone's copy of a bundled suite is that suite."""
    ours = bundled("suites") / f"{path.stem}.toml"
    return ours == path or (ours.is_file() and read_toml(ours) == read_toml(path))


def load_suite(path: Path, catalogue: Catalogue, exports: Path | None) -> Suite:
    document = read_toml(path)
    with _blaming("the suite", path):
        validated(document, SuiteKeys)
        validated(document.get("limits", {}), LimitKeys)
        validated(document.get("expect", {}), ExpectKeys)
        if not document.get("case"):
            raise InputError("it has no [[case]] table")
        rank_by = require_metric(document["rank_by"]) if "rank_by" in document else None
        columns = _columns(document.get("columns", []))
        tools = Tools(document, path, catalogue)
    limits = Limits(**document.get("limits", {}))
    expect = {
        fault: [patterns] if isinstance(patterns, str) else patterns
        for fault, patterns in document.get("expect", {}).items()
    }
    title = document.get("title")
    suite = Suite(path.stem, path, title, [], _is_bundled(path), expect, rank_by, columns)
    by_id: dict[str, Case] = {}
    by_default: set[str | None] = set()  # the optimizers of the circuits that name none
    for number, keys in enumerate(document["case"], 1):
        with _blaming(f"case {number}", path):
            table = CaseTable(migrated_case(keys), path, catalogue, tools)
            for case in _expanded(table, exports, limits, suite.is_bundled):
                _add(case, by_id, suite, number)
                if case.kind == "circuit" and "optimizer" not in table.keys:
                    by_default.add(case.optimizer)
        if "file" in table.keys:
            suite.file_tables.append(table)
        for gap, name in table.gaps.items():
            is_expected = any(fnmatchcase(name, pattern) for pattern in expect.get("missing", ()))
            if not suite.is_bundled and not is_expected:  # the report names what the peers lack
                suite.missing.append(f"{path}: case {number}: {gap}")
    suite.cases.extend(by_id.values())
    with _blaming("the suite", path):
        _require_comparisons(suite.cases)
    if len(by_default) > 1:
        suite.notes.append(
            f"{path}: your circuits are counted as given, and the bundled ones after the "
            "optimizer best. To treat them alike, name an `optimizer` in each case."
        )
    suite.notes.extend(_idle_expectations(suite))
    return suite


def _columns(named: str | list[str]) -> tuple[str, ...]:
    names = dict.fromkeys([named] if isinstance(named, str) else named)
    return tuple(name if name == "total_t" else require_metric(name) for name in names)


@contextmanager
def _blaming(place: str, path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = error.cause if error.file == path else str(error)
        raise InputError(f"{place}: {cause}", path) from None


def _add(case: Case, by_id: dict[str, Case], suite: Suite, number: int) -> None:
    case = _told_apart(case, by_id, suite.path.parent)
    if case.id not in by_id and case.distinction and not suite.is_bundled:
        place = f"{suite.path}: case {number}"
        suite.notes.append(f"{place}: an earlier case has its id, so its row is {case.id}.")
    by_id.setdefault(case.id, case)
    if len(by_id) > MAX_CASES:
        raise InputError(f"the suite is past the limit of {MAX_CASES:,} cases")


def _require_comparisons(cases: Sequence[Case]) -> None:
    """A circuit is always the same as itself, so that alone checks nothing."""
    equivalences = [case for case in cases if case.kind == "equivalence"]
    optimized = {case.source for case in equivalences if case.optimizer != "none"}
    for case in equivalences:
        if case.source not in optimized:
            raise InputError(
                f"{case.source} has neither ports nor an optimizer, so nothing would be checked: "
                f"`vqo check {case.source} --as OPERATOR` can find its ports, and `vqo count` "
                "counts it"
            )
    demanding = {case.optimizer for case in cases if case.equivalent}
    if demanding == {"none"}:
        raise InputError("`equivalent` needs an `optimizer`, whose result it compares")


def _idle_expectations(suite: Suite) -> Iterator[str]:
    for fault, patterns in suite.expect.items():
        for pattern in patterns if fault != "missing" else ():
            if not any(is_selected(case.id, case.operator, [pattern]) for case in suite.cases):
                yield f"{suite.path}: expect.{fault} has {pattern}, which matches no case."


def _expanded(
    table: CaseTable, exports: Path | None, limits: Limits, is_bundled: bool
) -> Iterator[Case]:
    unread = {"omitted": omitted_cases, "counts": counts_cases}.get(table.kind, built_cases)
    for case in file_cases(table, exports) if table.reads_files else unread(table):
        kind = KINDS.get(case.kind, table.kind_info)
        case = replace(
            case,
            cases=table.keys.get("cases", kind.cases),
            seed=table.keys.get("seed", 0),
            thorough=table.keys.get("thorough", False),
            equivalent=table.keys.get("equivalent", False),
            against=table.keys.get("against"),
            limits=limits,
            libraries=[*kind.libraries, *case.libraries],
            external=case.external or kind.external,
        )
        if not kind.optimized:
            yield case
            continue
        # A user's circuit is counted as given, unless it joins a bundled suite's rankings.
        is_users = case.kind == "circuit" and (case.runs_users_code or case.source is not None)
        for name in table.values("optimizer", "none" if is_users and not is_bundled else "best"):
            tool = table.tools.optimizer(name)
            yield replace(
                case,
                optimizer=name,
                optimizer_command=tool.command,
                libraries=[*case.libraries, *tool.libraries],
                external=case.external or tool.external,
            )


def _told_apart(case: Case, by_id: dict[str, Case], folder: Path) -> Case:
    """The first case of an id keeps it. A later one adds what it differs in."""
    first = by_id.get(case.id)
    if first is None:
        return case
    differences = [
        _difference(name, getattr(case, name), folder)
        for name in (f.name for f in fields(Case) if f.name not in _DERIVED)
        if digest(getattr(case, name)) != digest(getattr(first, name))  # 1 is not 1.0
    ]
    if not differences and case.path != first.path:  # files far away keep only their last names
        differences = [f"file={digest(case.path)[:8]}"]
    renamed = replace(case, distinction=",".join(differences))
    if differences and by_id.get(renamed.id, renamed) != renamed:
        raise InputError(f"two different cases would have the id {renamed.id}")
    return renamed


def _difference(name: str, value: Any, folder: Path) -> str:
    if name == "program" and value:
        value = relative_name(value, folder.resolve())
    elif isinstance(value, dict):
        value = digest(value)[:8]
    elif isinstance(value, bool) or value is None:
        value = str(value).lower()
    return f"{'file' if name == 'source' else name}={value}"
