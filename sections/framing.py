"""The terms, method and limitations. Each part speaks only of rows that are there."""

from __future__ import annotations

from collections.abc import Iterable

from vqo.reporting import Results, Row, Section, SectionWriter

from ._boards import measures
from ._published import references
from ._rows import ORIGINAL, bundled, is_ours
from ._words import extent, listed

_OPENING = (
    "A count of a wrong circuit is worse than no count. Here each circuit goes through one "
    "pipeline that optimizes it, checks the result against an independent reference, and counts it."
)

_TOOLCHAINS = {
    "qiskit": "Qiskit (Qiskit developers)",
    "qrisp": "Qrisp (Seidel et al. 2024)",
    "qualtran": "Qualtran (Harrigan et al. 2024)",
    "pennylane": "PennyLane (Bergholm et al. 2018)",
    "kickmix": "kickmix (Qualtran developers)",
    "qsharp": "Q# (Microsoft qdk)",
    "quipper": "Quipper's published exports (inQWIRE 2022)",
    ORIGINAL: "the original VQO's files (inQWIRE 2022)",
}
_OPTIMIZERS = {
    "tzap": "tzap (Albarghouthi 2026)",
    "qiskit": "Qiskit's transpiler (Qiskit developers)",
    "pyzx": "PyZX (Kissinger and van de Wetering 2019)",
}
_CHECKERS = {
    "bitwuzla": "the SMT solver Bitwuzla (Niemetz and Preiner 2023)",
    "mqt.ddsim": "the simulator DDSim (Zulehner and Wille 2019)",
    "mqt.qcec": "the equivalence checker QCEC (Burgholzer and Wille 2021)",
    "mpmath": "mpmath for the real functions (mpmath.org)",
}
_INEXACT_METHODS = ("floating point", "DDSim", "QCEC")
# By the name of a construction or of an operator.
_METHODS = {
    "ripple": "ripple-carry addition (Cuccaro et al. 2004)",
    "ripple-no-ancilla": "addition without ancillas (Takahashi et al. 2010)",
    "lookahead": "carry lookahead (Draper et al. 2004)",
    "qft": "addition in the Fourier basis (Draper 2000)",
    "add-subtract": "products by controlled add-subtract (Litinski 2024)",
    "and-ladder": "conditionally clean ancillas (Khattar and Gidney 2024)",
    "montgomery-qft": "Montgomery reduction (Rines and Chuang 2018)",
    "lookup": "look-ups by unary iteration (Babbush et al. 2018) erased by measurement (Berry et "
    "al. 2019)",
    "sin_piecewise": "piecewise polynomials (Häner et al. 2018)",
    "modexp": "windowed modular arithmetic (Gidney and Ekerå 2019)",
    "modinv": "Kaliski's inversion (Litinski 2023)",
}


def _named(names: dict[str, str], present: Iterable[str | None]) -> str:
    found = set(present)
    return listed((text for name, text in names.items() if name in found), most=len(names))


def _has_scope(results: Results, scope: str) -> bool:
    return any(row.evidence and row.evidence.scope == scope for row in results.rows)


def _has_figure(results: Results, name: str) -> bool:
    return any(name in row.figures for row in results.rows)


def terms(results: Results) -> Section:
    by_measurement = any(map(measures, results.rows))
    entries = [
        (True, "Oracle", "A circuit that computes a classical function on superpositions. An "
         "operator is such a function, and a construction one way to build it."),
        (True, "Gates", "The CX gates plus one for each run of one-qubit gates, after rewriting "
         "by Qiskit's standard definitions: the metric of Li et al. 2022. Depth counts their "
         "layers, and qubits are all that a circuit declares."),
        (by_measurement, "Toffolis", "CCX, CCZ, controlled swaps and ANDs, conditional ones in "
         "full. Erasing an AND by measurement (Gidney 2018) counts none. Toffoli depth is the "
         "most Toffolis on any path. Both are blank where an optimizer has hidden them."),
        (_has_figure(results, "total_t"), "T with rotations", "An estimate: the T gates, plus "
         "those expected from synthesizing each rotation within the default error budget of vqo "
         "estimate (Beverland et al. 2022)."),
        (True, "Proved", "Right on every input and every record of measurement outcomes, at that "
         "width and with those parameters, in exact arithmetic."),
        (True, "Tested", "Right on the inputs that were run, whose number the row stores. A check "
         "in floating point is a test, even if it covers every input. A label also states all "
         "else that weakens it, such as a tolerance or an error bound."),
        (any(row.kind == "equivalence" for row in results.rows), "Same as its input", "An "
         "optimized file acts as it did before. Whether that file is right was not checked."),
        (any(row.target_form for row in results.rows), "Clean target", "A one-bit result whose "
         "qubit must start at 0. Without that label it is right for any start, and so also as a "
         "phase oracle. A circuit of that kind ranks with the clean ones too, but not the "
         "reverse."),
        (_has_scope(results, "program"), "Program", "The OQASM program that the gates are lowered "
         "from. Its proof covers neither the lowering nor the optimizer."),
        (_has_scope(results, "composed"), "Composed", "Each distinct block was checked as gates "
         "at its full width, and its callers were run on its specification."),
        (True, "Failed, unknown", "Wrong, with a counterexample; or not decided. Neither ranks."),
        (any(row.kind == "formula" for row in results.rows), "Formula", "A cost that a toolchain "
         "states, with no circuit checked here. It never ranks."),
        (bool(bundled(results, suite="paper")), "The paper", "Li et al. 2022, whose languages and "
         "constructions vqo implements. A figure marked published is quoted, not measured."),
    ]  # fmt: skip
    used = [(term, meaning) for is_used, term, meaning in entries if is_used]
    return Section("Terms", "opening", entries=used)


