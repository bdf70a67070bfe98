"""The published costs of whole problems, and ours beside them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from vqo.reporting import Cell, Entry, Problem, Results, Row, Table

from ._published import read_beside
from ._rows import (
    FORMULA,
    construction_text,
    exponent_bits,
    measure,
    number_cell,
    toolchain_with_version,
    value_of,
)
from ._words import listed, rounded_text

# Each with its width.
RSA = {f"breaking RSA-{bits}": bits for bits in (2048, 1024, 3072, 4096)}
CURVES = {"breaking P-256": 256, "breaking secp256k1": 256, "breaking P-384": 384}
ATTACKS = RSA | CURVES
CONTESTS = ATTACKS | {"one addition on secp256k1": 256, "one addition on P-256": 256}
_CURVE_NAMES = {"secp256k1": "secp256k1", "p256": "P-256", "p384": "P-384"}
_OUR_TOTAL = "toffoli_in_all_runs"
_COSTS = {"toffoli": "Toffolis in one run", "toffoli_total": "Toffolis in all runs"}


@dataclass(frozen=True)
class Record:
    """`records.toml` describes the fields."""

    problem: str
    source: str
    date: str
    qubits: int
    exact: bool
    basis: str
    variant: str = ""
    toffoli: float | None = None
    toffoli_total: float | None = None
    quoted: bool = False

    @property
    def exactness(self) -> str:
        return "exact" if self.exact else "approximate"

    @property
    def label(self) -> str:
        return "published, read in works that quote it" if self.quoted else "published"

    def cell(self, metric: str) -> Cell:
        value = getattr(self, metric)
        if value is None:
            return Cell()
        return Cell(rounded_text(value), int(value))

    @property
    def priced_counts(self) -> dict[str, float | None]:
        """Those of one run, if the source gives them."""
        return {"qubits": self.qubits, "toffoli": self.toffoli or self.toffoli_total}

    def cited(self) -> str:
        """Its costs and who says so, with all that a reader needs beside them."""
        costs = f"{self.cell('toffoli' if self.toffoli else 'toffoli_total').text} Toffolis"
        if self.toffoli and self.toffoli_total:
            costs += f" in one run, and {self.cell('toffoli_total').text} in all,"
        notes = self.exactness, self.variant, "as others quote it" if self.quoted else ""
        about = ", ".join(filter(None, notes))
        return f"{costs} on {self.qubits:,} qubits ({self.source}; {about})"


@cache
def records() -> list[Record]:
    return [Record(**record) for record in read_beside("records.toml")["records"]]


def problem_name(row: Row) -> str | None:
    """The contest that a circuit enters. Without a modulus it has the standard one of its width."""
    if row.settings.keys() & {"modulus", "a", "b"} or row.controlled:
        return None
    curve = _CURVE_NAMES.get(row.settings.get("curve", "secp256k1"))
    names = {
        "modexp": f"breaking RSA-{row.bits}",
        "ecdlp": f"breaking {curve}" if exponent_bits(row) >= 2 * row.bits else None,
        "ec_add": f"one addition on {curve}",
    }
    name = names.get(row.operator)
    return name if name and CONTESTS.get(name) == row.bits else None


@dataclass(frozen=True)
class Contest:
    """One problem: our circuits by their Toffolis, the toolchains' formulas, and the records."""

    results: Results
    name: str
    circuits: Sequence[Row]
    formulas: Sequence[Row]

    @property
    def ours(self) -> Row | None:
        return self.circuits[0] if self.circuits else None

    @property
    def records(self) -> list[Record]:
        return [record for record in records() if record.problem == self.name]

    @property
    def rows(self) -> list[Row]:
        return [*self.circuits, *self.formulas]

    def our_cost(self) -> str:
        """Of each of our circuits, with its evidence."""
        return " ".join(
            f"By vqo's construction {row.construction}, an exact circuit, one run takes "
            f"{rounded_text(row.counts['toffoli'])} Toffolis on {qubits_of(row):,} qubits"
            f"{' beside the exponent' if exponent_bits(row) else ''}; "
            f"its evidence: {self.evidence(row).text}."
            for row in self.circuits
        )

    def standing(self) -> str:
        """On qubits and on Toffolis, whichever way each goes."""
        assert self.ours is not None
        qubits = qubits_of(self.ours)
        per_run = [record.toffoli for record in self.records if record.toffoli]
        on_qubits = _lost("qubits", qubits, [record.qubits for record in self.records])
        on_toffolis = _lost("the Toffolis of one run", self.ours.counts["toffoli"], per_run)
        return (
            f"Against the published figures here, which count in their own ways, vqo {on_qubits}, "
            f"and {on_toffolis}."
        )

    def leaders(self) -> str:
        """The fewest Toffolis in one run, in all runs, and in an exact circuit."""
        exact = [record for record in self.records if record.exact]
        first = _fewest(self.records, "toffoli")
        assert first is not None
        others = {
            "Over all runs": _fewest(self.records, "toffoli_total"),
            "In an exact circuit": _fewest(exact, "toffoli"),
        }
        sentences = [f"For {self.name}, the lowest published cost here is {first.cited()}."]
        sentences += [f"{how} it is {r.cited()}." for how, r in others.items() if r and r != first]
        if self.ours is None:
            sentences.append("vqo has no checked circuit for it.")
        return " ".join(sentences)

    def for_explorer(self) -> Problem:
        entries = list(map(self._measured_entry, self.rows))
        for record in sorted(self.records, key=lambda record: record.date):
            costs = {metric: record.cell(metric) for metric in (*_COSTS, "qubits")}
            name = ", ".join(filter(None, (record.exactness, record.variant)))
            evidence = Cell(f"{record.label} ({record.date})")
            note = f"Basis: {record.basis}."
            entries.append(
                Entry(record.source, name, costs, evidence, False, note=note, source=record.source)
            )
        has_totals = any(record.toffoli_total for record in self.records) or any(
            _OUR_TOTAL in row.figures for row in self.circuits
        )
        metrics = (_COSTS if has_totals else {"toffoli": "Toffolis"}) | {"qubits": "qubits"}
        answer = self.leaders()
        if self.ours:
            answer = f"{self.our_cost()} {answer} {self.standing()}"
        return Problem(
            self.name,
            0,
            "",
            metrics,
            entries,
            group="Cryptography",
            note=f"{answer} Published figures have no rank.",
            question=f"What does {self.name} cost?" if self.name in ATTACKS else "",
        )

    def _measured_entry(self, row: Row) -> Entry:
        costs = {"toffoli": measure(row, "toffoli"), "qubits": _qubits(row)}
        if _OUR_TOTAL in row.figures:
            costs["toffoli_total"] = measure(row, _OUR_TOTAL)
        note = "The table leaves out the exponent's qubits." if exponent_bits(row) else ""
        name = f"exact, {construction_text(row)}" if row in self.circuits else row.construction
        return Entry(toolchain_with_version(row), name, costs, self.evidence(row), False, note=note)

    def evidence(self, row: Row) -> Cell:
        if row in self.circuits:
            return self.results.evidence([row])
        return Cell(f"{FORMULA}: {row.figures.get('basis', '')}", rows=[row])


