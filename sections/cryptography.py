"""Modular exponentiation and curve arithmetic, and the published costs of whole attacks."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import starmap
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from vqo.reporting import (
    Cell,
    Plot,
    Results,
    Row,
    Section,
    SectionWriter,
    Table,
    new_figure,
    see,
    shared_legend,
)

from ._boards import COUNTED_KINDS, problem_of
from ._plots import Series, draw_series, hollow, look, looks, width_axis
from ._records import (
    ATTACKS,
    CONTESTS,
    CURVES,
    RSA,
    Contest,
    additions_table,
    attacks_table,
    bases_table,
    prices_table,
    problem_name,
    qubits_of,
    records,
)
from ._rows import (
    OURS,
    bundled,
    distinct,
    exponent_bits,
    group,
    measure,
    number_cell,
    operator_text,
    toolchain_name,
    toolchain_with_version,
    value_of,
)
from ._words import counted, listed, percent, power, rounded_text
from .oracles import physical_text

WHOLE_PROBLEMS = ("modexp", "ec_add", "ecdlp")
_PARTS = ("modinv", "modprod", "modmul")
_FORMS = {"measure": "by measurement", "unitary": "unitary"}
# The tables hold the other problems.
_IN_PROSE = (
    "breaking RSA-2048",
    "breaking P-256",
    "breaking secp256k1",
    "one addition on secp256k1",
)
_LARGEST_BLOCKS = 5
# As the parts of stored evidence are named.
TOP, GATE_BY_GATE = "(top)", ", gate by gate"

_Block = dict[str, Any]


def section(results: Results) -> Section:
    found = Section("Cryptographic sizes")
    rows = bundled(results, kind=COUNTED_KINDS, toolchain=OURS, operator=WHOLE_PROBLEMS)
    rows = distinct([*rows, *bundled(results, kind="composed", operator=_PARTS)])
    rows.sort(key=lambda row: ((*WHOLE_PROBLEMS, *_PARTS).index(row.operator), row.bits))
    checked = [row for row in rows if results.ranks(row) and "toffoli" in row.counts]
    formulas = distinct(
        bundled(results, kind="formula", status="ok", operator=(*WHOLE_PROBLEMS, *_PARTS))
    )
    entered = {
        name: _best_of_each_construction(same)
        for name in CONTESTS
        if (same := [row for row in checked if problem_name(row) == name])
    }
    leaders = {name: circuits[0] for name, circuits in entered.items() if name in _IN_PROSE}
    contests = [
        Contest(results, name, circuits, _stated_for(circuits[0], formulas) if circuits else [])
        for name in CONTESTS
        if (circuits := entered.get(name, [])) or (entered and name in _IN_PROSE)
    ]
    detailed = {name: _with_figures(row, checked) for name, row in leaders.items()}
    table, additions = attacks_table(contests), additions_table(contests)
    attacks, sizes = _attacks_plot(contests), _sizes(results, rows, formulas)
    bases = bases_table() if contests else None
    prices = prices_table(contests, distinct(bundled(results, kind="counts", status="ok")))
    blocks, physical = _blocks(detailed), _physical(checked)
    plot = _plot([row for row in checked if row.operator == "modexp"], formulas)
    parts = _parts(list(leaders.values()), checked)
    found.add(table, attacks)
    found.add_to_appendix(prices, additions, bases, blocks, plot, sizes, physical, parts)
    found.problems += [contest.for_explorer() for contest in contests]

    for contest in contests:
        name, row = contest.name, contest.ours
        if row is None or name not in _IN_PROSE:
            continue
        where = see(table, attacks) if name in ATTACKS else see(additions)
        found.say(
            f"{_cost(name, row)}{where}. Its evidence: {results.evidence([row]).text}.",
            _gate_by_gate(detailed[name]),
            *(_other_circuit(results, other) for other in contest.circuits[1:]),
            "It adds a fixed classical point P, uncontrolled, to any point but P, −P and −2P."
            if row.operator == "ec_add"
            else "",
            contest.standing(),
            contest.leaders(),
            _largest_block(detailed[name], see(blocks)),
            f"For this circuit alone, {physical_text(detailed[name])}{see(physical)}."
            if "physical_qubits" in detailed[name].figures
            else "",
        )
        if name != "breaking P-256":  # it would all but repeat secp256k1
            found.summary.append(f"{_cost(name, row)}. {contest.standing()}")
    unbuilt = [c.leaders() for c in contests if c.ours is None and c.name in ATTACKS]
    found.say(*unbuilt)
    found.summary += unbuilt[:1]
    if rows:
        found.say(
            f"There are {counted(len(rows), 'such circuit')}, from {min(r.bits for r in rows)} to "
            f"{max(r.bits for r in rows)} bits{see(plot, sizes)}.",
            "The published figures solve other problems or count in other ways, so they are set "
            f"beside ours with no rank and no ratio{see(bases, prices)}."
            if leaders
            else "",
        )
    return found


def _best_of_each_construction(rows: Sequence[Row]) -> list[Row]:
    """Fewest Toffolis first."""
    ranked = sorted(rows, key=lambda row: (row.counts["toffoli"], row.kind != "circuit"))
    return [same[0] for same in group(ranked, lambda row: row.construction).values()]


def _other_circuit(results: Results, row: Row) -> str:
    return (
        f"The construction {row.construction} takes {rounded_text(row.counts['toffoli'])} on "
        f"{qubits_of(row):,}, and is {results.evidence([row]).text}."
    )


def _with_figures(row: Row, rows: Sequence[Row]) -> Row:
    """Of the rows of one circuit, that which was counted block by block."""
    same = (
        r
        for r in rows
        if (problem_of(r), r.construction, r.uncompute)
        == (problem_of(row), row.construction, row.uncompute)
    )
    return next((r for r in same if "blocks" in r.figures), row)


def _cost(name: str, row: Row) -> str:
    toffolis, qubits = rounded_text(row.counts["toffoli"]), row.counts["qubits"]
    exponent = exponent_bits(row)
    beside = f" beside the {exponent:,} of the exponent" if exponent else ""
    target = name.split()[-1]
    circuit = {
        "modexp": f"Exact modular exponentiation for {target}",
        "ec_add": f"One exact point addition on {target}",
        "ecdlp": f"The exact oracle of the discrete logarithm on {target}",
    }[row.operator]
    return f"{circuit} takes {toffolis} Toffolis on {qubits - exponent:,} qubits{beside}"


def _stated_for(row: Row | None, formulas: Sequence[Row]) -> list[Row]:
    return [formula for formula in formulas if row and problem_of(formula) == problem_of(row)]


def _gate_by_gate(row: Row) -> str:
    runs = {
        name.removesuffix(GATE_BY_GATE): part
        for name, part in (row.evidence.parts if row.evidence else {}).items()
        if name.endswith(GATE_BY_GATE)
    }
    return " ".join(
        f"{'The whole circuit' if name == TOP else f'A call of the block {name}'} also ran "
        f"gate by gate, on {counted(part.cases, 'input')}."
        for name, part in runs.items()
    )


def _together(name: str, blocks: Sequence[_Block]) -> _Block:
    return {"name": name} | {key: sum(b[key] for b in blocks) for key in ("calls", "toffoli")}


def _shares(row: Row) -> list[_Block]:
    """Each block with its inverse, most Toffolis first."""
    blocks = [block for block in row.figures.get("blocks", ()) if block["toffoli"]]
    by_name = group(blocks, lambda block: block["name"].removesuffix(", undone"))
    return sorted(starmap(_together, by_name.items()), key=lambda block: -block["toffoli"])


def _largest_block(row: Row, where: str) -> str:
    if not _shares(row):
        return ""
    block = _shares(row)[0]
    share = percent(block["toffoli"] / row.counts["toffoli"])
    return f"The block named {block['name']} holds {share} of the Toffolis{where}."


def _with_curve(row: Row) -> str:
    return ", ".join(filter(None, (operator_text(row), row.settings.get("curve"))))


def _sizes(results: Results, rows: Sequence[Row], formulas: Sequence[Row]) -> Table:
    table = Table(
        "cryptography-sizes",
        "Modular and curve arithmetic by width",
        "Qubits include the exponent's. The other count is the least that another toolchain states "
        "for the same problem: a formula, not checked.",
        ("operator", "bits", "exponent bits", "construction", "uncompute", "Toffolis", "qubits",
         "other count", "from", "evidence"),
    )  # fmt: skip
    for row in rows:
        stated = _stated_for(row, formulas) if row.uncompute == "measure" else []
        other = min(stated, key=lambda formula: value_of(formula, "toffoli"), default=None)
        table.add(
            _with_curve(row),
            row.bits,
            exponent_bits(row) or None,
            row.construction,
            row.uncompute,
            measure(row, "toffoli"),
            measure(row, "qubits"),
            measure(other, "toffoli"),
            toolchain_with_version(other) if other else None,
            results.evidence([row]),
        )
    return table


def _blocks(rows: dict[str, Row]) -> Table:
    table = Table(
        "cryptography-blocks",
        "Where the Toffolis go",
        "A block's own Toffolis over all its calls, forwards and undone, without those of the "
        "blocks that it calls.",
        ("problem", "block", "calls", "Toffolis", "share"),
    )
    for name, row in rows.items():
        blocks = _shares(row)
        if len(rest := blocks[_LARGEST_BLOCKS:]) > 1:
            blocks[_LARGEST_BLOCKS:] = [_together(f"{len(rest)} others", rest)]
        for block in blocks:
            share = 100 * block["toffoli"] / row.counts["toffoli"]
            numbers = (number_cell(block[key], [row]) for key in ("calls", "toffoli"))
            table.add(name, block["name"], *numbers, Cell(f"{share:.1f}%", share, [row]))
    return table


def _physical(rows: Sequence[Row]) -> Table:
    table = Table(
        "cryptography-physical",
        "Estimated physical cost",
        "qdk's estimates (Beverland et al. 2022) for one run of each circuit as it stands, with no "
        "layout designed for it. They do not compare with estimates for a whole attack.",
        ("operator", "bits", "construction", "uncompute", "model", "error budget",
         "physical qubits", "code distance", "seconds"),
    )  # fmt: skip
    figures = ("error_budget", "physical_qubits", "code_distance", "estimated_seconds")
    for row in rows:
        if row.operator in WHOLE_PROBLEMS and "physical_qubits" in row.figures:
            names = _with_curve(row), row.bits, row.construction, row.uncompute
            table.add(*names, row.figures.get("model"), *(measure(row, name) for name in figures))
    return table


def _parts(leaders: Sequence[Row], rows: Sequence[Row]) -> Table:
    table = Table(
        "cryptography-parts",
        "The parts of the composed evidence",
        "A composed verdict is as strong as the weakest of these.",
        ("operator", "bits", "part", "method", "evidence"),
    )
    for row in (_with_figures(leader, rows) for leader in leaders):
        parts = row.evidence.parts if row.evidence else {}
        alike = group(parts.items(), lambda part: (part[1].label, part[1].method))
        for (label, method), same in alike.items():
            names = listed((name for name, _ in same), most=6)
            table.add(_with_curve(row), row.bits, names, method, Cell(label, rows=[row]))
    return table


def _attacks_plot(contests: Sequence[Contest]) -> Plot | None:
    panels = {
        title: drawn
        for title, names in (("RSA", RSA), ("curves", CURVES))
        if (drawn := [contest for contest in contests if contest.name in names and contest.ours])
    }
    caption = (
        "The colour is the problem. Stars are vqo's exact circuits, in one run. The others are "
        "published: filled if exact and hollow if approximate, a circle for one run and a square "
        "for all runs."
    )
    if not panels:
        return None
    return Plot("attacks", "Whole attacks", caption, partial(_draw_attacks, panels))


def _draw_attacks(panels: Mapping[str, Sequence[Contest]]) -> Figure:
    figure, all_axes = new_figure(columns=len(panels), height=1.9, legend=2)
    for axes, (title, contests) in zip(all_axes, panels.items(), strict=True):
        series = []
        for contest in contests:
            colour = look(list(ATTACKS).index(contest.name))
            ours = [(qubits_of(row), row.counts["toffoli"]) for row in contest.circuits]
            star = {**colour, "marker": "*", "markersize": 9}
            series.append(Series(contest.name.split()[-1], ours, star))
            for record in contest.records:
                for cost, marker in ((record.toffoli, "o"), (record.toffoli_total, "s")):
                    style = {**colour, "marker": marker}
                    if cost:
                        point = record.qubits, cost
                        series.append(Series("", [point], style if record.exact else hollow(style)))
        # Whole decades, whose labels are short.
        decades = [math.log10(cost) for one in series for _, cost in one.points]
        axes.set_yscale("log")
        axes.set_ylim(10 ** math.floor(min(decades)), 10 ** math.ceil(max(decades)))
        draw_series(axes, series, log="xy")
        axes.yaxis.set_major_locator(LogLocator())
        axes.yaxis.set_major_formatter(lambda value, _: power(10, round(math.log10(value))))
        axes.set(xlabel="qubits beside the exponent", ylabel=f"Toffolis, {title}")
    shared_legend(figure, columns=4)
    return figure


def _plot(rows: Sequence[Row], formulas: Sequence[Row]) -> Plot | None:
    if len({row.bits for row in rows}) < 2:
        return None
    caption = (
        "One run of modular exponentiation. A hollow marker is a formula or a published figure."
    )
    return Plot("cryptography", "Cost by width", caption, partial(_draw, rows, formulas))


def _plotted(row: Row, metric: str) -> float:
    value: float = value_of(row, metric)
    return value - exponent_bits(row) if metric == "qubits" else value


def _draw(rows: Sequence[Row], formulas: Sequence[Row]) -> Figure:
    figure, panels = new_figure(columns=2, height=1.7, legend=2)
    stated = group(distinct(f for row in rows for f in _stated_for(row, formulas)), toolchain_name)
    styles = looks(["vqo", *stated])
    lines = [
        (f"vqo, {_FORMS[form]}", same, styles["vqo"] if form == "measure" else look(4))
        for form, same in sorted(group(rows, lambda row: row.uncompute).items())
    ] + [(f"{name}'s count", same, hollow(styles[name])) for name, same in stated.items()]
    names = set(map(problem_name, rows))
    published = group(
        (record for record in records() if record.problem in names and record.toffoli),
        lambda record: record.source,
    )
    for axes, metric in zip(panels, ("toffoli", "qubits"), strict=True):
        series = []
        for label, same, style in lines:
            counted_rows = [row for row in same if value_of(row, metric)]
            points = [
                (bits, min(_plotted(r, metric) for r in own))
                for bits, own in group(counted_rows, lambda row: row.bits).items()
            ]
            series += [Series(label, points, style)] if points else []
        for number, (source, stating) in enumerate(published.items(), 5):
            points = sorted((RSA[record.problem], getattr(record, metric)) for record in stating)
            series.append(Series(source, points, hollow(look(number))))
        width_axis(axes, (row.bits for row in rows))
        draw_series(axes, series, log="y", joined=True)
        axes.set_ylabel("Toffolis" if metric == "toffoli" else "qubits beside the exponent")
    shared_legend(figure, columns=3)
    return figure


SECTION = SectionWriter(section, order=30)
