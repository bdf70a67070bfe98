"""The report's sections, in order. Each takes the rows that it needs, and may come out empty."""

from __future__ import annotations

from vqo._report.model import Section
from vqo._report.results import Results
from vqo._report.sections import (
    approximation,
    evidence,
    fault_tolerance,
    leaderboards,
    oracles,
    paper,
    remaining,
)


def all_sections(results: Results) -> list[Section]:
    return [
        leaderboards.headline(results),
        remaining.users_suites(results),
        paper.tables(results),
        paper.optimizers(results),
        leaderboards.by_operator(results),
        approximation.section(results),
        oracles.section(results),
        fault_tolerance.section(results),
        evidence.section(results),
        paper.reproduction(results),
        remaining.gaps(results),
    ]
