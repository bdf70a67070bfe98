"""The section on RSA-2048 and secp256k1, from made-up rows."""

import re
from dataclasses import replace

from made_up_rows import circuit, document_of, items_of, lines_of, prose_of, tables_of

from vqo._files import bundled, read_toml
from vqo._report.model import Plot
from vqo._results.row import Evidence, Row
from vqo._results.store import load_file

PROBLEM = {"operator": "modexp", "bits": 2048, "settings": {"exponent_bits": 3072}}


def rsa(toffolis, level="tested"):
    blocks = [
        {"name": "add", "calls": 10, "toffoli": toffolis * 3 // 4},
        {"name": "lookup", "calls": 20, "toffoli": toffolis // 4},
    ]
    return circuit(
        "vqo", toffolis, counts={"qubits": 3072 + 2798}, suite="cryptography", kind="composed",
        uncompute="measure", figures={"blocks": blocks},
        evidence=Evidence(level=level, scope="composed", parts={"add": Evidence(level="proved")}),
        **PROBLEM,
    )  # fmt: skip


def test_ours_stands_beside_labelled_figures():
    formula = Row(
        suite="cryptography", id="f", kind="formula", toolchain="qualtran", uncompute="measure",
        figures={"toffoli": 13 * 10**10, "basis": "its own"}, **PROBLEM,
    )  # fmt: skip
    rows = [rsa(13 * 10**9), formula]
    tables, prose = tables_of(document_of(rows)), prose_of(rows)
    lines = lines_of(tables["cryptography"], "date", "qubits", "exact", "evidence")
    assert lines[:4] == [
        ("–", "2,798", "yes", "tested (composed)"),
        ("–", "–", "–", "formula, not checked: its own"),
        ("2019-05", "6,189", "no", "published"),
        ("2025-05", "1,399", "no", "published, read in works that quote it"),
    ]
    assert lines_of(tables["cryptography-blocks"], "share") == [("75.0%",), ("25.0%",)]
    assert "1.3 × 10¹⁰ Toffolis on 2,798 qubits beside the 3,072 of the exponent" in prose
    assert "secp256k1 takes" not in prose


def test_the_abstract_says_where_we_lose_and_takes_no_ratio():
    document = document_of([rsa(10**9)])
    assert "loses to 4 of 6 on qubits (down to 1,306)" in document.abstract
    assert not re.search(r"\d times", prose_of([rsa(10**9)]))


def test_one_run_of_ours_is_set_against_one_run_of_theirs():
    assert "loses to 2 of 3 on the Toffolis of one run" in prose_of([rsa(10**9)])
    assert "loses to none of 3 on the Toffolis of one run" in prose_of([rsa(10**8)])


def test_the_lowest_cost_of_one_run_and_of_all_runs_are_both_named():
    prose = prose_of([rsa(10**9)])
    assert "here is 2.27 × 10⁸ Toffolis in one run, and 1.15 × 10⁹ in all," in prose
    assert "Over all runs it is 9.5 × 10⁸ Toffolis on 2,919 qubits" in prose


def test_a_circuit_stands_beside_the_records_of_its_own_curve():
    def problems(operator, **settings):
        row = replace(rsa(10**7), id="ec", operator=operator, bits=256, settings=settings)
        tables = tables_of(document_of([rsa(1), row]))
        both = (tables[name] for name in ("cryptography", "cryptography-additions"))
        lines = [line for table in both for line in lines_of(table, "problem", "source")]
        return [problem for problem, source in lines if source.startswith("vqo")][1:]

    assert problems("ec_add") == ["one addition on secp256k1"]
    assert problems("ec_add", curve="p256") == ["one addition on P-256"]
    assert problems("ecdlp", curve="p256") == ["breaking P-256"]
    assert problems("ec_add", modulus=2**255 - 19) == problems("ecdlp", b=5) == []
    assert problems("ecdlp", exponent_bits=32) == []


def curve_rows():
    row = replace(rsa(1), operator="ecdlp", bits=256, settings={"curve": "p256"})
    return [
        replace(
            row,
            id=construction,
            construction=construction,
            counts=row.counts | {"toffoli": toffolis, "qubits": 512 + qubits},
            figures={"toffoli_in_all_runs": 2 * toffolis},
        )
        for construction, toffolis, qubits in [("slim", 9 * 10**7, 1800), ("quick", 10**7, 3000)]
    ]


def test_each_of_our_attacks_has_its_line_and_the_explorer_names_it():
    document = document_of(curve_rows())
    lines = lines_of(tables_of(document)["cryptography"], "source", "in all runs", "qubits")
    assert [line for line in lines if line[0].startswith("vqo")] == [
        ("vqo, quick", "20,000,000", "3,000"),
        ("vqo, slim", "180,000,000", "1,800"),
    ]
    (problem,) = [p for p in document.problems if p.question == "What does breaking P-256 cost?"]
    assert "quick, an exact circuit, one run takes" in problem.note
    assert "on 3,000 qubits beside the exponent" in problem.note
    assert "Schrottenloher 2026; approximate" in problem.note


def machine(seconds):
    return {
        "model": "m", "error_budget": 0.01, "physical_qubits": 5, "code_distance": 3,
        "estimated_seconds": seconds,
    }  # fmt: skip


def test_published_counts_are_priced_beside_ours_and_labelled():
    figures = {"as_counts": machine(3600), "qubits_if_recycled": 2800, "expected_runs": 1.5}
    prices = [
        Row(suite="published-attacks", id=str(toffoli), kind="counts", figures=machine(7200),
            settings={"qubits": qubits, "toffoli": int(toffoli)})
        for qubits, toffoli in [(6189, 2.62e9), (1399, 7.1e8), (1806, 2.55e9), (1399, 5)]
    ]  # fmt: skip
    table = tables_of(document_of([replace(rsa(10**9), figures=figures), *prices]))
    table = table["cryptography-prices"]
    assert lines_of(table, "counts", "qubits", "hours", "hours in all runs") == [
        ("measured", "2,800", "1", "1.5"),
        ("published", "6,189", "2", "–"),
        ("published", "1,399", "2", "18.3"),
        ("published", "1,806", "–", "2"),
    ]
    assert table.caption.endswith("The machine is m with an error budget of 0.01.")


def test_the_stored_prices_are_those_of_the_recorded_attacks():
    records = read_toml(bundled("sections") / "records.toml")["records"]
    stored = load_file(bundled("results") / "published-attacks.jsonl")
    assert {(row.settings["qubits"], row.settings["toffoli"]) for row in stored} == {
        (record["qubits"], record.get("toffoli") or record["toffoli_total"])
        for record in records
        if record["problem"].startswith("breaking")
    }


def plot_named(name, rows):
    (plot,) = [i for i in items_of(document_of(rows)) if isinstance(i, Plot) and i.name == name]
    return plot.draw()


def test_the_plot_of_attacks_marks_exactness_and_totals():
    marks = {
        tuple(point): (line.get_marker(), line.get_markerfacecolor() != "white")
        for axes in plot_named("attacks", [rsa(10**9), *curve_rows()]).axes
        for line in axes.lines
        for point in line.get_xydata()
    }
    assert marks[3000, 10**7] == marks[1800, 9 * 10**7] == ("*", True)
    assert (marks[1399, 7.1e8], marks[1399, 6.5e9]) == (("o", False), ("s", False))


def test_every_record_has_its_date_and_its_reference():
    document = document_of([rsa(10**9)])
    for source, date in lines_of(tables_of(document)["records"], "source", "date"):
        key = source.partition(",")[0]
        assert key in document.sources and re.fullmatch(rf"{key[-4:]}(-\d\d)?", date)


def test_a_run_gate_by_gate_is_named_with_its_inputs():
    row = rsa(10**9)
    assert "gate by gate" not in prose_of([row])
    parts = {"multiply, gate by gate": Evidence(level="tested", cases=64)}
    prose = prose_of([replace(row, evidence=replace(row.evidence, parts=parts))])
    assert "A call of the block multiply also ran gate by gate, on 64 inputs." in prose


def test_the_plot_has_every_width_and_the_published_figures():
    small = replace(rsa(1000), id="small", bits=16, settings={"exponent_bits": 24})
    toffolis = plot_named("cryptography", [small, rsa(10**9)]).axes[0]
    drawn = {tuple(point) for line in toffolis.lines for point in line.get_xydata()}
    assert drawn == {(16, 1000), (2048, 10**9), *((2048, n) for n in (2.62e9, 7.1e8, 2.2741e8))}


def test_a_row_without_a_pass_claims_nothing():
    prose = prose_of([rsa(1000, "unknown")])
    assert "takes" not in prose.split("## 3 Results")[1]
    assert "Gidney 2025" not in prose
