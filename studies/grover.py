"""Grover's search: a whole one in DDSim, a key recovery, and the cost at full size."""

from __future__ import annotations

import math
import random
from collections.abc import Mapping
from itertools import product

import numpy as np

import vqo
from vqo import InputError, Verdict
from vqo.studies import (
    Built,
    Finding,
    Study,
    amplitudes,
    best_iterations,
    build,
    physical_figures,
    simulate,
)

from ._states import basis_state

_DIGITS = 6
_UNKNOWN_KEY_BITS = 12
_KEY_WORDS = [f"key[{i}]" for i in range(8)]


def success_probability(search_bits: int, solutions: int, iterations: int) -> float:
    half_angle = math.asin(math.sqrt(solutions / 2**search_bits))
    return math.sin((2 * iterations + 1) * half_angle) ** 2


def search_in_ddsim(oracle: Built, cases: int, seed: int) -> Finding:
    """Run a whole search. The solutions, and so the prediction, come from the reference."""
    search = oracle.search()
    bits = len(search.searched)
    ranges = {port: oracle.spec.range_of(port) for port in search.inputs}
    candidates = (dict(zip(ranges, row, strict=True)) for row in product(*ranges.values()))
    solutions = [row for row in candidates if oracle.spec.expected(row)[search.result]]
    iterations = best_iterations(bits, len(solutions))
    circuit = search.circuit(iterations)
    states = [basis_state(search.inputs, row) for row in solutions]
    measured = sum(abs(amplitude) ** 2 for amplitude in amplitudes(circuit, states))
    predicted = success_probability(bits, len(solutions), iterations)
    figures = {
        "search_bits": bits,
        "solutions": len(solutions),
        "iterations": iterations,
        "qubits": circuit.qubits,
        "gates": vqo.count(circuit).gates,
        "predicted": round(predicted, _DIGITS),
        "measured": round(measured, _DIGITS),
    }
    agrees = abs(predicted - measured) < 10**-_DIGITS
    return Finding(figures, _verdict(agrees, "the whole search in DDSim", 1))


def recover_key(oracle: Built, cases: int, seed: int) -> Finding:
    """Find the low bits of a random key from its block.

    The oracle's gates are simulated on every candidate, which gives the sign and phase that it puts
    on each. The search is then run on the candidates' amplitudes with those.
    """
    problem = oracle.operator, oracle.construction, oracle.uncompute, oracle.controlled
    if problem != ("chacha20_match", "toffoli", "unitary", False):
        raise InputError("the key recovery runs on the toffoli construction of chacha20_match")
    draw = random.Random(seed)
    secret, size = draw.getrandbits(256), 1 << _UNKNOWN_KEY_BITS
    search = _oracle_for(secret, [draw.getrandbits(32) for _ in range(3)]).search()
    candidates = [secret // size * size + low for low in range(size)]
    starts = [basis_state(search.inputs, _key_words(key)) for key in candidates]
    method = "the oracle's gates on every candidate"
    endings = simulate(search.marking, starts)
    if endings is None:
        reason = "the oracle leaves a candidate in a superposition"
        return Finding(verdict=Verdict("fail", method, size, reason=reason))
    changes = [ending.state ^ start for ending, start in zip(endings, starts, strict=True)]
    marked = np.array([change == 1 << search.marker for change in changes])
    is_clean = set(changes) <= {0, 1 << search.marker}
    action = np.where(marked, -1, 1) * np.exp(1j * np.array([ending.phase for ending in endings]))

    iterations = best_iterations(_UNKNOWN_KEY_BITS, 1)
    state = np.full(size, size**-0.5, dtype=complex)
    for _ in range(iterations):
        state *= action
        state = 2 * state.mean() - state
    probabilities = np.abs(state) ** 2
    found = int(probabilities.argmax())
    figures = {
        "unknown_bits": _UNKNOWN_KEY_BITS,
        "candidates": size,
        "marked": int(marked.sum()),
        "iterations": iterations,
        "predicted": round(success_probability(_UNKNOWN_KEY_BITS, 1, iterations), _DIGITS),
        "measured": round(float(probabilities[secret % size]), _DIGITS),
        "secret": secret % size,
        "found": found,
        "seed": seed,
    }
    return Finding(figures, _verdict(is_clean and candidates[found] == secret, method, size))


def _key_words(key: int) -> Mapping[str, int]:
    return {name: key >> 32 * i & 0xFFFFFFFF for i, name in enumerate(_KEY_WORDS)}


def _oracle_for(key: int, nonce: list[int]) -> Built:
    """The oracle that looks for the first block of this key."""
    public = {"counter": 1} | {f"nonce[{i}]": word for i, word in enumerate(nonce)}
    block = build("chacha20", construction="toffoli").spec.expected({**_key_words(key), **public})
    settings = {
        "counter": 1,
        "nonce": sum(word << 32 * i for i, word in enumerate(nonce)),
        "target": sum(block[f"z[{i}]"] << 32 * i for i in range(16)),
    }
    return build("chacha20_match", construction="toffoli", settings=settings)


def _verdict(as_predicted: bool, method: str, cases: int) -> Verdict:
    if as_predicted:
        return Verdict("pass", method, cases)
    return Verdict("fail", method, cases, reason="the search did not end as predicted")


def search_cost(oracle: Built, cases: int, seed: int) -> Finding:
    """The counts of one iteration, the totals of a search for one solution, and the evidence for
    the oracle's gates as they stand in the iteration."""
    search = oracle.search()
    counts, iterations = vqo.count(search.iteration), best_iterations(len(search.searched), 1)
    totals = {
        name: getattr(counts, name) * iterations
        for name in ("gates", "cx", "depth", "toffoli", "t")
    }
    totals["iterations"] = iterations
    figures = {
        "search_bits": len(search.searched),
        "search": {name: float(f"{total:.3e}") for name, total in totals.items()},
        "search_log2": {name: round(math.log2(total), 2) for name, total in totals.items()},
    }
    return Finding(figures, search.check_marking(cases, seed), counts)


def cost_by_depth(oracle: Built, cases: int, seed: int) -> Finding:
    """The whole search on one machine, and under each of NIST's limits on depth, as logarithms."""
    search, figures = oracle.search(), {}
    for limit in (None, 40, 64, 96):
        cost = search.cost(None, limit and 1 << limit)
        names = ("machines", "iterations", "toffoli", "gates", "depth")
        logarithms = {name: round(math.log2(getattr(cost, name)), 2) for name in names}
        figures[f"2^{limit}" if limit else "none"] = logarithms
    counts = vqo.count(search.iteration)
    return Finding({"log2_by_max_depth": figures}, search.check_marking(cases, seed), counts)


def physical_cost(oracle: Built, cases: int, seed: int) -> Finding:
    """qdk's estimate for one iteration."""
    return Finding(physical_figures(oracle.search().iteration))


STUDIES = [
    Study("grover-ddsim", search_in_ddsim, libraries=["mqt.ddsim"]),
    Study("grover-key", recover_key),
    Study("grover-cost", search_cost, cases=64),
    Study("grover-depth", cost_by_depth, cases=64),
    Study("grover-physical", physical_cost, libraries=["qdk"]),
]
