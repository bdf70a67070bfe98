"""Batches of inputs for a specification, and the outputs that it expects on them."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from vqo._check.planes import Planes, from_planes, number_at, to_planes, word_count
from vqo._operator import Spec


@dataclass(frozen=True, eq=False)
class Batch:
    """`cases` inputs of the domain, as bit planes per port. Past them, the last word is padding.

    `exhaustive` says that they are the whole domain.
    """

    spec: Spec
    cases: int
    inputs: Mapping[str, Planes]
    exhaustive: bool = False

    @property
    def words(self) -> int:
        return word_count(self.cases)

    @cached_property
    def expected(self) -> dict[str, Planes]:
        """What the reference gives, per output port."""
        rows = [self.spec.expected(row) for row in self.rows()]
        return {
            port: to_planes([row[port] for row in rows], width)
            for port, width in self.spec.outputs.items()
        }

    def row(self, case: int) -> dict[str, int]:
        """One input, by port."""
        return {port: number_at(planes, case) for port, planes in self.inputs.items()}

    def rows(self) -> Iterator[dict[str, int]]:
        columns = {port: from_planes(planes, self.cases) for port, planes in self.inputs.items()}
        return ({port: columns[port][case] for port in columns} for case in range(self.cases))


def domain_size(spec: Spec) -> int:
    return math.prod(_length(spec.range_of(port)) for port in spec.inputs)


def batch_of(spec: Spec, rows: Sequence[Mapping[str, int]]) -> Batch:
    """A batch of the given inputs."""
    planes = {p: to_planes([row[p] for row in rows], width) for p, width in spec.inputs.items()}
    return Batch(spec, len(rows), planes)


def draw_batch(spec: Spec, cases: int, seed: int = 0) -> Batch:
    """`cases` seeded inputs, or the whole domain when it has no more than that."""
    import itertools

    ranges = [spec.range_of(port) for port in spec.inputs]
    whole = domain_size(spec) <= cases
    draw = random.Random(seed)
    rows = (
        itertools.product(*ranges)
        if whole
        else [[r[draw.randrange(_length(r))] for r in ranges] for _ in range(cases)]
    )
    batch = batch_of(spec, [dict(zip(spec.inputs, row, strict=True)) for row in rows])
    return Batch(spec, batch.cases, batch.inputs, whole)


def _length(values: range) -> int:
    """`len` stops at 2^63."""
    return (values[-1] - values[0]) // values.step + 1 if values else 0
