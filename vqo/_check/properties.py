"""Property tests of OQASM programs against their references."""

from __future__ import annotations

import itertools
import math
import random
import time

from vqo._check.simulate import Simulator
from vqo._check.verdict import Counterexample, Verdict
from vqo._operator import Spec
from vqo.oqasm._steps import FlatOracle


def check_program(
    flat: FlatOracle, spec: Spec, cases: int = 10_000, seed: int = 0, error_bound: int = 0
) -> Verdict:
    """Test `cases` inputs, or every input when the domain has no more than that."""
    simulator = Simulator(flat)
    started = time.perf_counter()
    ranges = [spec.range_of(port) for port in spec.inputs]
    exhaustive = math.prod(r.stop - r.start for r in ranges) <= cases
    if exhaustive:
        rows = list(itertools.product(*ranges))
    else:
        draw = random.Random(seed)
        rows = [tuple(draw.randrange(r.start, r.stop) for r in ranges) for _ in range(cases)]
    columns = {port: [row[i] for row in rows] for i, port in enumerate(spec.inputs)}
    outputs, ancillas, phases = simulator.run(columns)
    for case, row in enumerate(rows):
        inputs = dict(zip(spec.inputs, row, strict=True))
        expected = spec.expected(inputs)
        got = {port: outputs[port][case] for port in expected}
        distance = max(
            min((got[p] - expected[p]) % (1 << w), (expected[p] - got[p]) % (1 << w))
            for p, w in spec.outputs.items()
        )
        if distance > error_bound:
            found = Counterexample(inputs, expected, got, "output")
        elif ancillas[case]:
            found = Counterexample(inputs, expected, got, "ancilla")
        elif phases[case] != phases[0]:
            found = Counterexample(inputs, expected, got, "phase")
        else:
            continue
        return Verdict("fail", "simulation", case + 1, seed=seed, counterexample=found)
    seconds = time.perf_counter() - started
    return Verdict("pass", "simulation", len(rows), exhaustive, seed, seconds=seconds)
