"""The oracles written in OQIMP."""

from __future__ import annotations

from vqo._report.model import Section
from vqo._report.results import Results


def section(results: Results) -> Section:
    return Section("Oracles")
