"""Lemmas in linear arithmetic, which Z3 decides. A product of unknowns is one more unknown."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Container, Iterable
from typing import NamedTuple

from vqo._verify import limits
from vqo._verify.engines.integers.polynomials import (
    FALSE,
    TRUE,
    Formula,
    Monomial,
    Polynomial,
)
from vqo._verify.engines.integers.prover import is_unsatisfiable
from vqo._verify.engines.outlines.quantities import Quantities

_RECENT = 32


class Lemma(NamedTuple):
    """It holds if its assertions contradict each other. Unknowns are numbered as they appear."""

    declarations: list[str]
    assertions: list[str]

    def script(self, kept: Container[str]) -> str:
        asserted = (f"(assert {assertion})" for assertion in self.assertions if assertion in kept)
        return "\n".join(["(set-logic QF_LIA)", *self.declarations, *asserted, "(check-sat)\n"])


class Lemmas:
    """The rounds of a loop give lemmas that differ only in bounds, which few of them need.

    So it first tries what a lemma shares with a recent one of its goal. That may serve them all.
    """

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        # By their first assertion: those of lemmas that hold.
        self._enough: dict[str, deque[frozenset[str]]] = defaultdict(lambda: deque(maxlen=_RECENT))
        self._too_few: set[frozenset[str]] = set()

    def prove(self, lemma: Lemma) -> bool:
        whole, earlier = frozenset(lemma.assertions), self._enough[lemma.assertions[0]]
        if any(enough <= whole for enough in earlier):
            return True
        shared = max((enough & whole for enough in earlier), key=len, default=whole)
        for tried in (shared, whole):
            if tried not in self._too_few:
                if is_unsatisfiable(
                    lemma.script(tried), limits.LEMMA_STEPS.patient, self._deadline
                ):
                    earlier.append(tried)
                    return True
                self._too_few.add(tried)
        return False


def lemma_of(formulas: Iterable[Formula], quantities: Quantities) -> Lemma:
    """It asserts the formulas, and the bounds and laws of every unknown that they reach."""
    script = _Script(quantities)
    assertions = list(map(script.formula, formulas))
    for number in script.reached:  # the list grows as laws bring in more
        definition, name = quantities.definitions[number], script.name((number,))
        assertions += map(script.formula, definition.laws)
        if definition.condition:
            assertions.append(f"(= {name} {script.formula(definition.condition)})")
        if not quantities.is_flag(number) or quantities.range_of(number) != (0, 1):
            low, high = map(_numeral, quantities.range_of(number))
            value = script.monomial(Monomial((number,)))
            assertions += f"(<= {low} {value})", f"(<= {value} {high})"
    return Lemma(script.declarations, assertions)


class _Script:
    def __init__(self, quantities: Quantities) -> None:
        self._is_flag = quantities.is_flag
        self._names: dict[tuple[int, ...], str] = {}
        self.declarations: list[str] = []
        self.reached: list[int] = []

    def formula(self, formula: Formula) -> str:
        if formula in (TRUE, FALSE):
            return "true" if formula == TRUE else "false"
        if formula.kind in (">=", "="):
            return self._comparison(formula.kind, *formula.parts)
        return f"({formula.kind} {' '.join(map(self.formula, formula.parts))})"

    def monomial(self, monomial: Monomial) -> str:
        """A flag is a Boolean, which chooses between the rest of a product and 0."""
        others = tuple(factor for factor in monomial.factors if not self._is_flag(factor))
        text = self.name(others) if others else "1"
        for flag in filter(self._is_flag, monomial.factors):
            text = f"(ite {self.name((flag,))} {text} 0)"
        return text

    def name(self, factors: tuple[int, ...]) -> str:
        if factors not in self._names:
            name = self._names[factors] = f"u{len(self._names)}"
            sort = "Bool" if self._is_flag(factors[0]) else "Int"
            self.declarations.append(f"(declare-const {name} {sort})")
            self.reached += factors if len(factors) == 1 else ()
        return self._names[factors]

    def _comparison(self, kind: str, number: Polynomial) -> str:
        """With 0. That of a lone flag is a Boolean, which saves the solver much."""
        if len(flags := number.unknowns) != 1 or not self._is_flag(flags[0]):
            return f"({kind} {self._sum(number)} 0)"
        on, off = (_numeral(int(value)) for value in (sum(number.terms.values()), number.offset))
        return f"(ite {self.name((flags[0],))} ({kind} {on} 0) ({kind} {off} 0))"

    def _sum(self, number: Polynomial) -> str:
        terms = (f"(* {_numeral(int(c))} {self.monomial(m)})" for m, c in number.terms.items())
        return f"(+ 0 {' '.join(terms)})"


def _numeral(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"
