"""Shows a bench's progress on standard error: a bar in a terminal, a few lines in a log."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

_LOG_LINES = 20


def _log(done: int, total: int, last: str) -> None:
    if done == total or done % max(1, total // _LOG_LINES) == 0:
        print(f"[{done}/{total}] {last}".rstrip(), file=sys.stderr, flush=True)


@contextmanager
def progress_display() -> Iterator[Callable[[int, int, str], None]]:
    if not sys.stderr.isatty():
        yield _log
        return
    label = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), label)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading the suites", total=None)

        def advance(done: int, total: int, last: str) -> None:
            label = "rendering the report" if done == total else last
            bar.update(task, completed=done, total=total, description=label)

        yield advance
