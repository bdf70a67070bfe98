"""The whole report as a Markdown index, an HTML page and a PDF."""

from __future__ import annotations

import base64
import json
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import typst

from vqo._bench.suites import bundled_suites
from vqo._report.formats import markdown_text
from vqo._report.model import Cell, Plot, Section, Table
from vqo._report.results import Results, command_for

_TEMPLATES = Path(__file__).parent / "templates"
TITLE = "What quantum oracles cost, from circuits that were checked"

METHOD = (
    "Each circuit is built, or read from its toolchain's file, then optimized, checked and "
    "counted by the same code. Gates are counted after rewriting to one-qubit gates and CX by "
    "Qiskit's standard definitions; a run of one-qubit gates counts as one. Unless a table says "
    "otherwise the optimizer is best: tzap or none, whichever leaves fewer gates.",
    "A circuit passes on an input when its outputs equal an independent reference, every other "
    "qubit is back at zero, and its phase is the same as on every other input. Proved means all "
    "inputs at that width, and names what was proved: the counted gates, or the OQASM program that "
    "they were lowered from, in which case the gates themselves were tested. "
    "Tested names the number of seeded cases. A circuit that failed, or "
    "whose check could not decide, keeps its row and never ranks.",
    "A figure marked published is quoted from Li et al. (2022), where VOQC was the optimizer. "
    "Every other figure was measured.",
)
REFERENCES = (
    "L. Li, F. Voichick, K. Hietala, Y. Peng, X. Wu and M. Hicks. Verified Compilation of Quantum "
    "Oracles. OOPSLA 2022. arXiv:2112.06700.",
    "The original VQO circuits and the Quipper exports: github.com/inQWIRE/VQO, folder "
    "experiments, commit e57d3fc.",
    "A. Albarghouthi. Linear-Time T-Gate Optimization via Random Abstraction. 2026. "
    "arXiv:2605.13929. (tzap)",
    "RFC 8439: ChaCha20 and Poly1305 for IETF Protocols.",
)


@dataclass(frozen=True)
class Document:
    results: Results
    sections: Sequence[Section]
    files: Mapping[str, bytes]

    @property
    def findings(self) -> list[str]:
        return [finding for section in self.sections for finding in section.findings]

    @property
    def versions(self) -> str:
        seen = defaultdict(set)
        for row in self.results.rows:
            for library, version in row.get("versions", {}).items():
                seen[library].add(str(version))
        return "; ".join(f"{name} {', '.join(sorted(seen[name]))}" for name in sorted(seen))


def as_markdown_page(document: Document) -> str:
    lines = [f"# {TITLE}", "", "Rendered from `results/` by `vqo report`, which also writes"]
    lines += ["`index.html`, `report.pdf`, the plots, and each table as CSV and LaTeX.", ""]
    lines += ["## Findings", "", *(f"- {markdown_text(f)}" for f in document.findings), ""]
    lines += ["## Tables", ""]
    for section in document.sections:
        tables = [item for item in section.items if isinstance(item, Table)]
        lines.append(f"- {markdown_text(section.title)}")
        lines += [f"  - [{markdown_text(t.title)}](tables/{t.name}.md)" for t in tables]
    lines += ["", "## Method", "", "\n\n".join(METHOD), ""]
    return "\n".join([*lines, f"Versions: {markdown_text(document.versions)}.", ""])


def as_html(document: Document) -> str:
    rows, suites = document.results.rows, bundled_suites()
    number_of = {id(row): number for number, row in enumerate(rows)}

    def cited(cell: Cell) -> str:
        proofs = [proof for row in cell.rows if (proof := document.results.proof_of(row))]
        return " ".join(dict.fromkeys(str(number_of[id(row)]) for row in (*cell.rows, *proofs)))

    def image(plot: Plot) -> str:
        content = base64.b64encode(document.files[f"plots/{plot.name}.svg"]).decode()
        return f"data:image/svg+xml;base64,{content}"

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        title=TITLE,
        document=document,
        method=METHOD,
        references=REFERENCES,
        cited=cited,
        image=image,
        # As text, since JavaScript would round the long integers.
        details=[
            {"id": row["id"], "command": command_for(row, suites), "fields": list(_fields(row))}
            for row in rows
        ],
    )


def _fields(row: Mapping[str, Any]) -> list[tuple[str, str]]:
    def text(value: Any) -> str:
        if isinstance(value, dict):
            inner = (
                f"{k} ({text(v)})" if isinstance(v, dict) else f"{k} {v}" for k, v in value.items()
            )
            return ", ".join(inner)
        return str(value)

    evidence = row.get("evidence", {})
    fields = {**row, **evidence, "evidence": evidence.get("level", row.get("status"))}
    shown = ("evidence", "reason", "method", "cases", "seed", "counts", "figures", "ratio",
             "machine", "source", "chosen", "circuit", "program", "versions")  # fmt: skip
    return [(name, text(fields[name])) for name in shown if fields.get(name) is not None]


def as_pdf(document: Document) -> bytes:
    def item(entry: Table | Plot) -> dict[str, Any]:
        common = {"title": entry.title, "caption": entry.caption}
        if isinstance(entry, Plot):
            return common | {"image": f"{entry.name}.svg"}
        lines = [[(cell.text, cell.best) for cell in line] for line in entry.lines]
        return common | {"header": entry.header, "numeric": entry.numeric, "lines": lines}

    # The template reads every string as data, so no name can become markup.
    content = {
        "title": TITLE,
        "findings": document.findings,
        "method": METHOD,
        "sections": [
            {"title": s.title, "items": list(map(item, s.items))} for s in document.sections
        ],
        "versions": document.versions,
        "references": REFERENCES,
    }
    with tempfile.TemporaryDirectory(prefix="vqo-pdf-") as name:
        folder = Path(name)
        for path, data in document.files.items():
            if path.endswith(".svg"):
                (folder / Path(path).name).write_bytes(data)
        (folder / "content.json").write_text(json.dumps(content))
        (folder / "paper.typ").write_bytes((_TEMPLATES / "paper.typ").read_bytes())
        pdf: bytes = typst.compile(str(folder / "paper.typ"), ignore_system_fonts=True)
        return pdf