def _fewest(among: Sequence[Record], metric: str) -> Record | None:
    stating = (record for record in among if getattr(record, metric))
    return min(stating, key=lambda record: getattr(record, metric), default=None)


def _lost(unit: str, ours: float, published: Sequence[float]) -> str:
    fewer = [figure for figure in published if figure < ours]
    if not fewer:
        return f"loses to none of {len(published)} on {unit}"
    return (
        f"loses to {len(fewer)} of {len(published)} on {unit} (down to {rounded_text(min(fewer))})"
    )


def qubits_of(row: Row) -> int:
    """Beside the exponent."""
    return int(value_of(row, "qubits")) - exponent_bits(row)


def _qubits(row: Row) -> Cell:
    return number_cell(qubits_of(row), [row]) if value_of(row, "qubits") else Cell()


def _source_text(record: Record) -> str:
    return ", ".join(filter(None, (record.source, record.variant)))


def attacks_table(contests: Sequence[Contest]) -> Table:
    return _contests_table(
        "cryptography",
        "Whole attacks on RSA and on elliptic curves",
        "Only vqo's lines were checked here. Our qubits, and Qualtran's, are those beside the "
        "exponent, of which a recycling attack holds 18 at most. Our totals are for the 1.01 runs "
        "that Ekerå 2019, Ekerå 2022 and Ekerå 2023 allow. No window is left to a classical "
        "search.",
        [contest for contest in contests if contest.name in ATTACKS],
    )


