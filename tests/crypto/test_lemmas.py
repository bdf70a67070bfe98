"""The engine behind outlines, against plain integers on every input of small ranges."""

import math
from itertools import product
from random import Random

import pytest

from vqo._verify.engines.outlines.knowledge import Knowledge
from vqo._verify.engines.outlines.reading import Reader
from vqo._verify.engines.outlines.wires import Bits
from vqo._verify.engines.symbolic.logic import OutOfReachError

RANGES = {"a": range(-5, 7), "b": range(9), "f": range(2)}
INPUTS = [dict(zip(RANGES, values, strict=True)) for values in product(*RANGES.values())]
SHAPES = [
    "{} + {}", "{} - {}", "{} * {}", "{} // 3", "{} >> 1", "{} >> 2", "{} % 2", "{} % 7", "{} & 3",
    "{} ^ 4", "{} < {}", "{} == {}", "{} & -f", "{} ^ -f", "{} | -f", "{} ^ (a < b) - 1",
    "{0} ^ ({0} ^ {1}) & -({2} < 2)", "({} < 1) ^ f", "({} > 0) & ({} != 2)", "({} < 0) | f",
    "pow({} % 6 + 1, -1, 7)", "f * 5 & 6",
]  # fmt: skip


def formula(random, depth):
    if not depth or random.random() < 0.15:
        return random.choice([*RANGES, *RANGES, "2", "(-3)"])
    return f"({random.choice(SHAPES).format(*(formula(random, depth - 1) for _ in range(3)))})"


def values_of(text):
    code = compile(text, "formula", "eval")
    return [int(eval(code, dict(inputs))) for inputs in INPUTS]


class Run:
    def __init__(self):
        self.knowledge = Knowledge(math.inf)
        self.reader = Reader(self.knowledge)
        named = {n: self.knowledge.quantities.named(r[0], r[-1]) for n, r in RANGES.items()}
        self.symbols = self.reader.symbols(named)

    def number(self, text):
        return self.reader.number(eval(text, dict(self.symbols)))

    def shows(self, text, *using):
        hints = self.reader.hints([eval(hint, dict(self.symbols)) for hint in using])
        return self.knowledge.shows(self.reader.statement(eval(text, dict(self.symbols))), hints)


@pytest.mark.parametrize("seed", range(4))
def test_bounds_hold_and_only_true_facts_are_shown(seed):
    random, run, shown, refused = Random(seed), Run(), 0, 0
    for _ in range(40):
        text, other = formula(random, 3), formula(random, 2)
        values = values_of(text)
        try:
            number, _ = run.knowledge.quantities.tightened(run.number(text)), run.number(other)
        except OutOfReachError:
            continue
        assert number.low <= min(values) and max(values) <= number.high, text
        facts = [f"{text} {relation}" for relation in (
            f"<= {max(values)}", f"< {max(values)}", f"> {min(values)}", f"!= {values[17]}",
            f"== {other}", f"% 7 == {values[0] % 7}", "% 2 == 0",
        )]  # fmt: skip
        for fact in [*facts, f"({text} - {other}) % 7 == 0"]:
            is_true, is_shown = all(values_of(fact)), run.shows(fact, f"{text} * {other}")
            assert is_true or not is_shown, fact
            shown, refused = shown + is_shown, refused + (not is_true)
    assert shown > 20 and refused > 100


@pytest.mark.parametrize("seed", range(2))
def test_wires_spell_only_the_number_that_they_hold(seed):
    random, same = Random(seed), 0
    for _ in range(40):
        run, texts = Run(), [formula(random, 2) for _ in range(2)]
        bits = Bits(run.knowledge)
        try:
            first, second = (bits.of(run.number(text), 5) for text in texts)
        except OutOfReachError:
            continue
        start = random.randrange(3)
        wires = [*first[start : start + 2], bits.xor(first[4], second[0]), second[4]]
        x, y = texts
        right = f"({x} >> {start}) % 4 + 4 * (({x} >> 4) % 2 ^ {y} % 2) + 8 * (({y} >> 4) % 2)"
        for text in (right, x, "0", f"{right} + 8 * (a == 6) * (b == 8)"):
            is_same = run.knowledge.have_same_bits(bits.number(wires), run.number(text), 4)
            assert not is_same or not any(values_of(f"({right} - ({text})) % 16")), text
            same += is_same
        assert not bits.are_zero(wires) or not any(values_of(right))
    assert same > 25


def test_a_lemma_is_not_taken_from_a_like_one_with_tighter_bounds():
    knowledge = Knowledge(math.inf)
    reader = Reader(knowledge)

    def is_shown(high):
        a, b = (reader.symbol(knowledge.quantities.named(0, high)) for _ in "ab")
        return knowledge.shows(reader.statement(a + b < 10))

    assert [is_shown(high) for high in (3, 4, 5, 2, 6, 4)] == [True, True, False, True, False, True]


def test_a_congruence_serves_only_the_divisors_of_its_modulus():
    run = Run()
    run.knowledge.assume(run.reader.statement((run.symbols["b"] - run.symbols["a"]) % 6 == 0))
    shown = [run.shows(f"(b * b - a * a) % {modulus} == 0") for modulus in (2, 3, 6, 5, 12)]
    assert shown == [True, True, True, False, False] and not run.shows("a == b")