def method(results: Results) -> Section:
    rows = results.rows
    ours = [row for row in rows if is_ours(row)]
    peers = _named(_TOOLCHAINS, (row.toolchain for row in rows))
    methods = _named(_METHODS, (name for row in ours for name in (row.construction, row.operator)))
    used = {name for r in rows for name in (r.optimizer, r.chosen) if name} - {"best", "none"}
    optimizers = _named({name: name for name in sorted(used)} | _OPTIMIZERS, used)
    checkers = _named(_CHECKERS, (library for row in rows for library in row.versions))
    cases = [
        row.evidence.cases
        for row in rows
        if row.kind == "circuit" and row.evidence and row.level == "tested" and row.evidence.cases
    ]
    rebuilt = any(
        row.operator == "modmul" and row.construction.startswith("paper-") for row in ours
    )
    paragraphs = [
        [
            "Each circuit is built, or read from its toolchain's file, then optimized, checked "
            "and counted by the same code.",
            peers and f"Circuits also come from {peers}.",
            methods and f"vqo's constructions use {methods}.",
            methods and "Its lowering uses relative-phase Toffolis (Maslov 2016).",
            "Those named paper- rebuild the paper's own, whose modular multipliers follow "
            "Beauregard 2003 and Markov and Saeedi 2012."
            if rebuilt
            else "",
        ],
        [
            "The check runs after the optimizer, on the very gates that are counted. A circuit "
            "passes on an input when its outputs equal those of a reference that shares no code "
            "with it, every other qubit is back at zero, and its amplitude is the same as on every "
            "other input. So it is right on superpositions.",
            "A file with no operator is checked against itself as it was before the optimizer."
            if any(row.kind == "equivalence" for row in rows)
            else "",
            f"A test of gates has {extent(cases)} cases." if cases else "",
            "A proof is then tried, with the same budget of steps for every toolchain."
            if any(row.claim for row in rows)
            else "",
            "Some proofs get minutes instead: of our programs and, for every toolchain alike, in "
            "the headline and the Toffoli leaderboards."
            if bundled(results, suite="peer-toffoli")
            else "",
            checkers and f"Beside vqo's simulators and prover, the checks use {checkers}.",
            "A circuit has one label in every table: its strongest stored verdict, or its failure.",
        ],
        [
            optimizers and f"Optimization is by {optimizers}.",
            "The setting best means tzap or none, whichever leaves fewer gates; tables use it "
            "unless they name an optimizer."
            if any(row.optimizer == "best" for row in rows)
            else "",
            "A ranking takes each construction's best checked result. It holds only circuits for "
            "the same function, width and parameters: controlled and measuring circuits rank "
            "apart, and approximate ones and those that leave garbage do not rank.",
        ],
    ]
    found = Section("Method", "opening", summary=[_OPENING], references=references())
    for sentences in paragraphs:
        found.say(*sentences)
    return found


def _is_proved_inexactly(row: Row) -> bool:
    method = row.evidence.method if row.evidence else ""
    return row.level == "proved" and any(name in method for name in _INEXACT_METHODS)


def limitations(results: Results) -> Section:
    rows = results.rows
    assumed = dict.fromkeys(name for row in rows if row.evidence for name in row.evidence.assumes)
    entries = [
        (True, "Unless it is said to be for all widths, a proof holds for one width and one choice "
         "of parameters. A test can miss a fault that few inputs meet. The readers, simulators "
         "and prover are themselves tested, not verified."),
        (bool(assumed), f"Some proofs assume what their rows name: {'; '.join(assumed)}."),
        (any(map(_is_proved_inexactly, rows)), "Some stored rows call a check in floating point "
         "a proof. Measured again, they would be tested."),
        (True, "Counts assume all-to-all connectivity and leave out routing."),
        (any(row.toolchain in _TOOLCHAINS for row in rows), "Other toolchains stand here through "
         "the constructions and options that vqo's adapters call, at the versions below. Their "
         "maintainers have not reviewed these rows, and a better use of a library may exist."),
        (bool(bundled(results, suite="library")), "A ranking holds for its width and constant; "
         "another constant can change it. vqo's constructions were tuned on these measures, and "
         "the others' need not have been."),
        (bool(bundled(results, suite="paper")), "VOQC (Hietala et al. 2021), the paper's "
         "optimizer, was not run, and its Coq proofs were not replayed."),
        (_has_figure(results, "total_t"), "T with rotations is an estimate. It does not model "
         "phase-gradient or Hamming-weight methods, which can be cheaper for many rotations."),
        (_has_figure(results, "physical_qubits"), "Physical qubits and run times are estimates "
         "for one hardware model. They come from logical counts; no layout was built."),
    ]  # fmt: skip
    applying = [("", text) for applies, text in entries if applies]
    return Section("Limitations", "closing", entries=applying)


SECTIONS = [SectionWriter(terms, -30), SectionWriter(method, -20), SectionWriter(limitations, 1000)]