def additions_table(contests: Sequence[Contest]) -> Table:
    return _contests_table(
        "cryptography-additions",
        "One addition of a point",
        "Only vqo's lines were checked here.",
        [contest for contest in contests if contest.name not in ATTACKS],
    )


def _contests_table(name: str, title: str, caption: str, contests: Sequence[Contest]) -> Table:
    columns = ("Toffolis", "in all runs", "qubits", "exact", "evidence")
    table = Table(name, title, caption, ("problem", "source", "date", *columns))
    for contest in contests:
        for row in contest.rows:
            is_ours, source = row in contest.circuits, toolchain_with_version(row)
            table.add(
                contest.name,
                f"{source}, {row.construction}" if is_ours else source,
                None,
                measure(row, "toffoli"),
                measure(row, _OUR_TOTAL),
                _qubits(row),
                "yes" if is_ours else None,
                contest.evidence(row),
            )
        for record in contest.records:
            costs = (record.cell(metric) for metric in (*_COSTS, "qubits"))
            exact = "yes" if record.exact else "no"
            table.add(contest.name, _source_text(record), record.date, *costs, exact, record.label)
    return table


def prices_table(contests: Sequence[Contest], prices: Sequence[Row]) -> Table:
    """`prices` are the rows of the kind `counts`."""
    table = Table(
        "cryptography-prices",
        "Whole attacks on one machine",
        "qdk's fastest layout for one run, as vqo estimate gives it from two counts alone: "
        "the qubits, and the Toffolis, each of which takes a CCZ state. Our lines recycle the "
        "exponent's qubits, count every AND, and like the others leave out measurements. A total "
        "alone is priced as one long run. Published counts are not checked here, and these are "
        "not their sources' own physical figures, whose machines differ.",
        ("problem", "source", "counts", "qubits", "Toffolis", "physical qubits", "code distance",
         "hours", "hours in all runs"),
    )  # fmt: skip
    machines = set()

    def add(named: Sequence[Any], row: Row, layout: Mapping[str, Any], *runs: float | None) -> None:
        """`runs` are how often the priced counts go into one run, and into all."""
        machines.add(f"{layout['model']} with an error budget of {layout['error_budget']}")
        size = (number_cell(layout[key], [row]) for key in ("physical_qubits", "code_distance"))
        hours = (n and float(f"{n * layout['estimated_seconds'] / 3600:.3g}") for n in runs)
        table.add(*named, *size, *(time and number_cell(time, [row]) for time in hours))

    for contest in (contest for contest in contests if contest.name in ATTACKS):
        for row in (row for row in contest.circuits if "as_counts" in row.figures):
            counts = measure(row, "qubits_if_recycled"), measure(row, "toffoli")
            named = contest.name, f"vqo, {row.construction}", "measured", *counts
            add(named, row, row.figures["as_counts"], 1, row.figures.get("expected_runs"))
        for record in contest.records:
            counts = (
                record.cell("qubits"),
                record.cell("toffoli" if record.toffoli else "toffoli_total"),
            )
            named = contest.name, _source_text(record), "published", *counts
            once, total = record.toffoli, record.toffoli_total
            for row in (row for row in prices if row.settings == record.priced_counts):
                add(named, row, row.figures, once and 1, total and total / (once or total))
    table.caption += f" The machine is {listed(sorted(machines))}."
    return table


def bases_table() -> Table:
    table = Table(
        "records",
        "What each published figure counts",
        "None was measured here. The last lines are records for other oracles.",
        ("problem", "source", "date", "Toffolis", "in all runs", "qubits", "basis"),
    )
    for record in records():
        costs = (record.cell(metric) for metric in (*_COSTS, "qubits"))
        basis = f"{record.label}: {record.basis}"
        table.add(record.problem, _source_text(record), record.date, *costs, basis)
    return table
