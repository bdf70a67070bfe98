"""One table as Markdown, CSV or LaTeX. Names from users' files stay text in each."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence

from vqo._report.model import ABSENT, Cell, Table

# An underscore inside a word has no meaning in Markdown, and operators' names are full of them.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|(?<=\w):(?=//)")
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
    "*": "{*}", "`": r"\textasciigrave{}", "±": r"$\pm$", "×": r"$\times$", "·": r"$\cdot$",
    "≤": r"$\le$", "≥": r"$\ge$", "→": r"$\to$", "−": "$-$", "π": r"$\pi$", "–": "--",
}  # fmt: skip


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(lambda found: f"\\{found[0]}", _one_line(text))


def markdown_grid(
    header: Sequence[str], lines: Iterable[Sequence[Cell | str]], numeric: Sequence[bool] = ()
) -> str:
    """Padded, so that it reads as well in a terminal."""

    def text(cell: Cell | str) -> str:
        if isinstance(cell, str):
            return markdown_text(cell)
        return f"**{markdown_text(cell.text)}**" if cell.best else markdown_text(cell.text)

    grid = [[text(cell) for cell in line] for line in (header, *lines)]
    rule = []
    for column, right in enumerate(numeric or [False] * len(header)):
        width = min(40, max(3, *(len(line[column]) for line in grid)))
        rule.append("-" * (width - 1) + (":" if right else "-"))
        for line in grid:
            line[column] = line[column].rjust(width) if right else line[column].ljust(width)
    return "".join(f"| {' | '.join(line)} |\n" for line in (grid[0], rule, *grid[1:]))


def as_markdown(table: Table) -> str:
    grid = markdown_grid(table.header, table.lines, table.numeric)
    return f"**{markdown_text(table.title)}.** {markdown_text(table.caption)}\n\n{grid}"


def as_csv(table: Table) -> str:
    def field(cell: Cell) -> str:
        if cell.value is not None:
            return re.sub(r"(?<=\d),(?=\d{3})", "", cell.text)
        return "" if cell.text == ABSENT else _inert(cell.text)

    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, table.header))
    writer.writerows([field(cell) for cell in line] for line in table.lines)
    return out.getvalue()


def _inert(text: str) -> str:
    """A spreadsheet would run a field that starts like a formula."""
    text = _one_line(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def latex_text(text: str) -> str:
    def character(c: str) -> str:
        if c in _LATEX:
            return _LATEX[c]
        # pdflatex knows accented Latin letters, and stops at most other characters.
        is_latin = unicodedata.normalize("NFD", c)[0].isascii() and ord(c) < 0x100
        return c if is_latin else f"\\textless{{}}U+{ord(c):04X}\\textgreater{{}}"

    return "".join(map(character, _one_line(text)))


def as_latex(table: Table) -> str:
    def text(cell: Cell) -> str:
        return f"\\textbf{{{latex_text(cell.text)}}}" if cell.best else latex_text(cell.text)

    def alignment(column: int, right: bool) -> str:
        is_prose = any(len(line[column].text) > 60 for line in table.lines)
        return "r" if right else "p{7cm}" if is_prose else "l"

    columns = "".join(alignment(*column) for column in enumerate(table.numeric))
    lines = [
        r"% Needs \usepackage{booktabs} and \usepackage{adjustbox}.",
        r"\begin{table}",
        r"\centering",
        f"\\caption{{{latex_text(table.title)}. {latex_text(table.caption)}}}",
        f"\\label{{tab:vqo-{table.name}}}",
        r"\begin{adjustbox}{max width=\linewidth, max totalheight=0.85\textheight}",
        f"\\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        " & ".join(map(latex_text, table.header)) + r" \\",
        r"\midrule",
        *(" & ".join(map(text, line)) + r" \\" for line in table.lines),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{adjustbox}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
