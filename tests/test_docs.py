"""Runs the manual's examples, page by page, in an empty folder, and follows its links."""

import re
import shlex
from pathlib import Path

import pytest
from workspace import vqo

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[1] or block[0] in ("python", "console")]


def run_session(text):
    """Each command must succeed, and print the lines shown under it."""
    for exchange in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        line, *shown = exchange.splitlines()
        program, *arguments = shlex.split(line, comments=True)
        assert program == "vqo"
        ran = vqo(*arguments)
        assert ran.status == 0, f"{line}: {ran.err}"
        printed = " ".join(ran.out.split())
        for expected in shown:
            assert " ".join(expected.split()) in printed, line


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, text in examples(page):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        else:
            run_session(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
